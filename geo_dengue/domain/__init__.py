"""This package turns mapped shapes into fields of land use, wind and control, in metres."""
