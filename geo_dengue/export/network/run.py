"""A finished network run, as the writers see it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
from numpy.typing import NDArray

from geo_dengue.notices import Notice
from geo_dengue.scenarios.towns import NetworkScenario

LAYERS_FILE = "cities.gpkg"
Values = NDArray[Any]


@dataclass(frozen=True)
class Outcome:
    """One strategy's results. An ensemble's are means, but for the median onset of the runs that
    have one; its intervals hold 90% of the runs."""

    name: str
    removed: Values
    """The share of each town that has had dengue, shaped (saved days, towns)."""
    totals: Values
    """The people who have, on every day."""
    reached: Values
    """The towns past their onset, on every day."""
    onsets: Values
    chance: Values | None = None
    onset_interval: Values | None = None
    removed_interval: Values | None = None
    totals_interval: Values | None = None


@dataclass(frozen=True)
class NetworkRun:
    folder: Path
    title: str
    scenario: NetworkScenario
    towns: gpd.GeoDataFrame
    links: gpd.GeoDataFrame
    others: gpd.GeoSeries
    seeds: list[str]
    """The names of the towns where it starts; none if it starts from cases."""
    is_fitted: bool
    onset_share: float
    frame_days: list[int]
    outcomes: list[Outcome]
    """The baseline, then the belt if there is one."""
    belt: dict[str, Any] | None
    notices: list[Notice]

    @property
    def days(self) -> int:
        return self.scenario.days

    @property
    def is_at_seats(self) -> bool:
        return bool((self.towns.geom_type == "Point").all())

    @property
    def measure(self) -> str:
        """What the maps show: the thesis's percentage, or the health offices' incidence."""
        return "removed" if self.scenario.is_published else "incidence"

    @property
    def reporting(self) -> float:
        return 1.0 if self.scenario.is_published else self.scenario.scaled.reporting

    def measured(self, share: Any) -> Any:
        return share * (100 if self.scenario.is_published else 1e5 * self.reporting)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """In degrees, with a margin."""
        shapes = np.append(self.towns.geometry.array, self.others.array)
        west, south, east, north = gpd.GeoSeries(shapes).total_bounds.tolist()
        margin = max(0.02, (0.05 if self.is_at_seats else 0.01) * (east - west))
        return west - margin, south - margin, east + margin, north + margin

    @property
    def telling_day(self) -> int:
        """The saved day to show first: the belt's, or when half the new outbreaks have begun."""
        reached = self.outcomes[0].reached
        day = np.argmax(reached >= (reached[0] + reached[-1]) / 2) or self.days
        return min(self.frame_days, key=lambda each: abs(each - (self.belt or {}).get("day", day)))
