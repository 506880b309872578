"""A run's cases are read once, and cut to those that were known on a day."""

import datetime
from dataclasses import dataclass
from typing import Self

import pandas as pd

from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.field import Dengue
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.case_table import probable, read_case_table, reported_on
from geo_dengue.sources.tables.headings import Choices

_STALE_AFTER = 7  # days


@dataclass(frozen=True)
class Cases:
    """A case table, and the file that it is from."""

    table: pd.DataFrame
    file: Source

    @property
    def has_addresses(self) -> bool:
        """Whether any row has a street, a neighbourhood or coordinates."""
        is_typed = self.table["street"].ne("") | self.table["neighbourhood"].ne("")
        return bool((is_typed | self.table["latitude"].notna()).any())

    @property
    def has_areas(self) -> bool:
        """Whether any row names an area by its id."""
        return bool(self.table["area"].ne("").any())

    @property
    def is_by_area(self) -> bool:
        """Whether the ids of areas are the best that it says of where the cases live."""
        is_finer = self.table["latitude"].notna() | self.table["street"].ne("")
        return self.has_areas and not is_finer.any()

    def require_addresses(self) -> None:
        """Refuse a table whose cases cannot be put on a map."""
        if not self.has_addresses:
            raise InputError(Message("cases.cannot_be_placed", path=self.file))

    def known_by(self, as_of: datetime.date | None) -> tuple[Self, datetime.date]:
        """Return the dated cases that had been reported by a day, by default the file's last."""
        table = self.table
        is_dated = table["onset"].notna()
        notify("cases_undated", count=round(table["cases"][~is_dated].sum()), file=self.file.name)
        if not is_dated.any():
            raise InputError(Message("cases.no_dates", path=self.file))
        reported = reported_on(table)
        last = reported.max().date()
        as_of = as_of or last
        is_known = reported <= pd.Timestamp(as_of)
        if not is_known.any():
            raise InputError(
                Message(
                    "cases.first_case_is_later",
                    path=self.file,
                    as_of=as_of,
                    reported=reported.min(),
                )
            )
        if (as_of - last).days > _STALE_AFTER:
            notify("file_is_stale", count=(as_of - last).days, file=self.file.name)
        return type(self)(table[is_known & is_dated], self.file), as_of


def read_cases(keys: Dengue | None, columns: Choices) -> Cases | None:
    """Read the probable cases of a scenario's ``[dengue]``, if it names a file of them."""
    if not (keys and keys.cases):
        return None
    table = read_case_table(keys.cases, columns, keys.layer, keys.crs)
    return Cases(probable(table, keys.cases), keys.cases)


def read_cases_to_map(keys: Dengue | None, columns: Choices) -> Cases | None:
    """Read them as `read_cases` does, and refuse those that say nothing of where they live."""
    cases = read_cases(keys, columns)
    if cases and not cases.has_areas:
        cases.require_addresses()
    return cases
