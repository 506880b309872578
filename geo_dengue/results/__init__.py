"""Where a study's results go, and the objects that give them back."""
