"""What a network run writes for people to open."""
