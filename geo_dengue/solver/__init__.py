"""The finite-volume engine: arrays in, arrays out, no files and no GIS.

Arrays are indexed ``[row, column]`` with rows from north to south, as in a GeoTIFF.
Vector components are (east, north).
"""
