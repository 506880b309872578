"""What a district's simulation reads besides its place."""
