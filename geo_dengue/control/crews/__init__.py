"""Which blocks the crews on foot do on each day."""
