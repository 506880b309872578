"""This package writes QGIS styles and projects as XML, with no need for QGIS."""
