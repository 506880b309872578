"""This package does the work of the ``model`` command."""
