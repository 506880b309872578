"""Any table of cases as weekly series, as they were known on a day."""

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
from geo_dengue.sources.cases import OWN_SHARE, records_of, weekly_table, with_estimates
from geo_dengue.sources.gazetteer import identify, known_towns, populations_of
from geo_dengue.sources.points import sheets_of_points
from geo_dengue.sources.tables.headings import Choices
from geo_dengue.sources.town_tables import read_town_table
from geo_dengue.surveillance.nowcast import week_numbers
from geo_dengue.surveillance.outlook import Delays, Series
from geo_dengue.surveillance.weekly import Weeks

FEWEST_WEEKS = 4
_SATURDAY, _SUNDAY = 5, 6


class Wanted(NamedTuple):
    as_of: datetime.date | None = None
    town: str | None = None
    population: TableLike | float | None = None
    drop_last: int = 0
    choices: Choices = None
    offline: bool = False
    is_one_town: bool = False


class _Towns(NamedTuple):
    of_row: Integers
    """−1 for a row that is left out."""
    codes: Integers
    names: list[str]
    population: Floats


def _people(codes: Integers, known: pd.DataFrame, wanted: Wanted) -> Floats:
    given = wanted.population
    if isinstance(given, str) and re.fullmatch(r"\d+([.,]\d{3})*", given):
        given = float(re.sub(r"\D", "", given))
    if isinstance(given, int | float):
        if len(codes) > 1 or not 1 <= given < 1e9:
            raise InputError(Message("cases.population_positive_number_one"))
        return np.array([given], float)
    if given is None:
        return populations_of(codes, known)
    path = source_of(given, "population")
    table = read_town_table(path, "population", known=known["name"], choices=wanted.choices)
    return np.asarray(pd.to_numeric(table["population"].reindex(codes), errors="coerce"), float)


def _towns(
    texts: "pd.Series[str]", counts: Floats, path: Source, wanted: Wanted, *, is_a_list: bool
) -> _Towns:
    """Of an office's list, the few cases of other towns are left out, and blanks are its own."""
    known = known_towns(offline=wanted.offline)
    found = identify(texts, known, path).reset_index(drop=True)
    codes, names = (
        np.asarray(found["ibge_code"].fillna(0), int),
        found["name"].fillna("").astype(str),
    )
    keys, is_blank = pd.Series(codes).astype(str).where(codes > 0, names), (texts == "").to_numpy()
    is_named = names.str.contains("[A-Za-z]") & ~names.str.contains("(?i)ignorad")
    is_kept = (codes > 0) | is_named.to_numpy(bool) | is_blank.all()
    totals, own = pd.Series(counts).groupby(keys).sum().drop("", errors="ignore"), None
    if wanted.town and len(totals):
        firsts = keys.drop_duplicates().index
        own = keys[firsts[TownIndex(codes[firsts], names[firsts]).require(wanted.town, str(path))]]
    elif (
        is_a_list
        and len(totals)
        and (wanted.is_one_town or totals.max() >= OWN_SHARE * totals.sum())
    ):
        own = totals.idxmax()
    if own is not None:
        is_kept = (keys == own).to_numpy() | (is_blank & is_a_list)
        keys = keys.mask(is_kept, own)
    if is_a_list or not wanted.town:
        why = "cases_of_no_town" if own is None else "cases_of_other_towns"
        notify(why, count=round(counts[~is_kept].sum()), file=path.name)
    if not is_kept.any():
        raise InputError(Message("cases.names_no_town", path=path))
    places = pd.factorize(keys.where(is_kept), sort=True)[0]
    distinct = pd.DataFrame({"code": codes, "name": names})[is_kept].drop_duplicates()
    rows = distinct.groupby(places[distinct.index]).max()
    final = np.asarray(rows["code"].replace(0, full_code(wanted.town or "") or 0), int)
    return _Towns(places, final, rows["name"].tolist(), _people(final, known, wanted))


def _long_enough(series: Series, path: Source, wanted: Wanted) -> Series:
    if (count := len(series.weeks.cases) - wanted.drop_last) < FEWEST_WEEKS:
        raise InputError(
            Message(
                "cases.whole_weeks_cases", path=path, count=max(count, 0), fewest_weeks=FEWEST_WEEKS
            )
        )
    return (
        replace(series, weeks=series.weeks.until(count), delays=None)
        if wanted.drop_last
        else series
    )


def series_of_list(listed: Cases, wanted: Wanted) -> Series:
    """Its last week is the last whole one. The reports since then count too."""
    listed, as_of = listed.known_by(wanted.as_of)
    cases, path = listed.table, listed.file
    reported = reported_on(cases)
    if (reported.dt.day_of_week == _SUNDAY).all() and reported.nunique() > 1:  # they mean weeks
        as_of += datetime.timedelta((_SATURDAY - as_of.weekday()) % 7)
    towns = _towns(cases["town"], cases["cases"].to_numpy(), path, wanted, is_a_list=True)
    extra, is_ours = pd.Timedelta(days=(as_of.weekday() - _SATURDAY) % 7), towns.of_row >= 0
    last = pd.Timestamp(as_of) - extra - pd.Timedelta(days=6)
    # A list has a few onsets from long before the months that it was exported for.
    earliest = max(cases["onset"][is_ours].min(), reported[is_ours].min() - pd.Timedelta(days=6))
    count = max(1 - (earliest - last).days // 7, FEWEST_WEEKS)
    first = last - pd.Timedelta(weeks=count - 1)
    onsets = week_numbers(cases["onset"], first)
    delays = Delays(
        towns.of_row, onsets, week_numbers(reported, first + extra), cases["cases"].to_numpy()
    )
    weeks = Weeks(np.zeros((count, len(towns.codes))), first, towns.codes, towns.population)
    series = Series(weeks, towns.names, delays.only(is_ours & (onsets >= 0))).known_in(count)
    if not (reported > cases["onset"]).any():
        notify("last_weeks_incomplete", count=int(not wanted.drop_last), file=path.name)
        series = replace(series, delays=None)
    return _long_enough(series, path, wanted)


def read_series(path: Source, wanted: Wanted) -> Series:
    sheets = sheets_of_points(path, ["cases"], wanted.choices)
    if lists := [sheet for sheet in sheets if is_a_list(sheet)]:
        return series_of_list(Cases(probable(case_table_of(lists), path), path), wanted)
    known = known_towns(offline=wanted.offline)
    records = with_estimates(records_of(sheets, TownIndex(known.index, known["name"])), path)
    is_estimated = "estimated_cases" in (records.extras or {})
    notify(
        "last_weeks_incomplete", count=int(not (wanted.drop_last or is_estimated)), file=path.name
    )
    towns = _towns(records.towns, np.nansum(records.counts, axis=1), path, wanted, is_a_list=False)
    table = weekly_table(records, towns.of_row, len(towns.codes), path)
    if (records.counts > 0).all() and np.median(records.counts) < 10:  # rows only for some cases
        table = table.fillna(0)
    table = table.loc[: pd.Timestamp(wanted.as_of)] if wanted.as_of else table
    if (given := table.dropna().index).empty:
        raise InputError(Message("cases.no_cases", path=path, as_of=wanted.as_of))
    table = table.loc[given[0] : given[-1]]
    notify("weeks_interpolated", count=len(table) - len(given), file=path.name)
    weeks = Weeks(table.interpolate().to_numpy(), given[0], towns.codes, towns.population)
    return _long_enough(Series(weeks, towns.names), path, wanted)
