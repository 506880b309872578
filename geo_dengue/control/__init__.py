"""Choosing where control goes."""
