"""Which towns to control, so as to protect the rest."""
