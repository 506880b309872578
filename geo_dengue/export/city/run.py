"""A finished neighbourhood run, as the writers see it."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import geopandas as gpd
import numpy as np
from numpy.typing import NDArray

from geo_dengue.export.city.evidence import Ensemble, TrapReport
from geo_dengue.export.geotiff import Georeference, Peak
from geo_dengue.export.scales import SERIES_COLOURS, Scale
from geo_dengue.notices import Notice

STAGES = ("adults", "aquatic")
LAYERS_FILE = "layers.gpkg"
SERIES_FILE = "series.nc"
_RAMPS = {"adults": ("YlOrBr", "#4d1a04"), "aquatic": ("YlGnBu", "#081d58")}

Measure = Literal["adults", "near_people", "cases"]


def percent_change(value: Any, reference: Any) -> Any:
    """Zero where the reference is zero."""
    ratio = np.divide(value, reference, out=np.ones(np.shape(value)), where=reference != 0)
    return 100 * (ratio - 1)


def time_mean(daily: NDArray[Any]) -> Any:
    """The mean over the run of values at each day's dawn, by the trapezoidal rule."""
    return np.trapezoid(daily, axis=0) / (len(daily) - 1)


def burden(measure: Measure, daily: NDArray[Any]) -> Any:
    """What control is to lower: the cases by the end, or the adults over the run."""
    return daily[-1] if measure == "cases" else time_mean(daily)


@dataclass(frozen=True)
class Outcome:
    """One strategy's results. The arrays have a row for each day, from day 0."""

    name: str
    folder: str
    treatments: list[dict[str, Any]]
    totals: dict[str, NDArray[np.float64]]
    blocks: dict[str, NDArray[np.float32]]
    """With a column for each block: ``adults``, which is ψM per hectare; and with dengue, for the
    saved days alone, the ``cases`` so far and the residents' mean ``reproduction`` number."""
    peaks: dict[str, Peak]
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


class Band(NamedTuple):
    """One band of a written raster, and how to show it."""

    key: str
    """Its name in the language files."""
    file: str
    number: int
    scale: Scale
    is_blank: bool = False


@dataclass(frozen=True)
class CityRun:
    folder: Path
    title: str
    is_schematic: bool
    is_established: bool
    start_date: datetime.date | None
    currency: str
    where: Georeference
    frame_days: list[int]
    outcomes: list[Outcome]
    """The baseline first."""
    field_bands: list[Band]
    control_bands: dict[str, list[Band]]
    layers: dict[str, gpd.GeoDataFrame]
    notices: list[Notice]
    measure: Measure
    note: str | None
    traps: TrapReport | None
    ensemble: Ensemble | None

    @property
    def maps(self) -> list[str]:
        return list(self.baseline.peaks)

    def averted(self, outcome: Outcome) -> float:
        """The percent of the baseline's burden."""
        burdens = outcome.burden(self.measure), self.baseline.burden(self.measure)
        return 0.0 - float(percent_change(*burdens))

    @property
    def baseline(self) -> Outcome:
        return self.outcomes[0]

    @property
    def days(self) -> int:
        return self.frame_days[-1]

    @property
    def ranked(self) -> list[Outcome]:
        """The control strategies, starting with the one that averts the most."""
        return sorted(self.outcomes[1:], key=lambda outcome: -self.averted(outcome))

    @property
    def best(self) -> Outcome:
        return next(iter(self.ranked), self.baseline)

    def telling_day(self, days: list[int], outcome: Outcome | None = None) -> int:
        """Of ``days``, the one to show first: when a strategy (the best, unless given) differs
        most from the baseline; without one, when an invasion is half done; else the last."""
        adults = self.baseline.totals["adults"]
        if self.measure == "cases":
            return days[-1]
        if self.ranked:
            fewer = adults - (outcome or self.best).totals["adults"]
            return max(days[::-1], key=lambda day: fewer[day])
        if self.is_established:
            return days[-1]
        return min(days[1:], key=lambda day: abs(adults[day] - adults.max() / 2))

    @property
    def telling_view(self) -> str:
        """A cut of a few percent in an established population is lost in the scale of adults."""
        return "change" if self.ranked and self.is_established else "adults"

    @property
    def change_scale(self) -> Scale:
        return Scale.change(self.scale("adults").edges[-2])

    def colour(self, outcome: Outcome) -> str:
        index = [each.name for each in self.outcomes].index(outcome.name)
        return SERIES_COLOURS[index and 1 + (index - 1) % (len(SERIES_COLOURS) - 1)]

    def peak(self, stage: str) -> Peak:
        return Peak(*np.max([outcome.peaks[stage] for outcome in self.outcomes], axis=0).tolist())

    def scale(self, stage: str) -> Scale:
        """The same for every day and strategy. Wind piles adults up in a few corners, which get
        a class of their own so that they do not wash out the rest of the map."""
        if stage == "wolbachia":
            return Scale.linear(100, "GnBu", classes=10, clear_zero=True)
        if stage == "reproduction":
            return Scale.round_one()
        if stage == "cases":
            most = max(each.blocks["cases"].max(initial=0) for each in self.outcomes)
            return Scale.of_counts(float(most), "Reds")
        ramp, darkest = _RAMPS[stage]
        peak = self.peak(stage)
        scale = Scale.linear(peak.common or peak.highest, ramp, clear_zero=True)
        return scale.reaching(peak.highest, darkest)

    def stage_band(self, outcome: Outcome, stage: str, day: int) -> Band:
        file = f"{outcome.folder}/{stage}.tif"
        return Band(stage, file, self.frame_days.index(day) + 1, self.scale(stage))

    def treated(self, outcome: Outcome) -> gpd.GeoDataFrame:
        return self.layers["treated"][self.layers["treated"]["strategy"] == outcome.name]
