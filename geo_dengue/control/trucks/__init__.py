"""Which blocks the trucks fog on each shift, and by what route."""
