"""This package does the work of the ``fit`` command."""
