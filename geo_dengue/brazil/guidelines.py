"""What Brazil's guidelines for dengue control ask (Ministério da Saúde 2009)."""

RING = 150.0
"""The metres round a case within which it is blockaded."""
