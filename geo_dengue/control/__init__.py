"""This package chooses where control goes."""
