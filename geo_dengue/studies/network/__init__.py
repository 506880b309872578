"""This package does the work of the ``network`` and ``backtest`` commands."""
