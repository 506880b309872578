"""This package builds web pages that work offline, each as a single file."""
