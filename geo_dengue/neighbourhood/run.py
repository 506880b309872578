"""A finished neighbourhood run."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd

from geo_dengue.base.arrays import Floats, Plane, Reals
from geo_dengue.neighbourhood.burden import Measure, burden, percent_change, time_mean
from geo_dengue.neighbourhood.district import District
from geo_dengue.neighbourhood.evidence import ParameterEnsemble
from geo_dengue.neighbourhood.sizing import frame_days
from geo_dengue.scenarios.neighbourhood import CityScenario

FIELDS_FOLDER = "fields"
"""No strategy's folder may have this name."""


@dataclass(frozen=True)
class Outcome:
    """One strategy's results. The arrays have a row for each day, from day 0."""

    name: str
    folder: str
    """The name, made safe for files and columns."""
    treatments: list[dict[str, Any]]
    totals: dict[str, Floats]
    blocks: dict[str, Reals]
    """With a column for each block: ``adults``, which is ψM per hectare; and with dengue, for the
    saved days alone, the ``cases`` so far and the residents' mean ``reproduction`` number."""
    frames: dict[str, dict[int, Plane]]
    """Each map on each saved day, with NaN off the land."""
    controls: dict[str, Plane]
    """Each kind of treatment at full strength."""
    ledger: dict[str, float]

    def total(self, key: str) -> float:
        """Of the treatments' ``dose`` or ``cost``."""
        return float(sum(treatment[key] for treatment in self.treatments))

    def burden(self, measure: Measure) -> float:
        return float(burden(measure, self.totals[measure]))

    def mean_change(self, baseline: "Outcome", stage: str = "adults") -> float:
        return float(
            percent_change(time_mean(self.totals[stage]), time_mean(baseline.totals[stage]))
        )

    def final_change(self, baseline: "Outcome", stage: str = "adults") -> float:
        return float(percent_change(self.totals[stage][-1], baseline.totals[stage][-1]))


@dataclass(frozen=True)
class CityRun:
    district: District
    outcomes: list[Outcome]
    """The baseline first."""
    fields: dict[str, list[Plane]]
    """Each one's components."""
    totals: pd.DataFrame
    layers: dict[str, gpd.GeoDataFrame]
    hectares: dict[str, float]
    effort: dict[str, float]
    """The solver's ``cells``, ``updates``, ``seconds`` and ``tiles``."""
    ensemble: ParameterEnsemble | None

    @property
    def scenario(self) -> CityScenario:
        return self.district.scenario

    @property
    def measure(self) -> Measure:
        return self.district.measure

    @property
    def frame_days(self) -> list[int]:
        return frame_days(self.scenario)

    @property
    def is_schematic(self) -> bool:
        return self.scenario.area.source == "schematic"

    @property
    def is_established(self) -> bool:
        return bool(self.scenario.start.established)

    def averted(self, outcome: Outcome) -> float:
        """The percent of the baseline's burden."""
        burdens = outcome.burden(self.measure), self.baseline.burden(self.measure)
        return 0.0 - float(percent_change(*burdens))

    @property
    def baseline(self) -> Outcome:
        return self.outcomes[0]

    @property
    def days(self) -> int:
        return self.scenario.days

    @property
    def ranked(self) -> list[Outcome]:
        """The control strategies, starting with the one that averts the most."""
        return sorted(self.outcomes[1:], key=lambda outcome: -self.averted(outcome))

    @property
    def best(self) -> Outcome:
        return next(iter(self.ranked), self.baseline)

    def block_risk(self, outcome: Outcome) -> Reals:
        """What blocks are ranked by: expected cases, or else mean adults per hectare."""
        return burden(
            self.measure, outcome.blocks["cases" if self.measure == "cases" else "adults"]
        )

    def treated(self, outcome: Outcome) -> gpd.GeoDataFrame:
        return self.layers["treated"][self.layers["treated"]["strategy"] == outcome.name]
