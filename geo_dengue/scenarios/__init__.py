"""Scenario files: their schema, their defaults and the shipped ones."""
