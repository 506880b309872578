"""Where the work runs: compiled by numba, on threads or on a cluster."""
