"""A town or a district as streets, blocks, neighbourhoods and residents, whatever its maps."""
