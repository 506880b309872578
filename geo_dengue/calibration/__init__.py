"""This package fits models to observations."""
