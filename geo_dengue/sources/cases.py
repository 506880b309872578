"""Counts of cases by week, month or year, whether towns are columns, rows, or a column's values."""

import datetime
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Days, Floats, Integers
from geo_dengue.base.text import fold
from geo_dengue.brazil.town_names import TownIndex, examples, full_code
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, joined
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.case_table import case_table_of, is_a_list, probable
from geo_dengue.sources.dates import month_of, week_of
from geo_dengue.sources.points import sheets_of_points
from geo_dengue.sources.tables.finding import longest
from geo_dengue.sources.tables.headings import Choices
from geo_dengue.sources.tables.schema import words_of
from geo_dengue.sources.tables.sheet import Sheet, Texts, is_total
from geo_dengue.sources.town_tables import places_of, town_texts

# The onset comes before any other date.
_TIMES = {
    "onset_week": "week",
    "onset": "",
    "week": "week",
    "date": "",
    "notified_week": "week",
    "notified": "",
    "month": "month",
    "year": "year",
}
_STARTS: dict[str, Callable[[str, str], datetime.date | None]] = {
    "week": week_of,
    "month": month_of,
    "year": lambda text, _: month_of("1", text.removesuffix(".0")),
}
_TOWN = ("town_code", "town_name")
_UNDATED = r"(?i)(?:em branco|ign)\w*(?:\W.*)?"
_ORIGINS = r"(casos |confirmados? )*(autoctones?|importados?|autoc|import|local|imported)"
OWN_SHARE = 0.7  # an office's list also has the visitors whom it notified
EXTRAS = ("estimated_cases", "rt", "alert_level")


class Records(NamedTuple):
    """``starts`` and ``counts`` broadcast together, with a row for each of ``towns``."""

    towns: Texts
    """Indexed by line; blank where the table is of one unnamed place."""
    starts: Days
    counts: Floats
    period: str
    """``week``, ``month`` or ``year``."""
    extras: dict[str, Floats] | None = None
    """InfoDengue's `EXTRAS`, shaped as the counts."""
    is_of_a_list: bool = False


def _title(sheet: Sheet) -> str:
    return " ".join(map(" ".join, sheet.title))


def _years(sheet: Sheet) -> Texts:
    """From a column, else the one year that the title, the sheet or the file's name has."""
    if sheet.has("year"):
        return sheet.texts("year").str.removesuffix(".0")
    names = _title(sheet), sheet.reading.file.rpartition(": ")[2], sheet.path.stem
    found = ({*re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text)} for text in names)
    year = next((years.pop() for years in found if len(years) == 1), "")
    return pd.Series(year, sheet.cells.index, dtype=str)


def _starts(period: str, texts: Texts, years: Texts) -> Days:
    which, distinct = pd.factorize(texts + "\n" + years)
    starts = [_STARTS[period](*key.rsplit("\n", 1)) for key in distinct.tolist()]
    return np.array(starts, "datetime64[D]").take(which)


def _sundays(days: Days) -> Days:
    days = days.astype("datetime64[D]")
    return np.asarray(days - (days.astype(int) + 4) % 7)


def _periods_of_rows(sheet: Sheet, name: str) -> tuple[Days, str]:
    """Dates that are all the first of a month, or of a year, stand for that month or year."""
    texts, period = sheet.texts(name), _TIMES[name]
    days = pd.DatetimeIndex(sheet.days(name, steps=(1, 7))[0]) if period != "year" else None
    if days is not None and days.notna().any():
        known = days.dropna().unique()
        if not period and len(known) > 1 and known.is_month_start.all():
            period = "year" if known.is_year_start.all() else "month"
        unit = {"month": "M", "year": "Y"}.get(period := period or "week")
        starts = (
            days.to_numpy().astype(f"datetime64[{unit}]") if unit else _sundays(days.to_numpy())
        )
    else:
        distinct = texts.unique()[:500]
        if not period and re.fullmatch(r"\d{4}", distinct[0]):
            period = "year"
        is_month = all(not re.search(r"(?i)w|^se", t) and month_of(t) for t in distinct)
        starts = _starts(
            period := period or ("month" if is_month else "week"), texts, _years(sheet)
        )
    if np.isnat(starts).any():
        cause = Message("cases.not_known_year", period=period)
        raise sheet.fault(texts.index[int(np.isnat(starts).argmax())], sheet.heading(name), cause)
    return starts.astype("datetime64[D]"), period


