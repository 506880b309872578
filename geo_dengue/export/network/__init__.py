"""This package writes the tables, maps and pages of a run on a network of towns."""
