"""This package reads files and downloads from the outside world into standard tables."""
