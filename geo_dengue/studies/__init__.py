"""One job each: read, compute, write."""