def _towns(sheet: Sheet) -> Texts:
    """Of each row; else the code that the title or the file's name holds."""
    if (texts := town_texts(sheet)).ne("").any():
        return texts
    in_title = re.findall(sheet.headings.layout.town_in_title or "(?!)", fold(_title(sheet)))
    codes = in_title or re.findall(r"(?<!\d)[1-5]\d{6}(?!\d)", sheet.path.stem)
    return texts + (codes[0] if len(codes) == 1 else "")


def _with_towns(sheet: Sheet, others: Sequence[Texts]) -> Sheet:
    """Without TabNet's regions, which add up the dotted rows below them, and rows of no town."""
    if sheet.has("town_name") and (names := sheet.texts("town_name")).str.startswith("..").any():
        plain = names.str.lstrip(". ")
        depth = names.str.len() - plain.str.len()
        cells = sheet.cells.assign(**{sheet.heading("town_name"): plain})
        sheet = sheet.with_cells(cells).without(depth < depth.shift(-1), "totals")
    sheet = sheet.filled_down(_TOWN, others)
    return sheet.without(
        (towns := _towns(sheet)).eq("") & bool(towns.ne("").any()), "without_town", warn=True
    )


def _check_row_totals(sheet: Sheet, counts: Floats, used: Sequence[str]) -> None:
    totals = [h for h in sheet.cells.columns if is_total(h) and h not in used and "\n" not in h]
    if len(totals) == 1:
        printed, read = sheet.matrix("cases", totals)[:, 0], np.nansum(counts, axis=1)
        differs = np.abs(printed - read) > 1e-6
        rows = differs if differs.any() else ~np.isnan(printed)
        where = examples(sheet.cells.index[rows][:6])
        sheet.check_total(printed[rows].sum() if rows.any() else np.nan, read[rows].sum(), where)


def _measured(sheet: Sheet, periods: list[str]) -> list[str]:
    """The columns to add up. A period may be split: by origin, or into kinds of case."""
    columns = [h for h in sheet.cells.columns if h.partition("\n")[0] in periods]
    parts = list(dict.fromkeys(h.partition("\n")[2] for h in columns))
    if (chosen := sheet.headings.chosen.get("cases")) and len(parts) > 1:
        wanted = [part for part in parts if fold(part) == fold(chosen)]
    else:
        origins = [part for part in parts if re.fullmatch(_ORIGINS, words_of(part))]
        quantity = sheet.headings.kind.quantities["cases"]
        counted = [part for part in parts if quantity.rank(part) is not None]
        wanted = (
            parts
            if len(parts) == 1
            else origins
            if len(origins) == 2
            else counted[: len(counted) == 1]
        )
    if not wanted:
        raise InputError(
            Message(
                "cases.each_period",
                path=sheet.path,
                parts=joined(Message("scenario.and"), map(repr, parts)),
                option=sheet.headings.option("cases", parts[0]),
            )
        )
    return [h for h in columns if h.partition("\n")[2] in wanted]


