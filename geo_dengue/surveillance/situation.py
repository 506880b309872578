"""What a week's bulletin says of one town."""

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats
from geo_dengue.surveillance.control_diagram import ControlDiagram, control_diagram
from geo_dengue.surveillance.outbreak import Outbreak
from geo_dengue.surveillance.outlook import Outlook, Series, outlook_of
from geo_dengue.surveillance.town import RiskMap

_LOW, _MIDDLE, _HIGH = 1, 3, 5  # the quantiles of the 80% interval, and the median
_CLEAR_CHANGE, _FEW_CASES = 1.2, 5
_CHECKED = 4  # weeks of past forecasts


@dataclass(frozen=True)
class Situation:
    as_of: datetime.date
    outlook: Outlook
    diagram: ControlDiagram | None
    checks: pd.DataFrame
    """Past forecasts of a week ahead: ``week_start``, ``low``, ``middle``, ``high``, ``cases``."""

    @property
    def population(self) -> float:
        return float(self.outlook.series.weeks.population[0])

    @property
    def estimated(self) -> Floats:
        """Each week's cases, with those still to be reported."""
        return np.asarray(self.outlook.past[0, :, _MIDDLE])

    @property
    def trend(self) -> str:
        """The next two weeks against the last two: ``rising``, ``falling`` or ``steady``."""
        last, coming = self.estimated[-2:].sum(), self.outlook.ahead[0, :2, _MIDDLE].sum()
        if abs(coming - last) < _FEW_CASES or last / _CLEAR_CHANGE < coming < last * _CLEAR_CHANGE:
            return "steady"
        return "rising" if coming > last else "falling"

    def summary(self) -> dict[str, object]:
        weeks = self.outlook.series.weeks
        return {
            "as_of": str(self.as_of),
            "week_start": str(weeks.sundays[-1].date()),
            "population": None if np.isnan(self.population) else self.population,
            "last_four_weeks": {
                "known": float(weeks.cases[-4:].sum()),
                "estimated": float(self.estimated[-4:].sum()),
            },
            "trend": self.trend,
            "stage": self.diagram and self.diagram.stage,
            "limit": self.diagram and self.diagram.limit,
        }


def situation_of(series: Series, as_of: datetime.date, limit: str) -> Situation:
    """The past forecasts are made again, from what was known then."""
    outlook, weeks = outlook_of(series), len(series.weeks.cases)
    estimated, checks = outlook.past[0, :, _MIDDLE], []
    for week in range(max(weeks - _CHECKED - 1, 4), weeks - 1):
        forecast = outlook_of(series.known_in(week)).ahead[0, 0, [_LOW, _MIDDLE, _HIGH]]
        checks.append((series.weeks.sundays[week].date(), *forecast, estimated[week]))
    table = pd.DataFrame(checks, columns=["week_start", "low", "middle", "high", "cases"])
    return Situation(
        as_of, outlook, control_diagram(estimated, series.weeks.population[0], limit), table
    )


def by_neighbourhood(risk: RiskMap, known: Outbreak, population: float) -> pd.DataFrame:
    """The last four weeks' ``cases`` and ``incidence``, the highest first, and the cases expected
    in the ``urgent`` blocks. Residents are scaled to the town's ``population``, if it is known."""
    table = pd.DataFrame(risk.table[["neighbourhood", "residents"]])
    table = table.assign(
        cases=known.by_area(known.ages < 28),
        urgent=risk.table["expected"] * risk.table["at_most_risk"],
    )
    if risk.place.is_whole_town and not np.isnan(population):
        table["residents"] *= population / table["residents"].sum()
    sums = table[table["neighbourhood"] != ""].groupby("neighbourhood").sum()
    return sums.assign(incidence=1e5 * sums["cases"] / sums["residents"]).sort_values(
        "incidence", ascending=False
    )


def trap_indices(readings: pd.DataFrame) -> dict[str, float]:
    """Of the last seven days with readings: the per cent positive (IPO), and the catch of each
    positive trap (IDO) and of each trap read (IDV)."""
    counts = readings["count"][~(readings["date"] <= readings["date"].max() - pd.Timedelta(days=7))]
    positive = int((counts > 0).sum())
    return {
        "traps": len(counts),
        "ipo": 100 * positive / len(counts),
        "ido": counts.sum() / max(positive, 1),
        "idv": counts.mean(),
    }
