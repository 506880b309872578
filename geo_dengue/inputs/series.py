"""This module turns any table of cases into weekly series, as they were known on a day."""

import datetime
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.brazil.town_names import TownIndex, full_code
from geo_dengue.inputs.cases import Cases
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.memory_table import Source, TableLike, source_of
from geo_dengue.sources.case_table import case_table_of, is_a_list, probable, reported_on
from geo_dengue.sources.cases import OWN_SHARE, records_from_sheets, weekly_table, with_estimates
from geo_dengue.sources.gazetteer import identify, known_towns, populations_of
from geo_dengue.sources.points import read_point_sheets
from geo_dengue.sources.tables.headings import Choices
from geo_dengue.sources.tables.sheet import Sheet
from geo_dengue.sources.town_tables import read_town_table
from geo_dengue.surveillance.nowcast import week_numbers
from geo_dengue.surveillance.outlook import Delays, Series
from geo_dengue.surveillance.weekly import Weeks

FEWEST_WEEKS = 4
_SATURDAY = 5
_SUNDAY = 6
_SUNDAY_TO_SATURDAY = pd.Timedelta(days=6)


class SeriesRequest(NamedTuple):
    """These are the options that say which series to make from a table of cases."""

    as_of: datetime.date | None = None
    """What was not yet known on this day is hidden."""
    town: str | None = None
    """The only town to keep, by name or code."""
    population: TableLike | float | None = None
    """One town's people, or a table by town. The census's are used otherwise."""
    drop_last: int = 0
    """How many of the last weeks to leave out as incomplete."""
    choices: Choices = None
    offline: bool = False
    is_one_town: bool = False
    """Whether a line list is one town's, however many of its cases live elsewhere."""


class _Towns(NamedTuple):
    """These are the towns that get a series, and the rows of the table that belong to each."""

    of_row: Integers
    """The position of each row's town, or −1 for a row that is left out."""
    codes: Integers
    """It has 0 for a town whose code is not known."""
    names: list[str]
    population: Floats


def _read_populations(codes: Integers, known: pd.DataFrame, request: SeriesRequest) -> Floats:
    """Return the towns' people: the number or the table that was given, or else the census's."""
    given = request.population
    if isinstance(given, str) and re.fullmatch(r"\d+([.,]\d{3})*", given):
        given = float(re.sub(r"\D", "", given))
    if isinstance(given, int | float):
        if len(codes) > 1 or not 1 <= given < 1e9:
            raise InputError(Message("cases.bad_population"))
        return np.array([given], float)
    if given is None:
        return populations_of(codes, known)
    path = source_of(given, "population")
    table = read_town_table(path, "population", known=known["name"], choices=request.choices)
    return np.asarray(pd.to_numeric(table["population"].reindex(codes), errors="coerce"), float)


def _only_town(
    rows: pd.DataFrame, path: Source, request: SeriesRequest, *, is_line_list: bool
) -> str | None:
    """Return the key of the one town to keep, or None to keep them all.

    It is the town that was asked for, or the one whose office made the line list.
    """
    totals = rows.groupby("key")["cases"].sum().drop("", errors="ignore")
    if totals.empty:
        return None
    if request.town:
        distinct = rows.drop_duplicates("key")
        index = TownIndex(distinct["code"].to_numpy(), distinct["name"])
        return str(distinct["key"].iloc[index.require(request.town, str(path))])
    if is_line_list and (request.is_one_town or totals.max() >= OWN_SHARE * totals.sum()):
        return str(totals.idxmax())
    return None


def _choose_towns(
    texts: "pd.Series[str]",
    counts: Floats,
    path: Source,
    request: SeriesRequest,
    *,
    is_line_list: bool,
) -> _Towns:
    """Return the towns to make series of, given each row's town as written and its cases.

    From an office's line list, the few cases of other towns are left out, and blanks are its own.
    """
    known = known_towns(offline=request.offline)
    identified = identify(texts, known, path).reset_index(drop=True)
    codes = np.asarray(identified["ibge_code"].fillna(0), int)
    names = identified["name"].fillna("").astype(str)
    keys = pd.Series(codes).astype(str).where(codes > 0, names)  # the code, or else the name
    rows = pd.DataFrame({"key": keys, "code": codes, "name": names, "cases": counts})
    is_blank = (texts == "").to_numpy()

    only_town = _only_town(rows, path, request, is_line_list=is_line_list)
    if only_town is None:
        is_named = names.str.contains("[A-Za-z]") & ~names.str.contains("(?i)ignorad")
        is_kept = (codes > 0) | is_named.to_numpy(bool) | is_blank.all()
        warning = "cases_of_no_town"
    else:
        is_kept = (keys == only_town).to_numpy() | (is_blank & is_line_list)
        keys = keys.mask(is_kept, only_town)
        warning = "cases_of_other_towns"
    if is_line_list or not request.town:
        notify(warning, count=round(counts[~is_kept].sum()), file=path.name)
    if not is_kept.any():
        raise InputError(Message("cases.names_no_town", path=path))

    town_of_row, _ = pd.factorize(keys.where(is_kept), sort=True)
    distinct = rows.loc[is_kept, ["code", "name"]].drop_duplicates()
    towns = distinct.groupby(town_of_row[distinct.index]).max()  # a blank loses to a code or name
    code_asked_for = full_code(request.town or "") or 0
    town_codes = np.asarray(towns["code"].replace(0, code_asked_for), int)
    population = _read_populations(town_codes, known, request)
    return _Towns(town_of_row, town_codes, towns["name"].tolist(), population)


