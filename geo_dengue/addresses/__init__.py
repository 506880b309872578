"""This package turns typed addresses into places, using only the town's register and streets."""
