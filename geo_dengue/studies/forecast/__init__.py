"""This package does the work of the ``forecast`` command."""
