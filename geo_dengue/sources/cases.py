"""Weekly cases by town, whether the towns are columns, rows, or a column's values."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geo_dengue.errors import InputError
from geo_dengue.notices import notify
from geo_dengue.sources.dates import sundays_of
from geo_dengue.sources.tables import Sheet, heading_like, read_sheet
from geo_dengue.sources.town_names import TownIndex, examples, full_code
from geo_dengue.sources.town_tables import is_not_a_town, names_a_town, places_of, town_texts

_WEEK = r"epi ?week|week|se|sem|semana( epi\w*)?|sem (pri|not)"
_DATE = r"week start|date|data|data inise|inicio( da semana)?"
_YEAR = r"year|ano|ano epi\w*"
_CASES = r"cases|casos", r"(cases|casos) .*|.* (cases|casos)|notificacoes|count|n"
_WEEK_HEADING = r"(se|sem|semana|week) ?\d\d?|(19|20)\d\d ?w?\d\d|\d{4} \d\d \d\d"


def _year_of(sheet: Sheet) -> str:
    """The one year that the title names, or else the file's name."""
    for text in (sheet.title, sheet.path.stem):
        if len(years := set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text))) == 1:
            return str(years.pop())
    return ""


def _weeks_of_rows(sheet: Sheet) -> tuple[Sheet, Any]:
    heading, year = sheet.column(_WEEK, _DATE), sheet.column(_YEAR)
    if heading is None:
        raise InputError(f"{sheet.path} has no column of weeks. It has: {sheet.listing}.")
    is_filled = (sheet.cells != "").sum(axis=1) > 1
    sheet = sheet.only(is_filled & ~sheet.cells[heading].map(is_not_a_town))
    years = sheet.cells[year] if year else [_year_of(sheet)] * len(sheet.cells)
    sundays = sundays_of(sheet.cells[heading], years)
    if None in sundays:
        line = sheet.cells.index[sundays.index(None)]
        raise sheet.fault(line, heading, "is not a week. Write 202404, 2024-01-21 or 21/01/2024")
    return sheet, np.array(sundays, "datetime64[D]")


def _records(sheet: Sheet, index: TownIndex, column: str | None) -> tuple[Any, Any, Any]:
    """The towns' texts (indexed by line), the weeks and the counts, which broadcast together."""
    headings = list(sheet.cells.columns)
    if (weeks := heading_like(headings, _WEEK_HEADING)) and names_a_town(headings):
        sundays = sundays_of(weeks, [_year_of(sheet)] * len(weeks))
        if sundays[-1] is None and len(weeks) > 1 and weeks[-1].endswith("53"):
            # TabNet has a week 53 in every year, for misdated records.
            rows = sheet.only(~town_texts(sheet).map(is_not_a_town))
            strays = np.nansum(rows.numbers([weeks.pop()], counts=True))
            notify("no_week_53", count=int(strays), file=sheet.path.name)
            sundays.pop()
        if None in sundays:
            raise InputError(
                f"{sheet.path}: the year of {weeks[sundays.index(None)]!r} is not known, or has no "
                "such week. Put the one year in the file's name, or write weeks as 202404."
            )
        texts = town_texts(sheet)
        is_row = ~texts.map(is_not_a_town) & (sheet.cells[weeks] != "").any(axis=1)
        counts = sheet.only(is_row).numbers(weeks, counts=True)
        return texts[is_row], np.array(sundays, "datetime64[D]"), counts
    sheet, sundays = _weeks_of_rows(sheet)
    if any(full_code(each) or index.knows(each) for each in headings):
        times = heading_like(headings, "|".join([_WEEK, _DATE, _YEAR]))
        towns = [each for each in headings if each not in times and not is_not_a_town(each)]
        return pd.Series(towns, [1] * len(towns)), sundays, sheet.numbers(towns, counts=True).T
    found = [sheet.named(column)] if column else []
    for pattern in _CASES:
        found = found or heading_like(headings, pattern)
    if len(found) != 1 or not names_a_town(headings):
        raise InputError(
            f"{sheet.path} needs a column of towns and one of cases. It has: {sheet.listing}. "
            "Name the cases' with --case-column."
        )
    texts = town_texts(sheet)
    is_row = ~texts.map(is_not_a_town)
    counts = sheet.only(is_row).numbers(found, counts=True)
    return texts[is_row], np.array(sundays)[is_row.to_numpy(), None], counts


def _read(path: Path, index: TownIndex, column: str | None) -> tuple[Any, Any, Any]:
    def is_heading(row: list[str]) -> Any:
        is_by_town = heading_like(row, _WEEK_HEADING) and names_a_town(row)
        return is_by_town or heading_like(row, f"{_WEEK}|{_DATE}")

    return _records(read_sheet(path, is_heading, "a week or a date"), index, column)


def states_in(path: Path, column: str | None = None) -> set[int]:
    """The states of the IBGE codes in a table of cases."""
    texts = _read(path, TownIndex([], []), column)[0]
    return {code // 100_000 for code in map(full_code, set(texts)) if code}


def read_weekly_cases(path: Path, index: TownIndex, column: str | None = None) -> pd.DataFrame:
    """A row for every week from the first to the last, by its Sunday, and a column for each of the
    run's towns. A week that the file lacks is NaN; within a week, a town that it lacks has zero."""
    texts, sundays, counts = _read(path, index, column)
    places, file = places_of(texts, index, path), path.name
    if not (places >= 0).any():
        raise InputError(f"{path} has none of this run's towns. Check the file and --state.")
    strangers = pd.unique(texts[places < 0])
    unknown = [text for text in strangers if not index.is_elsewhere(text)]
    notify("towns_unknown", count=len(unknown), file=file, examples=examples(unknown))
    notify("cases_outside", count=len(strangers) - len(unknown), file=file)
    absent = np.setdiff1d(np.arange(len(index)), places)
    notify(
        "cases_absent", count=len(absent), file=file, examples=examples(map(index.label, absent))
    )

    first = sundays.min()
    rows, columns = np.broadcast_arrays((sundays - first).astype(int) // 7, places[:, None])
    if rows.max() > 53 * 60:
        raise InputError(f"{path} spans over 60 years, from {first}. Check its dates.")
    is_ours = columns >= 0
    notify("cases_blank", count=int(np.isnan(counts[is_ours]).sum()), file=file)
    is_ours &= ~np.isnan(counts)
    shape = rows.max() + 1, len(index)
    cells = np.ravel_multi_index((rows[is_ours], columns[is_ours]), shape)
    notify("cases_added", count=len(cells) - len(np.unique(cells)), file=file)
    table = np.bincount(cells, counts[is_ours], np.prod(shape)).astype(float).reshape(shape)
    is_missing = np.bincount(rows[is_ours], minlength=shape[0]) == 0
    if is_missing.all():
        raise InputError(f"{path} has no counts for this run's towns. Export it again.")
    notify("weeks_missing", count=int(is_missing.sum()), file=file)
    table[is_missing] = np.nan
    return pd.DataFrame(table, pd.date_range(first, periods=shape[0], freq="7D"))
