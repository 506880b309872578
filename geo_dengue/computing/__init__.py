"""This package decides where work runs: compiled by numba, on threads or on a cluster."""
