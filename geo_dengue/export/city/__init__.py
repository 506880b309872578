"""The files of a neighbourhood run."""
