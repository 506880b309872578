"""This package turns results into files that people open: tables, rasters, maps and reports."""
