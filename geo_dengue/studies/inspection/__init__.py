"""This package does the work of the ``inspect`` command."""
