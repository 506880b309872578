"""This package writes the files of a neighbourhood run."""
