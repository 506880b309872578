"""This package writes the files of a health office's week."""
