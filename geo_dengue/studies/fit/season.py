"""This module reads one town's cases in one season, and checks that they can be fitted."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from epiweeks import Week

from geo_dengue.base.text import fold
from geo_dengue.brazil.town_names import TownIndex, examples, full_code
from geo_dengue.calibration.seasons import FIRST_WEEK, Season
from geo_dengue.inputs.options.declaring import choices_of
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.memory_table import Source, source_of
from geo_dengue.sources.cases import OWN_SHARE, Records, read_records, weekly_table
from geo_dengue.sources.dates import sunday_of
from geo_dengue.sources.gazetteer import identify, known_towns
from geo_dengue.sources.infodengue import download_season
from geo_dengue.studies.fit.options import FitOptions

FEWEST_CASES = 100
FEWEST_WEEKS = 12


class TownSeason(NamedTuple):
    """This is one town's season of weekly cases, with the town's name and population."""

    town: str
    people: float
    season: Season
    """It has one column, and every week of the season."""
    known_weeks: int
    """The number of weeks that may be fitted. The rest are to come, or are held out."""


def _cases_file(options: FitOptions, town: str | None, known: pd.DataFrame) -> Source:
    """Return the user's file of cases, or the town's download from InfoDengue."""
    if not (isinstance(options.cases, str) and options.cases.lower() == "infodengue"):
        return source_of(options.cases, "cases")
    if not town:
        raise InputError(Message("fitting.infodengue_needs_town"))
    code = full_code(town)
    if not code:
        position = TownIndex(known.index, known["name"]).require(town, "--town")
        code = int(known.index[position])
    return download_season(code, options.season, offline=options.offline)


def _choose_town(
    records: Records, town: str | None, known: pd.DataFrame, path: Source
) -> "pd.Series[Any]":
    """Return the ``ibge_code`` and ``name`` of the town to fit, and its ``text`` in the file.

    It is the town that was asked for, the only one, or the one with most of a line list's cases.
    """
    texts = records.towns.to_numpy()
    candidates = identify(records.towns, known, path).assign(text=texts).drop_duplicates("text")
    if town and candidates["text"].any():
        index = TownIndex(candidates["ibge_code"].fillna(0), candidates["name"])
        is_named = candidates["text"].map(fold) == fold(town)
        if is_named.any():
            candidates = candidates[is_named]
        else:
            candidates = candidates.iloc[[index.require(town, str(path))]]
    totals = pd.Series(np.nansum(records.counts, axis=1)).groupby(texts).sum()
    if len(candidates) > 1 and records.is_of_a_list and totals.max() >= OWN_SHARE * totals.sum():
        notify("cases_of_other_towns", count=int(totals.sum() - totals.max()), file=path.name)
        candidates = candidates[candidates["text"] == totals.idxmax()]
    if len(candidates) > 1:
        raise InputError(
            Message(
                "fitting.several_towns",
                path=path,
                count=len(candidates),
                examples=examples(candidates["text"]),
            )
        )
    return candidates.iloc[0]


def read_season(options: FitOptions) -> TownSeason:
    """Return the chosen town's season. One with too few weeks or cases to fit is refused."""
    town = str(options.town) if options.town else None
    known = known_towns(offline=options.offline)
    path = _cases_file(options, town, known)
    records = read_records(path, TownIndex(known.index, known["name"]), choices_of(options.column))
    code, name, text = _choose_town(records, town, known, path)
    column_of_row = np.where(records.towns == text, 0, -1)  # −1 leaves a row out
    weekly = weekly_table(records, column_of_row, 1, path)

    year = options.season
    first_sunday = Week(year - 1, FIRST_WEEK).startdate()
    last_sunday = Week(year, FIRST_WEEK - 1).startdate()
    sundays = pd.date_range(first_sunday, last_sunday, freq="7D")
    counts = weekly.reindex(sundays).to_numpy(float)
    is_known = ~np.isnan(counts[:, 0])
    if options.until:
        is_known &= sundays <= pd.Timestamp(sunday_of(options.until))
    if is_known.sum() < FEWEST_WEEKS:
        dated = weekly.dropna().index
        raise InputError(
            Message(
                "fitting.too_few_weeks",
                path=path,
                weeks=is_known.sum(),
                year=year,
                year_before=year - 1,
                fewest_weeks=FEWEST_WEEKS,
                first=dated[0],
                last=dated[-1],
            )
        )
    total = counts[is_known].sum()
    if total < FEWEST_CASES:
        raise InputError(
            Message("fitting.too_few_cases", year=year, total=total, fewest_cases=FEWEST_CASES)
        )
    known_weeks = int(np.flatnonzero(is_known)[-1]) + 1
    notify("weeks_missing", count=int(known_weeks - is_known.sum()), file=path.name)

    people = options.population
    if not people and pd.notna(code):
        people = known["population"].get(code)
    if not people or not total < people < 1e9:
        raise InputError(Message("fitting.needs_population", total=total))
    return TownSeason(name or town or path.stem, float(people), Season(year, counts), known_weeks)
