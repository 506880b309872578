"""Dengue between towns: links, the equations on them, and their runs."""
