"""This module holds what Brazil's dengue guidelines ask (Ministério da Saúde 2009)."""

RING = 150.0
"""The radius in metres of the blockade round a case."""
