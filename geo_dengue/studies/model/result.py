"""What `model` returns."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class ModelResult:
    series: pd.DataFrame
    """A row for each day."""
    tables: dict[str, pd.DataFrame]
    """Whichever of ``equilibria``, ``sweep``, ``sensitivity``, ``densities``, ``profile`` and
    ``runs`` the run has."""
    summary: dict[str, Any]
    """``thresholds`` (text where a question has no answer), ``outcomes``, ``parameters``, …"""
    folder: Path | None
