"""Options and files, turned into frozen values. Each file is found and read once in a run."""
