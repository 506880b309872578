"""The ``plan`` job: which streets to fog, when, and by what route."""