def _by_columns(sheet: Sheet) -> Records:
    """A column for each period. A row is a town, or a week, month or year of one."""
    periods = list(dict.fromkeys(sheet.headings.candidates("periods")))
    if repeated := list(sheet.cells.columns[sheet.cells.columns.duplicated()]):
        raise InputError(Message("cases.two_columns_named", path=sheet.path, repeated=repeated[0]))
    period = ["week", "month", "year"][
        sheet.headings.kind.quantities["periods"].rank(periods[0]) or 0
    ]
    within = next((n for n in _TIMES if _TIMES[n] in ("week", "month") and sheet.has(n)), None)
    within = within if period == "year" else None
    columns = _measured(sheet, periods)
    undated = [h for h in sheet.cells.columns if re.fullmatch(_UNDATED, h)]
    sheet = _with_towns(sheet, [sheet.texts(name) for name in (within, "year") if name])
    everything = sheet.matrix("cases", columns + undated)
    sheet.note_columns("cases", columns)
    sheet.check_totals("cases", columns + undated, everything)
    _check_row_totals(sheet, everything, columns)

    counts = np.full((len(sheet), len(periods)), np.nan)
    for heading, values in zip(columns, everything.T, strict=False):
        place = periods.index(heading.partition("\n")[0])
        counts[:, place] = np.fmax(values, np.nan_to_num(counts[:, place]) + values)
    which, rows = pd.factorize(sheet.texts(within) if within else _years(sheet))
    keys = [(row, each) if within else (each, row) for row in rows for each in periods]
    texts, years = (pd.Series(part, dtype=str) for part in zip(*keys, strict=True))
    period = _TIMES[within] if within else period
    starts = _starts(period, texts, years).reshape(len(rows), -1)[which]
    # TabNet has a week 53 in every year, for misdated records.
    is_odd = texts.str.fullmatch(rf"\D*53|{_UNDATED[4:]}", case=False) & (years != "")
    is_stray = is_odd.to_numpy().reshape(len(rows), -1)[which] & np.isnat(starts)
    if (is_unknown := np.isnat(starts) & ~is_stray).any():
        row, column = np.argwhere(is_unknown)[0]
        raise InputError(
            Message(
                "cases.year_not_known",
                path=sheet.path,
                keys=keys[which[row] * len(periods) + column][0],
            )
        )
    strays = np.nansum(counts[is_stray]) + np.nansum(everything[:, len(columns) :])
    notify("cases_undated", count=int(strays), file=sheet.path.name)
    kept, places = np.nonzero(~is_stray)
    return Records(
        _towns(sheet).iloc[kept], starts[kept, places, None], counts[kept, places, None], period
    )


def _by_rows(sheet: Sheet, index: TownIndex) -> Records:
    """A row for each period, or for each town and period; or a column for each town."""
    name = next(filter(sheet.has, _TIMES), "date")
    heading, towns = sheet.heading(name), [town_texts(sheet)]
    if name != "year":
        sheet = sheet.filled_down(["year"], [sheet.texts(name), *towns])
    sheet = sheet.filled_down([name], towns)
    sheet = sheet.without(
        sheet.texts(name).str.fullmatch(f"{_UNDATED}|"), "without_date", warn=True
    )
    sheet = _with_towns(sheet, [sheet.texts(name), _years(sheet)])
    if not len(sheet):
        raise InputError(Message("cases.no_rows_date", path=sheet.path, heading=heading))
    if _TIMES[name] == "week":  # misdated records are put in a week 53 of years that have none
        is_stray = sheet.texts(name).str.fullmatch(r"\D*53") & (_years(sheet) != "")
        is_stray &= np.isnat(_starts("week", sheet.texts(name), _years(sheet)))
        sheet = sheet.without(is_stray, "without_date", warn=True)
    starts, period = _periods_of_rows(sheet, name)
    columns = [h for h in sheet.cells.columns if full_code(h) or index.knows(h)]
    if columns and "cases" not in sheet.headings.chosen:
        times = {h for each in _TIMES for h in sheet.headings.candidates(each)}
        columns = [h for h in sheet.cells.columns if h not in times and not is_total(h)]
        counts = sheet.matrix("cases", columns)
        sheet.note_columns("cases", columns)
        sheet.check_totals("cases", columns, counts)
        _check_row_totals(sheet, counts, columns)
        return Records(pd.Series(columns, [1] * len(columns)), starts, counts.T, period)
    origins = [h for h in sheet.cells.columns if re.fullmatch(_ORIGINS, words_of(h))]
    columns = origins if len(origins) == 2 and not sheet.has("cases") else [sheet.heading("cases")]
    counts = pd.DataFrame(sheet.matrix("cases", columns)).sum(axis=1, min_count=1).to_numpy()
    sheet.note_columns("cases", columns)
    sheet.check_totals("cases", columns, counts)
    wanted = () if "cases" in sheet.headings.chosen else filter(sheet.has, EXTRAS)
    extras = {each: sheet.values(each)[:, None] for each in wanted}
    return Records(_towns(sheet), starts[:, None], counts[:, None], period, extras)


