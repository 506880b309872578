"""This package has what all the others need: kinds of array, text, progress and the version."""
