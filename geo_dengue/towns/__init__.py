"""This package models dengue between towns: the links, the equations on them, and their runs."""
