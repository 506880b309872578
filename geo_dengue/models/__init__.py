"""Models without a grid. Arrays only."""
