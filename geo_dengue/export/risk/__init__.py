"""This package writes the files of a map of risk."""
