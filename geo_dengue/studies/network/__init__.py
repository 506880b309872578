"""The ``network`` and ``backtest`` jobs."""
