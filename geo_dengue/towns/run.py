"""A finished network run."""

from dataclasses import dataclass
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats
from geo_dengue.scenarios.towns import NetworkScenario
from geo_dengue.towns.outcomes import TownOutcomes, onset_share, saved_days
from geo_dengue.towns.tables import series_table, totals_table

Share = TypeVar("Share", float, Floats)


@dataclass(frozen=True)
class NetworkRun:
    scenario: NetworkScenario
    towns: gpd.GeoDataFrame
    links: gpd.GeoDataFrame
    others: gpd.GeoSeries
    seeds: list[str]
    """The names of the towns where it starts; none if it starts from cases."""
    fit: dict[str, object] | None
    """What was fitted to earlier seasons, if anything."""
    outcomes: list[TownOutcomes]
    """The baseline, then the belt if there is one."""
    belt: dict[str, Any] | None
    seconds: float

    @property
    def days(self) -> int:
        return self.scenario.days

    @property
    def frame_days(self) -> list[int]:
        return saved_days(self.days, len(self.towns))

    @property
    def onset_share(self) -> float:
        return onset_share(self.scenario)

    @property
    def totals(self) -> pd.DataFrame:
        return totals_table(self.outcomes)

    @property
    def series(self) -> pd.DataFrame:
        return series_table(self.outcomes, self.frame_days, self.towns["ibge_code"])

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

    def measured(self, share: Share) -> Share:
        return share * (100 if self.scenario.is_published else 1e5 * self.reporting)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """In degrees, with a margin."""
        shapes = [*self.towns.geometry, *self.others]
        west, south, east, north = gpd.GeoSeries(shapes).total_bounds.tolist()
        margin = max(0.02, (0.05 if self.is_at_seats else 0.01) * (east - west))
        return west - margin, south - margin, east + margin, north + margin

    @property
    def telling_day(self) -> int:
        """The saved day to show first: the belt's, or when half the new outbreaks have begun."""
        reached = self.outcomes[0].reached
        day = np.argmax(reached >= (reached[0] + reached[-1]) / 2) or self.days
        return min(self.frame_days, key=lambda each: abs(each - (self.belt or {}).get("day", day)))
