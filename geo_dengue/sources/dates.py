"""This module reads dates and epidemiological weeks, as people and spreadsheets write them."""

import datetime
import itertools
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from epiweeks import Week

from geo_dengue.base.text import fold
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message

if TYPE_CHECKING:
    import pandas as pd

    from geo_dengue.base.arrays import Days

_MONTHS = "jan,fev feb,mar,abr apr,mai may,jun,jul,ago aug,set sep,out oct,nov,dez dec"
_MONTH_NUMBERS = {
    name: number for number, names in enumerate(_MONTHS.split(","), 1) for name in names.split()
}
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_CLOCK = re.compile(r"[T ]*\d{1,2}:\d\d.*")
_PLAUSIBLE_YEARS = range(1901, 2200)


class _WrittenDate(NamedTuple):
    """These are the numbers of a date, read with the day before the month and not yet checked."""

    year: int
    month: int
    day: int
    may_be_swapped: bool = False
    """Whether the writer may have put the month first, as in 02/03/2024."""


def sunday_of(week: int) -> datetime.date:
    """Return the first day of an epidemiological week such as 202553.

    >>> sunday_of(202553)
    datetime.date(2025, 12, 28)
    """
    try:
        return Week(*divmod(week, 100)).startdate()
    except ValueError:
        raise InputError(Message("tables.unknown_week", week=week)) from None


def _full_year(digits: str) -> int:
    """Return a year, taking two digits to be from 1970 to 2069."""
    year = int(digits)
    if len(digits) > 2:
        return year
    return year + (2000 if year < 70 else 1900)


def _split_date(text: str) -> _WrittenDate | None:
    """Return the numbers of a date in any usual notation, or None if the text is in none."""
    words = fold(_CLOCK.sub("", text))
    numbers = re.findall(r"[0-9]+", words)
    prefixes = [word[:3] for word in re.findall("[a-z]+", words)]
    months = [_MONTH_NUMBERS[prefix] for prefix in prefixes if prefix in _MONTH_NUMBERS]
    if months and len(numbers) == 2:  # 7 de fev. de 2024
        day, year = numbers
        if len(day) == 4:
            day, year = year, day
        return _WrittenDate(_full_year(year), months[-1], int(day))
    if len(numbers) == 3 and len(numbers[0]) == 4:  # 2024-02-07
        year, month, day = numbers
        return _WrittenDate(int(year), int(month), int(day))
    if len(numbers) == 3:  # 7/2/24
        day, month, year = numbers
        return _WrittenDate(_full_year(year), int(month), int(day), may_be_swapped=True)
    if re.fullmatch(r"(19|20)\d{6}", words):  # 20240207
        return _WrittenDate(int(words[:4]), int(words[4:6]), int(words[6:]))
    if re.fullmatch(r"[2-6]\d{4}( \d+)?", words):  # a spreadsheet's count of days
        date = _SPREADSHEET_EPOCH + datetime.timedelta(int(words[:5]))
        return _WrittenDate(date.year, date.month, date.day)
    return None


def _make_date(written: _WrittenDate | None, is_month_first: bool) -> datetime.date | None:
    if written is None or written.year not in _PLAUSIBLE_YEARS:
        return None
    year, month, day, may_be_swapped = written
    if may_be_swapped and is_month_first:
        month, day = day, month
    try:
        return datetime.date(year, month, day)
    except (ValueError, OverflowError):
        return None


def _is_month_first(written: Iterable[_WrittenDate | None], steps: Sequence[int]) -> bool:
    """Say whether more dates need the month first than need the day first.

    If none needs either, the month is first only if that order alone spaces most of the dates by
    one of ``steps``, in days.
    """
    doubtful = {date for date in written if date and date.may_be_swapped}
    need_month_first = sum(date.month > 12 >= date.day for date in doubtful)
    need_day_first = sum(date.day > 12 >= date.month for date in doubtful)
    if need_month_first or need_day_first:
        return need_month_first > need_day_first

    def is_regular(is_month_first: bool) -> bool:
        dates = [_make_date(date, is_month_first) for date in doubtful]
        pairs = itertools.pairwise(sorted(filter(None, dates)))
        gaps = [(later - earlier).days for earlier, later in pairs]
        return any(gaps.count(step) > len(gaps) / 2 for step in steps)

    is_monthly = all(date.day == 1 for date in doubtful)
    return is_regular(True) and not is_regular(False) and not is_monthly


