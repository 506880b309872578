"""Pages that work offline as a single file."""
