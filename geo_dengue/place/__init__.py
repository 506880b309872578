"""This package turns any maps of a place into streets, blocks, neighbourhoods and residents."""
