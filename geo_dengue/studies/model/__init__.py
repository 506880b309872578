"""The ``model`` job."""
