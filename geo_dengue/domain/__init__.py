"""From vectors to fields: land use, coverage, wind and control, in metres."""
