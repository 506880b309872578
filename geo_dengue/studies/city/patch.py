"""One window of the grid, with its own fields and engine. A run on one machine has just one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geo_dengue.domain.area import Grid
from geo_dengue.domain.blocks import BlockSums
from geo_dengue.domain.control import KINDS, ControlFields, Plans
from geo_dengue.domain.fields import fields_from_land_use
from geo_dengue.domain.land_use import LandUse
from geo_dengue.domain.shapes import Shapes
from geo_dengue.domain.timing import Period
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.solver.aedes import Aedes
from geo_dengue.solver.engine import Engine
from geo_dengue.solver.stencil import Medium
from geo_dengue.solver.stepping import Pass
from geo_dengue.solver.windows import Window

HALO = 64
"""Cells, and so the stages that a patch can take before it needs its neighbours' values."""
_COEFFICIENT = {"fogging": "adulticide", "larvicide": "larvicide"}


def reaction_of(scenario: CityScenario) -> Aedes:
    return Aedes(**scenario.mosquito.model_dump(exclude={"per_capita"}))


@dataclass(frozen=True)
class District:
    """All that a patch is made from. It has vectors alone, so it is small."""

    scenario: CityScenario
    land_use: LandUse
    plans: Plans
    first_ground: Shapes | None
    """Where an invasion starts."""
    grid: Grid


class Survey(NamedTuple):
    has_land: bool
    hectares: dict[str, float]
    block_cells: NDArray[np.float64]


class Patch:
    """It computes a halo too, and reports on its ``window`` alone."""

    def __init__(self, district: District, place: tuple[Window, int | None]) -> None:
        window, threads = place
        scenario, grid = district.scenario, district.grid
        self._district, self._whole = district, window.grown(HALO, grid.shape)
        self._owned = window.within(self._whole)
        self._fields = fields = fields_from_land_use(
            district.land_use,
            grid.part(*self._whole.slices),
            scenario.classes,
            scenario.wind,
            self._owned,
        )
        self._land = fields.land[self._owned]
        self._blocks = BlockSums(district.land_use.blocks, grid.part(*window.slices), self._land)
        self._engine = Engine(
            Medium(grid.cell_size, fields.support, fields.diffusion, fields.land, fields.sea),
            reaction_of(scenario),
            fields.winds,
            scheme=scenario.solver.scheme,
            per_capita=scenario.mosquito.per_capita,
            dtype=scenario.solver.precision,
            threads=threads,
            owns=self._owned,
        )

    def close(self) -> None:
        self._engine.close()

    def survey(self) -> Survey:
        return Survey(bool(self._land.any()), self._fields.hectares, self._blocks.cells)

    def begin(
        self, strategy: str, densities: Sequence[Any] | None = None, last: Period | None = None
    ) -> None:
        """From the start; or from saved ``densities``, halo included, at the end of a period."""
        district, fields, scenario = self._district, self._fields, self._district.scenario
        if densities is None and district.first_ground is None:
            densities = _by_rows(
                reaction_of(scenario).equilibrium, fields.breeding, scenario.solver.precision
            )
        elif densities is None:
            share = fields.share_in(district.first_ground)
            densities = [
                share * (scenario.start.adults or 0),
                share * (scenario.start.aquatic or 0),
            ]
        self._engine.start(densities)
        self._engine.set(
            laying=np.where(fields.land, fields.breeding, 1) * scenario.mosquito.laying
        )
        self._engine.updates, self._engine.seconds = 0, 0.0
        self._control = ControlFields(
            district.plans[strategy], district.land_use, fields, scenario.houses
        )
        self._applied: dict[str, list[float]] = {kind: [] for kind in KINDS}
        self._sites: Any = 1.0
        if last:
            self.enter(last, is_replay=True)

    def enter(self, period: Period, is_replay: bool = False) -> None:
        """Set the period's treatments."""
        scenario, engine = self._district.scenario, self._engine
        self._wind = "night" if period.is_night and "night" in self._fields.winds else "day"
        for kind in KINDS:
            if (levels := self._control.levels(kind, period.begin, period.end)) == self._applied[
                kind
            ]:
                continue
            self._applied[kind], field = levels, self._control.at(kind, levels)
            if kind in _COEFFICIENT:
                engine.set(**{_COEFFICIENT[kind]: field})
                continue
            # Breeding sites go with the larvae in them, and come back empty.
            earlier, self._sites = self._sites, (1 - field).astype(scenario.solver.precision)
            if not is_replay:
                engine.kill("aquatic", np.maximum(1 - self._sites / earlier, 0))
            engine.set(aquatic_crowding=1 / (self._sites * scenario.mosquito.aquatic_capacity))

    def peaks(self) -> dict[str, float]:
        return self._engine.peaks(self._wind)

    def take(self, passes: Sequence[Pass], ends_span: bool) -> None:
        self._engine.take(passes, self._wind)
        if ends_span:
            self._engine.empty_the_sea()

    def send(self, window: Window) -> NDArray[Any]:
        """The densities there."""
        engine, part = self._engine, window.within(self._whole)
        return np.array([engine.density(field)[part] for field in engine.reaction.fields])

    def receive(self, window: Window, densities: NDArray[Any]) -> None:
        for field, values in zip(self._engine.reaction.fields, densities, strict=True):
            self._engine.density(field)[window.within(self._whole)] = values

    def census(self) -> tuple[dict[str, float], NDArray[np.float64]]:
        """The totals, and the adults by block."""
        return self._engine.totals(), self._blocks(self._engine.population("adults"))

    def accounts(self) -> dict[str, float]:
        """The ledger and the work done, since `begin`."""
        engine = self._engine
        return engine.ledger() | {"updates": engine.updates, "seconds": engine.seconds}

    def raster(self, name: str) -> NDArray[np.float32]:
        """A population, a kind of control or a field, with NaN off the land."""
        fields = self._fields
        if name in self._engine.reaction.fields:
            values = self._engine.population(name)
        elif name in KINDS:
            values = self._control.at(name)[self._owned]
        else:
            vectors: Mapping[str, Any] = {
                "support": [fields.support],
                "diffusion": fields.diffusion,
                **fields.winds,
            }
            key, axis = name.split("_")
            values = vectors[key][int(axis)][self._owned]
        return np.where(self._land, values, np.nan).astype(np.float32, copy=False)


def _by_rows(function: Any, values: NDArray[Any], dtype: str) -> list[NDArray[Any]]:
    """The function's two results, without its many temporaries at full size."""
    results = np.empty((2, *values.shape), dtype)
    for top in range(0, len(values), 256):
        results[:, top : top + 256] = function(values[top : top + 256])
    return list(results)
