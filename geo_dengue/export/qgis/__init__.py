"""QGIS styles and projects, written as XML with no need for QGIS."""
