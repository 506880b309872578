"""This package holds the compartment, delay, automaton and wave models. They touch no file."""
