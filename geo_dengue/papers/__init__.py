"""This package runs the sources' experiments again, and judges their claims.

Each work is a module whose ``findings`` yields checks and charts.
"""
