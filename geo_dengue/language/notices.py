"""Warnings that a run also keeps, so that its summary and its page can repeat them."""

import contextlib
import warnings
from collections import Counter
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple

from geo_dengue.base.text import printable
from geo_dengue.language.errors import DataWarning, GeoDengueWarning
from geo_dengue.language.messages import Message, joined, phrases
from geo_dengue.language.wording import Language


class Notice(NamedTuple):
    key: str
    values: dict[str, object]

    def text(self, language: Language) -> str:
        return printable(language(f"warnings.{self.key}", **self.values))


def _in_words(name: str) -> str:
    return Message(f"quantities.{name}") if name in phrases()["quantities"] else name


def _unit(text: str) -> str:
    words: list[str] = [
        Message("reading.not_stated"),
        Message("reading.day_first"),
        Message("reading.month_first"),
    ]
    return joined(", ", [words[words.index(p)] if p in words else p for p in text.split(", ")])


@dataclass(frozen=True)
class Reading:
    """How a table was read. It holds headings and counts, and never a cell."""

    file: str
    kind: str
    layout: str
    rows: int
    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    """By quantity, its ``heading`` and the ``unit`` that it was converted from."""
    left_out: Counter[str] = field(default_factory=Counter)
    """Rows, by reason."""
    impossible: dict[str, int] = field(default_factory=dict)
    """Values that became gaps, by quantity."""
    totals: Counter[str] = field(default_factory=Counter)
    """How many of the checks against printed totals ``agree``, and how many ``differ``."""

    def lines(self) -> Iterator[Message]:
        layout = Message("reading.layout", layout=self.layout) if self.layout else ""
        yield Message(
            "reading.rows", file=self.file, kind=_in_words(self.kind), layout=layout, rows=self.rows
        )
        for name, column in self.columns.items():
            unit = Message("reading.unit", unit=_unit(column["unit"])) if "unit" in column else ""
            yield Message("reading.is", name=_in_words(name), heading=column["heading"], unit=unit)
        for reason, count in self.left_out.items():
            yield Message("reading.left_out", rows=Message(f"left_out.{reason}", count=count))
        if self.totals and not self.totals["differ"]:
            yield Message("reading.file_own_totals_agree")

    def summary(self) -> dict[str, object]:
        return {k: dict(v) if isinstance(v, dict) else v for k, v in vars(self).items()}


@dataclass(frozen=True)
class Logbook:
    """What a run has to report besides its results."""

    notices: list[Notice] = field(default_factory=list)
    tables: dict[tuple[str, str], Reading] = field(default_factory=dict)

    def summary(self) -> dict[str, object]:
        return {
            "tables": [reading.summary() for reading in self.tables.values()],
            "warnings": [notice.text(Language("en")) for notice in self.notices],
        }


_open: ContextVar[Logbook | None] = ContextVar("logbook", default=None)


def notify(key: str, category: type[GeoDengueWarning] = DataWarning, /, **values: object) -> None:
    """Issue the warning ``key``, unless it has a ``count`` of zero."""
    if values.get("count") == 0:
        return
    notice = Notice(key, values)
    if logbook := _open.get():
        if notice in logbook.notices:
            return
        logbook.notices.append(notice)
    shown = {
        name: printable(value) if type(value) is str else value for name, value in values.items()
    }
    warnings.warn(category(Message(f"warnings.{key}", **shown)), stacklevel=2)


def record(reading: Reading) -> None:
    """It goes on filling as the table is read."""
    if logbook := _open.get():
        logbook.tables[reading.file, reading.kind] = reading


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Drop what is reported inside the block, as it concerns nothing that the run uses."""
    with collecting(), warnings.catch_warnings(action="ignore", category=GeoDengueWarning):
        yield


@contextlib.contextmanager
def collecting() -> Iterator[Logbook]:
    """Gather what is reported inside the block."""
    token = _open.set(logbook := Logbook())
    try:
        yield logbook
    finally:
        _open.reset(token)
