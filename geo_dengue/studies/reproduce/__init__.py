"""The ``reproduce`` job: each source's experiments, run again and checked."""
