"""Dates and epidemiological weeks, as people and spreadsheets write them."""

import datetime
import itertools
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from epiweeks import Week

from geo_dengue.base.text import fold
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message

if TYPE_CHECKING:
    import pandas as pd

    from geo_dengue.base.arrays import Days

_MONTHS = "jan,fev feb,mar,abr apr,mai may,jun,jul,ago aug,set sep,out oct,nov,dez dec"
MONTH_NUMBERS = {
    name: number for number, names in enumerate(_MONTHS.split(","), 1) for name in names.split()
}
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_CLOCK = re.compile(r"[T ]*\d{1,2}:\d\d.*")

Parts = tuple[int, int, int, bool]
"""Year, month and day; and whether the last two might be the other way round."""


def sunday_of(week: int) -> datetime.date:
    """The first day of an epidemiological week such as 202553.

    >>> sunday_of(202553)
    datetime.date(2025, 12, 28)
    """
    try:
        return Week(*divmod(week, 100)).startdate()
    except ValueError:
        raise InputError(Message("tables.no_epidemiological_week", week=week)) from None


def _full_year(digits: str) -> int:
    return int(digits) if len(digits) > 2 else int(digits) + (2000 if int(digits) < 70 else 1900)


def _parts(text: str) -> Parts | None:
    words = fold(_CLOCK.sub("", text))
    numbers = re.findall(r"[0-9]+", words)
    months = [MONTH_NUMBERS[w[:3]] for w in re.findall("[a-z]+", words) if w[:3] in MONTH_NUMBERS]
    if months and len(numbers) == 2:
        day, year = numbers[:: -1 if len(numbers[0]) == 4 else 1]
        return _full_year(year), months[-1], int(day), False
    if len(numbers) == 3 and len(numbers[0]) == 4:
        return int(numbers[0]), int(numbers[1]), int(numbers[2]), False
    if len(numbers) == 3:
        return _full_year(numbers[2]), int(numbers[1]), int(numbers[0]), True
    if re.fullmatch(r"(19|20)\d{6}", words):
        return int(words[:4]), int(words[4:6]), int(words[6:]), False
    if re.fullmatch(r"[2-6]\d{4}( \d+)?", words):
        date = _SPREADSHEET_EPOCH + datetime.timedelta(int(words[:5]))
        return date.year, date.month, date.day, False
    return None


def _date(parts: Parts | None, is_month_first: bool) -> datetime.date | None:
    if parts is None or not 1900 < parts[0] < 2200:
        return None
    year, month, day, is_open = parts
    try:
        return datetime.date(year, *((day, month) if is_open and is_month_first else (month, day)))
    except (ValueError, OverflowError):
        return None


def _is_month_first(found: Iterable[Parts | None], steps: Sequence[int]) -> bool:
    """If more dates can only be so; else if only that order gives one of the usual ``steps``."""
    open_parts = {parts for parts in found if parts and parts[3]}
    only_so = sum(month > 12 >= day for _, month, day, _ in open_parts)
    only_otherwise = sum(day > 12 >= month for _, month, day, _ in open_parts)
    if only_so or only_otherwise:
        return only_so > only_otherwise

    def is_regular(is_month_first: bool) -> bool:
        dates = sorted(filter(None, (_date(parts, is_month_first) for parts in open_parts)))
        gaps = [(later - earlier).days for earlier, later in itertools.pairwise(dates)]
        return any(gaps.count(step) > len(gaps) / 2 for step in steps)

    is_monthly = all(day == 1 for _, _, day, _ in open_parts)
    return is_regular(True) and not is_regular(False) and not is_monthly


def date_of(text: str) -> datetime.date | None:
    """The day comes first, as in Brazil, unless only the month can.

    >>> [str(date_of(text)) for text in ["2/1/24", "7 de fev. de 2024", "45298", "1/14/2024", "x"]]
    ['2024-01-02', '2024-02-07', '2024-01-07', '2024-01-14', 'None']
    """
    return _date(parts := _parts(text), _is_month_first([parts], ()))


def days_of(
    texts: "pd.Series[str]", is_month_first: bool | None, steps: Sequence[int]
) -> "tuple[Days, bool | None]":
    """Each text's day or NaT, and whether the month was taken to come first, if that matters."""
    import numpy as np
    import pandas as pd

    which, distinct = pd.factorize(texts.str.replace(_CLOCK.pattern, "", regex=True))
    found = [_parts(text) for text in distinct.tolist()]
    if is_month_first is None:
        is_month_first = _is_month_first(found, steps)
    days = np.array([_date(parts, is_month_first) for parts in found], "datetime64[D]")
    return days[which], is_month_first if any(parts and parts[3] for parts in found) else None


def week_of(text: str, year: str = "") -> datetime.date | None:
    """The Sunday of a date, of 202404, 2024-W04, 04/2024, or of Semana 04 in ``year``."""
    numbers = [int(part) for part in re.findall(r"[0-9]+", re.sub(r"[.,]0+$", "", text))]
    if date := date_of(text):
        return Week.fromdate(date).startdate()
    if re.fullmatch(r"\d{3}[., ]\d{3}", text):
        numbers = [1000 * numbers[0] + numbers[1]]
    try:
        if len(numbers) == 1:
            numbers = (
                list(divmod(numbers[0], 100)) if numbers[0] > 100_000 else [int(year), *numbers]
            )
        week, year_number = sorted(numbers)
        return Week(year_number, week).startdate() if 1900 < year_number < 2200 else None
    except (ValueError, OverflowError):
        return None


def month_of(text: str, year: str = "") -> datetime.date | None:
    """The first day of 2024-03, 03/2024, mar/24, a date, or of Março or 3 in ``year``."""
    if date := date_of(text):
        return date.replace(day=1)
    words, name = re.findall(r"[0-9]+", text), fold(text).lstrip("0123456789 ")[:3]
    try:
        if name in MONTH_NUMBERS:
            numbers = [MONTH_NUMBERS[name], _full_year(words[0]) if words else int(year)]
        elif len(words) == 1:
            numbers = (
                list(divmod(int(words[0]), 100))
                if len(words[0]) == 6
                else [int(words[0]), int(year)]
            )
        else:
            numbers = list(map(int, words))
        month, year_number = sorted(numbers)
        return datetime.date(year_number, month, 1) if 1900 < year_number < 2200 else None
    except (ValueError, OverflowError):
        return None


def as_date(value: datetime.date | str, option: str) -> datetime.date:
    """From a date, or from text such as 2024-01-21 or 21/01/2024."""
    if not isinstance(value, str):
        return value
    if date := date_of(value):
        return date
    raise InputError(Message("tables.not_date", option=option, value=value))
