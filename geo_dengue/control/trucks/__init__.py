"""This package chooses which blocks the trucks fog on each shift, and by what route."""
