"""This package chooses which blocks the crews on foot do on each day."""
