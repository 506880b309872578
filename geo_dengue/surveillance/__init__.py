"""This package predicts cases, and scores the predictions in back-tests."""
