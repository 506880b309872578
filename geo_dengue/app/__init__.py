"""This package serves a page that runs `week`, for those who do not use a terminal."""