def _drop_last_weeks(series: Series, path: Source, dropped: int) -> Series:
    """Return the series without its last ``dropped`` weeks. Too short a remainder is refused."""
    count = len(series.weeks.cases) - dropped
    if count < FEWEST_WEEKS:
        raise InputError(
            Message(
                "cases.too_few_weeks", path=path, count=max(count, 0), fewest_weeks=FEWEST_WEEKS
            )
        )
    if not dropped:
        return series
    return replace(series, weeks=series.weeks.until(count), delays=None)


def series_of_list(listed: Cases, as_of: datetime.date, request: SeriesRequest) -> Series:
    """Return the weekly series of the cases that were known on a day, by week of onset.

    Its last week is the last whole one, but the reports that have come in since then count too.
    """
    path = listed.file
    onsets = listed.table["onset"]
    counts = listed.table["cases"].to_numpy()
    reported = reported_on(listed.table)
    if (reported.dt.day_of_week == _SUNDAY).all() and reported.nunique() > 1:
        # Such dates stand for whole weeks, so the last week is known up to its Saturday.
        as_of += datetime.timedelta((_SATURDAY - as_of.weekday()) % 7)
    towns = _choose_towns(listed.table["town"], counts, path, request, is_line_list=True)
    is_kept = towns.of_row >= 0

    since_saturday = pd.Timedelta(days=(as_of.weekday() - _SATURDAY) % 7)
    last_sunday = pd.Timestamp(as_of) - since_saturday - _SUNDAY_TO_SATURDAY
    # A list has a few onsets from long before the months that it was exported for.
    earliest = max(onsets[is_kept].min(), reported[is_kept].min() - _SUNDAY_TO_SATURDAY)
    week_count = max(1 - (earliest - last_sunday).days // 7, FEWEST_WEEKS)
    first_sunday = last_sunday - pd.Timedelta(weeks=week_count - 1)

    onset_weeks = week_numbers(onsets, first_sunday)
    report_weeks = week_numbers(reported, first_sunday + since_saturday)  # these end on as_of
    delays = Delays(towns.of_row, onset_weeks, report_weeks, counts)
    delays = delays.only(is_kept & (onset_weeks >= 0))
    no_cases = np.zeros((week_count, len(towns.codes)))
    weeks = Weeks(no_cases, first_sunday, towns.codes, towns.population)
    series = Series(weeks, towns.names, delays).known_in(week_count)
    if not (reported > onsets).any():
        notify("last_weeks_incomplete", count=int(not request.drop_last), file=path.name)
        series = replace(series, delays=None)
    return _drop_last_weeks(series, path, request.drop_last)


def _series_of_counts(sheets: list[Sheet], path: Source, request: SeriesRequest) -> Series:
    """Return the weekly series of a table of counts, with any missing weeks interpolated."""
    known = known_towns(offline=request.offline)
    records = records_from_sheets(sheets, TownIndex(known.index, known["name"]))
    records = with_estimates(records, path)
    is_estimated = "estimated_cases" in (records.extras or {})
    may_be_incomplete = not (request.drop_last or is_estimated)
    notify("last_weeks_incomplete", count=int(may_be_incomplete), file=path.name)
    totals = np.nansum(records.counts, axis=1)
    towns = _choose_towns(records.towns, totals, path, request, is_line_list=False)

    table = weekly_table(records, towns.of_row, len(towns.codes), path)
    # Small counts with never a zero mean that the weeks without cases have no row.
    if (records.counts > 0).all() and np.median(records.counts) < 10:
        table = table.fillna(0)
    if request.as_of:
        table = table.loc[: pd.Timestamp(request.as_of)]
    observed = table.dropna().index
    if observed.empty:
        raise InputError(Message("cases.none_by_date", path=path, as_of=request.as_of))
    table = table.loc[observed[0] : observed[-1]]
    notify("weeks_interpolated", count=len(table) - len(observed), file=path.name)
    weeks = Weeks(table.interpolate().to_numpy(), observed[0], towns.codes, towns.population)
    return _drop_last_weeks(Series(weeks, towns.names), path, request.drop_last)


def read_series(path: Source, request: SeriesRequest) -> Series:
    """Return the weekly series in a file, which is a line list or a table of counts."""
    sheets = read_point_sheets(path, ["cases"], request.choices)
    line_lists = [sheet for sheet in sheets if is_a_list(sheet)]
    if not line_lists:
        return _series_of_counts(sheets, path, request)
    cases = probable(case_table_of(line_lists), path)
    known, as_of = Cases(cases, path).known_by(request.as_of)
    return series_of_list(known, as_of, request)
