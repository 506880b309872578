"""This package writes the report of the `fit` command."""