def weekly_records(cases: pd.DataFrame, path: Source) -> Records:
    """The case table by week of onset. A list has every case, so a week with no row had none."""
    dated = cases[cases["onset"].notna()]
    notify("cases_undated", count=int(cases["cases"].sum() - dated["cases"].sum()), file=path.name)
    if dated.empty:
        raise InputError(Message("cases.no_dates", path=path))
    sundays = _sundays(dated["onset"].to_numpy())
    weeks = (sundays - sundays.min()).astype(int) // 7
    which, towns = pd.factorize(dated["town"])
    counts = np.zeros((len(towns), weeks.max() + 1))
    np.add.at(counts, (which, weeks), dated["cases"].to_numpy())
    lines = dated["row"].groupby(which).first() + 1
    starts = sundays.min() + 7 * np.arange(weeks.max() + 1)
    return Records(
        pd.Series(towns, lines.to_numpy(), dtype=str), starts, counts, "week", is_of_a_list=True
    )


def records_of(sheets: Sequence[Sheet], index: TownIndex) -> Records:
    if lists := [sheet for sheet in sheets if is_a_list(sheet)]:
        return weekly_records(probable(case_table_of(lists), lists[0].path), lists[0].path)
    sheet = longest(sheets)
    is_wide = sheet.has("periods") and not sheet.headings.has("date")
    return _by_columns(sheet) if is_wide else _by_rows(sheet, index)


def read_records(path: Source, index: TownIndex, choices: Choices = None) -> Records:
    return with_estimates(records_of(sheets_of_points(path, ["cases"], choices), index), path)


def with_estimates(records: Records, path: Source) -> Records:
    """InfoDengue's last weeks are incomplete, so its estimates stand for its counts."""
    if (estimates := (records.extras or {}).get("estimated_cases")) is None:
        return records
    counts = np.where(np.isnan(estimates), records.counts, estimates.round())
    notify("cases_estimated", count=int((abs(counts - records.counts) > 0).sum()), file=path.name)
    return records._replace(counts=counts)


def states_in(path: Source, choices: Choices = None) -> set[int]:
    """The states of the IBGE codes in a table of cases."""
    texts = read_records(path, TownIndex([], []), choices).towns
    return {code // 100_000 for code in map(full_code, set(texts)) if code}


def weekly_table(records: Records, places: Integers, towns: int, path: Source) -> pd.DataFrame:
    """A row for every week from the first to the last, by its Sunday, and a column for each of the
    ``places`` from 0. A week that the file lacks is NaN; within one, a town that it lacks has 0."""
    _, sundays, counts, period, *_ = records
    if period != "week":
        raise InputError(Message("cases.cases_needs", path=path, period=period))
    first, file = sundays.min(), path.name
    rows, columns = np.broadcast_arrays((sundays - first).astype(int) // 7, places[:, None])
    if rows.max() > 53 * 60:
        raise InputError(Message("cases.spans_over_years", path=path, first=first))
    is_ours = columns >= 0
    notify("cases_blank", count=int(np.isnan(counts[is_ours]).sum()) * (towns > 1), file=file)
    is_ours &= ~np.isnan(counts)
    shape = rows.max() + 1, towns
    cells = np.ravel_multi_index((rows[is_ours], columns[is_ours]), shape)
    notify("cases_added", count=len(cells) - len(np.unique(cells)), file=file)
    table = np.bincount(cells, counts[is_ours], np.prod(shape)).astype(float).reshape(shape)
    is_missing = np.bincount(rows[is_ours], minlength=shape[0]) == 0
    if is_missing.all():
        raise InputError(Message("cases.no_counts_run_towns", path=path))
    notify("weeks_missing", count=int(is_missing.sum()) * (towns > 1), file=file)
    table[is_missing] = np.nan
    return pd.DataFrame(table, pd.date_range(first, periods=shape[0], freq="7D"))


def read_weekly_cases(path: Source, index: TownIndex, choices: Choices = None) -> pd.DataFrame:
    """The `weekly_table` of a run's towns."""
    records = read_records(path, index, choices)
    places, file = places_of(records.towns, index, path), path.name
    if not (places >= 0).any():
        raise InputError(Message("cases.none_run_towns", path=path))
    strangers = pd.unique(records.towns[places < 0])
    unknown = [text for text in strangers if not index.is_elsewhere(text)]
    notify("towns_unknown", count=len(unknown), file=file, examples=examples(unknown))
    notify("cases_outside", count=len(strangers) - len(unknown), file=file)
    absent = np.setdiff1d(np.arange(len(index)), places)
    notify(
        "cases_absent", count=len(absent), file=file, examples=examples(map(index.label, absent))
    )
    return weekly_table(records, places, len(index), path)
