"""This package has every sentence that a user reads, with its translation."""
