"""This package draws the charts of the `model` command."""
