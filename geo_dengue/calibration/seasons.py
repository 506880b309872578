"""Weekly cases cut into dengue seasons, which run from week 41 to week 40 of the next year."""

import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from epiweeks import Week

from geo_dengue.base.arrays import Floats

FIRST_WEEK = 41


class Season(NamedTuple):
    year: int
    """That in which it ends."""
    cases: Floats
    """Shaped (weeks, towns), from its first week; NaN where a week was not observed."""

    def date(self, weeks: int) -> datetime.date:
        """The day after its first ``weeks`` weeks."""
        return Week(self.year - 1, FIRST_WEEK).startdate() + datetime.timedelta(weeks=weeks)

    def day_of_year(self, weeks: int) -> int:
        """Of that day, counted from the season's 1 January, and so negative before it."""
        return (self.date(weeks) - datetime.date(self.year, 1, 1)).days + 1

    @property
    def observed(self) -> Any:
        return ~np.isnan(self.cases[:, 0])

    def until(self, weeks: int) -> "Season":
        return Season(self.year, self.cases[:weeks])


def season_of(day: datetime.date) -> int:
    week = Week.fromdate(day)
    return week.year + (week.week >= FIRST_WEEK)


def seasons_from_weeks(cases: pd.DataFrame) -> list[Season]:
    """The last one ends with the table."""
    first, last = cases.index[0].date(), cases.index[-1].date()
    seasons = []
    for year in range(season_of(first), season_of(last) + 1):
        end = min(last, Week(year, FIRST_WEEK - 1).startdate())
        sundays = pd.date_range(Week(year - 1, FIRST_WEEK).startdate(), end, freq="7D")
        seasons.append(Season(year, cases.reindex(sundays).to_numpy(float)))
    return seasons
