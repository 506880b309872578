"""This package chooses which towns to control, so as to protect the rest."""
