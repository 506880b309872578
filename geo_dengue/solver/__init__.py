"""This package is the finite-volume engine. It takes and returns arrays, and reads no file.

Arrays are indexed ``[row, column]`` with rows from north to south, as in a GeoTIFF.
Vector components are (east, north).
"""
