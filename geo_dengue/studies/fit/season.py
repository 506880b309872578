"""One town's cases in one season."""

from typing import NamedTuple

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
from geo_dengue.scenarios.memory_table import source_of
from geo_dengue.sources.cases import OWN_SHARE, read_records, weekly_table
from geo_dengue.sources.dates import sunday_of
from geo_dengue.sources.gazetteer import identify, known_towns
from geo_dengue.sources.infodengue import season_of_cases
from geo_dengue.studies.fit.options import FitOptions

FEWEST_CASES, FEWEST_WEEKS = 100, 12


class TownSeason(NamedTuple):
    town: str
    people: float
    season: Season
    """With one column, and every week of the season."""
    known_weeks: int
    """Those that may be fitted; the rest are to come, or held out."""


def read_season(options: FitOptions) -> TownSeason:
    year, until, offline = options.season, options.until, options.offline
    town = str(options.town) if options.town else None
    known = known_towns(offline=offline)
    index, path = TownIndex(known.index, known["name"]), source_of(options.cases, "cases")
    if isinstance(options.cases, str) and options.cases.lower() == "infodengue":
        if not town:
            raise InputError(Message("fit_study.cases_infodengue_needs_town"))
        code = full_code(town) or int(known.index[index.require(town, "--town")])
        path = season_of_cases(code, year, offline=offline)
    records = read_records(path, index, choices_of(options.column))
    towns = identify(records.towns, known, path).assign(text=records.towns.to_numpy())
    distinct = towns.drop_duplicates("text")
    if town and distinct["text"].any():
        choices = TownIndex(distinct["ibge_code"].fillna(0), distinct["name"])
        is_named = distinct["text"].map(fold) == fold(town)
        distinct = (
            distinct[is_named]
            if is_named.any()
            else distinct.iloc[[choices.require(town, str(path))]]
        )
    totals = pd.Series(np.nansum(records.counts, axis=1)).groupby(records.towns.to_numpy()).sum()
    if len(distinct) > 1 and records.is_of_a_list and totals.max() >= OWN_SHARE * totals.sum():
        notify("cases_of_other_towns", count=int(totals.sum() - totals.max()), file=path.name)
        distinct = distinct[distinct["text"] == totals.idxmax()]
    if len(distinct) > 1:
        raise InputError(
            Message(
                "fit_study.towns_choose",
                path=path,
                count=len(distinct),
                examples=examples(distinct["text"]),
            )
        )
    code, name, text = distinct.iloc[0]
    weekly = weekly_table(records, np.where(records.towns == text, 0, -1), 1, path)

    sundays = pd.date_range(
        Week(year - 1, FIRST_WEEK).startdate(), Week(year, FIRST_WEEK - 1).startdate(), freq="7D"
    )
    counts = weekly.reindex(sundays).to_numpy(float)
    is_known = ~np.isnan(counts[:, 0]) & (
        sundays <= pd.Timestamp(sunday_of(until) if until else sundays[-1])
    )
    if is_known.sum() < FEWEST_WEEKS:
        dated = weekly.dropna().index
        raise InputError(
            Message(
                "fit_study.weeks_season_week_week",
                path=path,
                weeks=is_known.sum(),
                year=year,
                year_before=year - 1,
                fewest_weeks=FEWEST_WEEKS,
                first=dated[0],
                last=dated[-1],
            )
        )
    if (total := counts[is_known].sum()) < FEWEST_CASES:
        raise InputError(
            Message(
                "fit_study.season_only_cases_too", year=year, total=total, fewest_cases=FEWEST_CASES
            )
        )
    weeks = int(np.flatnonzero(is_known)[-1]) + 1
    notify("weeks_missing", count=int(weeks - is_known.sum()), file=path.name)
    people = options.population or (None if pd.isna(code) else known["population"].get(code))
    if not people or not total < people < 1e9:
        raise InputError(Message("fit_study.give_town_population", total=total))
    return TownSeason(name or town or path.stem, float(people), Season(year, counts), weeks)
