"""A run's trap counts are read once, for the map of risk and the map of breeding sites."""

import datetime
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from geo_dengue.language.notices import notify
from geo_dengue.scenarios.field import TrapKeys
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources import surveys
from geo_dengue.sources.tables.headings import Choices, with_main

_RECENT_DAYS = 56


@dataclass(frozen=True)
class Traps:
    """The readings of traps, and the file that they are from."""

    table: pd.DataFrame
    """``trap``, ``latitude``, ``longitude``, ``date`` and ``count``."""
    file: Source

    def recent(self, as_of: datetime.date) -> Self | None:
        """Return the located readings of the eight weeks up to a day, or None if there are none."""
        ages = (pd.Timestamp(as_of) - self.table["date"]).dt.days.fillna(0)
        is_recent = ages.between(0, _RECENT_DAYS)
        readings = self.table[is_recent].dropna(subset=["latitude", "longitude"])
        if readings.empty:
            notify("traps_stale", file=self.file.name, days=_RECENT_DAYS)
            return None
        return replace(self, table=readings)


def read_traps(keys: TrapKeys | None, columns: Choices) -> Traps | None:
    """Read the file that a ``[traps]`` table names, leaving out the traps that were not read."""
    if not keys:
        return None
    choices = with_main(columns, "traps", keys.column)
    table = surveys.read_traps(keys.file, keys.layer, keys.crs, choices)
    return Traps(table.dropna(subset="count"), keys.file)
