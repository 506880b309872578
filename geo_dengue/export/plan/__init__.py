"""This package writes what a plan adds to the results: routes, sheets and work orders."""
