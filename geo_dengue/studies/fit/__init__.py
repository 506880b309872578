"""The ``fit`` job."""
