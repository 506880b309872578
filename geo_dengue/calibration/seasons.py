"""This module cuts weekly cases into dengue seasons, from week 41 to week 40 of the next year."""

import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from epiweeks import Week

from geo_dengue.base.arrays import Floats

FIRST_WEEK = 41


class Season(NamedTuple):
    """A season holds the weekly cases of some towns, from week 41 on."""

    year: int
    """The year in which it ends."""
    cases: Floats
    """Shaped (weeks, towns), from its first week; NaN where a week was not observed."""

    def date(self, weeks: int) -> datetime.date:
        """Return the day after its first ``weeks`` weeks."""
        return Week(self.year - 1, FIRST_WEEK).startdate() + datetime.timedelta(weeks=weeks)

    def day_of_year(self, weeks: int) -> int:
        """Return `date` as a day of the season's year: 1 on 1 January, and 0 or less before."""
        return (self.date(weeks) - datetime.date(self.year, 1, 1)).days + 1

    @property
    def observed(self) -> Any:
        """Return whether each week was observed."""
        return ~np.isnan(self.cases[:, 0])

    def until(self, weeks: int) -> "Season":
        """Return the season as it was known after its first ``weeks`` weeks."""
        return Season(self.year, self.cases[:weeks])


def season_from_date(day: datetime.date) -> int:
    """Return the year in which this day's season ends."""
    week = Week.fromdate(day)
    return week.year + 1 if week.week >= FIRST_WEEK else week.year


def seasons_from_weeks(cases: pd.DataFrame) -> list[Season]:
    """Return the seasons of a table with a row for each Sunday. The last ends with the table."""
    first = cases.index[0].date()
    last = cases.index[-1].date()
    seasons = []
    for year in range(season_from_date(first), season_from_date(last) + 1):
        end = min(last, Week(year, FIRST_WEEK - 1).startdate())
        sundays = pd.date_range(Week(year - 1, FIRST_WEEK).startdate(), end, freq="7D")
        seasons.append(Season(year, cases.reindex(sundays).to_numpy(float)))
    return seasons
