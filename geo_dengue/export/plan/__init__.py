"""What a plan adds to a neighbourhood's results."""