def date_from_text(text: str) -> datetime.date | None:
    """Return the date, or None. The day comes first, as in Brazil, unless only the month can.

    >>> texts = ["2/1/24", "7 de fev. de 2024", "45298", "1/14/2024", "x"]
    >>> [str(date_from_text(text)) for text in texts]
    ['2024-01-02', '2024-02-07', '2024-01-07', '2024-01-14', 'None']
    """
    written = _split_date(text)
    return _make_date(written, _is_month_first([written], ()))


def days_from_texts(
    texts: "pd.Series[str]", is_month_first: bool | None, steps: Sequence[int]
) -> "tuple[Days, bool | None]":
    """Return each text's day or NaT, and whether the month was taken to come first.

    The order is worked out if ``is_month_first`` is None. It is returned as None if no text
    depends on it.
    """
    import numpy as np
    import pandas as pd

    which, distinct = pd.factorize(texts.str.replace(_CLOCK.pattern, "", regex=True))
    written = [_split_date(text) for text in distinct.tolist()]
    if is_month_first is None:
        is_month_first = _is_month_first(written, steps)
    days = np.array([_make_date(date, is_month_first) for date in written], "datetime64[D]")
    order_matters = any(date and date.may_be_swapped for date in written)
    return days[which], is_month_first if order_matters else None


def week_from_text(text: str, year: str = "") -> datetime.date | None:
    """Return the Sunday that starts an epidemiological week, or None if the text names none.

    >>> texts = ["202404", "2024-W04", "04/2024", "202.404", "Semana 04", "24/01/2024"]
    >>> {week_from_text(text, year="2024") for text in texts}
    {datetime.date(2024, 1, 21)}
    """
    date = date_from_text(text)
    if date:
        return Week.fromdate(date).startdate()
    without_decimals = re.sub(r"[.,]0+$", "", text)
    numbers = [int(digits) for digits in re.findall(r"[0-9]+", without_decimals)]
    if re.fullmatch(r"\d{3}[., ]\d{3}", text):  # a spreadsheet has grouped its thousands
        numbers = [1000 * numbers[0] + numbers[1]]
    try:
        if len(numbers) == 1 and numbers[0] > 100_000:
            numbers = list(divmod(numbers[0], 100))
        elif len(numbers) == 1:
            numbers.append(int(year))
        week, year_number = sorted(numbers)
        return Week(year_number, week).startdate() if year_number in _PLAUSIBLE_YEARS else None
    except (ValueError, OverflowError):
        return None


def month_from_text(text: str, year: str = "") -> datetime.date | None:
    """Return the first day of a month, or None if the text names none.

    >>> texts = ["2024-03", "03/2024", "202403", "mar/24", "Março", "3", "15/03/2024"]
    >>> {month_from_text(text, year="2024") for text in texts}
    {datetime.date(2024, 3, 1)}
    """
    date = date_from_text(text)
    if date:
        return date.replace(day=1)
    digits = re.findall(r"[0-9]+", text)
    name = fold(text).lstrip("0123456789 ")[:3]
    try:
        numbers = list(map(int, digits))
        if name in _MONTH_NUMBERS:
            numbers = [_MONTH_NUMBERS[name], _full_year(digits[0]) if digits else int(year)]
        elif len(digits) == 1 and len(digits[0]) == 6:
            numbers = list(divmod(numbers[0], 100))
        elif len(digits) == 1:
            numbers.append(int(year))
        month, year_number = sorted(numbers)
        return datetime.date(year_number, month, 1) if year_number in _PLAUSIBLE_YEARS else None
    except (ValueError, OverflowError):
        return None


def as_date(value: datetime.date | str, option: str) -> datetime.date:
    """Return the date that was given for an option, perhaps as 2024-01-21 or 21/01/2024."""
    if not isinstance(value, str):
        return value
    date = date_from_text(value)
    if date is None:
        raise InputError(Message("tables.option_not_a_date", option=option, value=value))
    return date
