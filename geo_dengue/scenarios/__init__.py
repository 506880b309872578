"""This package has the schema of scenario files, their defaults, and the shipped scenarios."""
