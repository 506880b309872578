"""One window of the grid, with its own fields and engine. A run on one machine has just one."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geo_dengue.base.arrays import Reals
from geo_dengue.domain.blocks import BlockSums
from geo_dengue.domain.control import Application, ControlFields
from geo_dengue.domain.fields import Field, Fields, fields_from_land_use
from geo_dengue.domain.timing import Period
from geo_dengue.neighbourhood.burden import STAGES
from geo_dengue.neighbourhood.district import District
from geo_dengue.neighbourhood.transmission import Sum, Transmission
from geo_dengue.scenarios.controls import NUMBER, RATE, SHARE, is_treatment
from geo_dengue.solver.engine import Engine
from geo_dengue.solver.stencil import Medium
from geo_dengue.solver.stepping import Pass
from geo_dengue.solver.windows import Window

HALO = 64
"""Cells, and so the stages that a patch can take before it needs its neighbours' values."""
_FEWEST = 1e-3  # adults per hectare among which a share of carriers means anything


def medium_of(fields: Fields) -> Medium:
    return Medium(fields.grid.cell_size, fields.support, fields.diffusion, fields.land, fields.sea)


class Survey(NamedTuple):
    has_land: bool
    hectares: dict[str, float]
    block_cells: NDArray[np.float64]


class Patch:
    """It computes a halo too, and reports on its ``window`` alone."""

    engine: Engine

    def __init__(
        self,
        district: District,
        place: tuple[Window, int | None],
        make_engine: Callable[..., Engine] = Engine,
    ) -> None:
        (window, self._threads), scenario, grid = place, district.scenario, district.grid
        self._district, self._whole = district, window.grown(HALO, grid.shape)
        self._owned, self._make_engine = window.within(self._whole), make_engine
        own_grid, whole_grid = grid.part(*window.slices), grid.part(*self._whole.slices)
        self.fields = fields = fields_from_land_use(
            district.land_use, whole_grid, scenario.classes, scenario.wind, self._owned
        )
        self._land, blocks = fields.land[self._owned], district.land_use.blocks
        self._blocks = BlockSums(blocks, own_grid, self._land)
        self._capacity: Any = (
            district.capacity.on(whole_grid).astype("f4") if district.capacity else 1.0
        )
        people: Any = district.homes.density(whole_grid) if district.homes else None
        self._people = people
        self.transmission = Transmission(district, fields, people) if scenario.dengue else None
        if self.transmission:
            self._homes = BlockSums(blocks, own_grid, self._land, with_edges=True)
        self._settled: dict[str, Reals] = {}
        self._use_engine_for([])

    def close(self) -> None:
        self.engine.close()

    def _use_engine_for(self, plan: list[Application]) -> None:
        reaction, scenario = self._district.reaction(plan, 0), self._district.scenario
        if hasattr(self, "engine"):
            if self.engine.reaction.fields == reaction.fields:
                return
            self.close()
            del self.engine  # so that two are never in memory
        self.engine = self._make_engine(
            medium_of(self.fields),
            reaction,
            self.fields.winds,
            scheme=scenario.solver.scheme,
            per_capita=scenario.mosquito.per_capita if scenario.mosquito else True,
            dtype=scenario.solver.precision,
            threads=self._threads,
            owns=self._owned,
        )

    def survey(self) -> Survey:
        return Survey(bool(self._land.any()), self.fields.hectares, self._blocks.cells)

    def _first_densities(self) -> list[Any]:
        district, scenario = self._district, self._district.scenario
        if self._settled:
            return [self._settled.get(field, 0.0) for field in self.engine.reaction.fields]
        if district.first_ground is None:
            equilibrium = district.first_reaction().equilibrium
            stages = _by_rows(equilibrium, self.fields.breeding, scenario.solver.precision)
            for stage in stages if district.capacity else ():
                stage *= self._capacity
        else:
            share = self.fields.share_in(district.first_ground)
            stages = [share * (scenario.start.adults or 0), share * (scenario.start.aquatic or 0)]
        named: dict[str, Any] = dict(zip(STAGES, stages, strict=True))
        named["susceptible"] = self.transmission and self.transmission.susceptible
        return [named.get(field, 0.0) for field in self.engine.reaction.fields]

    def settle(self) -> None:
        """Make the mosquitoes and people as they are now the start of every later run."""
        fields = (field for field in self.engine.reaction.fields if field != "infected")
        self._settled = {field: self.engine.density(field).copy() for field in fields}

    def begin(
        self,
        plan: list[Application],
        densities: Sequence[Any] | None = None,
        last: Period | None = None,
    ) -> None:
        """From the start; or from saved ``densities``, halo included, at the end of a period."""
        district, fields, self._plan = self._district, self.fields, plan
        self._use_engine_for(plan)
        engine = self.engine
        engine.reaction = district.reaction(plan, 0)
        engine.start(self._first_densities() if densities is None else densities)
        self._set_laying(1)
        if self.transmission:
            engine.set(**self.transmission.coefficients)
        engine.updates, engine.seconds = 0, 0.0
        self._control = ControlFields(plan, district.land_use, fields, district.scenario.houses)
        self._applied: dict[str, list[float]] = {}
        self._set_sites(1.0)
        if last:
            self._treat(last, is_replay=True)

    def _set_laying(self, share: Any) -> None:
        """Let the females lay this share of the eggs that the land allows."""
        breeding = np.where(self.fields.land, self.fields.breeding, 1)
        self.engine.set(laying=breeding * self.engine.reaction.coefficients["laying"] * share)

    def _set_sites(self, share: Any) -> None:
        """Leave the larvae this share of their breeding sites."""
        self._sites = share
        crowding = self.engine.reaction.coefficients["aquatic_crowding"]
        self.engine.set(aquatic_crowding=crowding / (share * self._capacity))

    def _remove_sites(self, removed: Field, is_replay: bool) -> None:
        """Take a share of the breeding sites away with the larvae in them. They come back empty."""
        earlier = self._sites
        self._set_sites((1 - removed).astype(self._district.scenario.solver.precision))
        if is_replay:  # the saved densities have lost those larvae already
            return
        for stage in self.engine.reaction.fields:
            if stage.endswith("aquatic"):
                self.engine.kill(stage, np.maximum(1 - self._sites / earlier, 0))

    def _treat(self, period: Period, is_replay: bool = False) -> None:
        """Give the engine each target's treatments for the period, where they have changed."""
        for target in (*RATE.targets, *SHARE.targets):
            levels = self._control.levels(target, period.begin, period.end)
            if levels == self._applied.get(target, []):
                continue
            self._applied[target] = levels
            strength = self._control.at_levels(target, levels)
            if target == "sites":
                self._remove_sites(strength, is_replay)
            elif target == "laying":
                self._set_laying(1 - strength)
            else:
                self.engine.set(**{target: strength})

    def enter(self, period: Period) -> dict[str, float]:
        """Set the period's weather and treatments, and let in its mosquitoes and cases. Returns
        this patch's part of the coefficients that `mix` needs."""
        engine = self.engine
        engine.reaction = self._district.reaction(self._plan, period.begin)
        self._wind = "night" if period.is_night and "night" in self.fields.winds else "day"
        self._treat(period)
        for target in NUMBER.targets:
            for population in self._control.released(target, period.begin):
                engine.release(target, population)
        if not self.transmission:
            return {}
        self.transmission.seed(engine, period)
        return self._totals(self.transmission.elsewhere(engine.reaction))

    def mix(self, coefficients: Mapping[str, float]) -> None:
        self.engine.set(**coefficients)

    def peaks(self) -> dict[str, float]:
        return self.engine.peaks(self._wind)

    def take(self, passes: Sequence[Pass], ends_span: bool) -> None:
        self.engine.take(passes, self._wind)
        if ends_span:
            self.engine.empty_the_sea()

    def send(self, window: Window) -> Reals:
        """The densities there."""
        engine, part = self.engine, window.within(self._whole)
        return np.array([engine.density(field)[part] for field in engine.reaction.fields])

    def receive(self, window: Window, densities: Reals) -> None:
        for field, values in zip(self.engine.reaction.fields, densities, strict=True):
            self.engine.density(field)[window.within(self._whole)] = values

    def quantities(self) -> dict[str, Sum]:
        """What is followed day by day."""
        district, dengue = self._district, self._district.scenario.dengue
        sums: dict[str, Sum] = {stage: [(stage, None)] for stage in STAGES}
        for name in ("carriers", "sterile_males") if district.has_releases else ():
            sums[name] = [(name, None)] if name in self.engine.reaction.fields else []
        if district.homes:
            # Adults per hectare round the average resident: ∫ψM·N / ∫N.
            sums["near_people"] = [("adults", self._people / district.homes.total)]
        return sums | ({"cases": [("infected", dengue.reported)]} if dengue else {})

    def _totals(self, sums: Mapping[str, Sum]) -> dict[str, float]:
        return {name: sum(self.engine.total(*part) for part in sums[name]) for name in sums}

    def census(self) -> tuple[dict[str, float], NDArray[np.float64]]:
        """The `quantities`, and the adults by block."""
        return self._totals(self.quantities()), self._blocks(self.engine.population("adults"))

    def dengue_by_block(self) -> NDArray[np.float64]:
        """Three rows: residents, their cases so far, and the sum of their reproduction numbers."""
        rules = self._district.scenario.dengue
        assert self.transmission and rules
        people, cases = self._people[self._owned], self.engine.population("infected")
        spreading = people * self.transmission.reproduction(self.engine)[self._owned]
        sums = [self._homes(each)[0] for each in (people, rules.reported * cases, spreading)]
        return np.asarray(np.multiply(sums, self.fields.grid.cell_hectares))

    def accounts(self) -> dict[str, float]:
        """The ledger and the work done, since `begin`."""
        engine = self.engine
        return engine.ledger() | {"updates": engine.updates, "seconds": engine.seconds}

    def raster(self, name: str) -> NDArray[np.float32]:
        """A map of the day, a kind of control or a field, with NaN off the land."""
        values = self.engine.population(name) if name in STAGES else self._map(name)[self._owned]
        return np.where(self._land, values, np.nan).astype(np.float32, copy=False)

    def _map(self, name: str) -> Any:
        fields, engine = self.fields, self.engine
        if is_treatment(name):
            return self._control.at_full_strength(name)
        if name == "reproduction" and self.transmission:
            return self.transmission.reproduction(engine)
        if name == "wolbachia":
            carriers = engine.density("carriers") if "carriers" in engine.reaction.fields else 0
            return np.clip(100 * carriers / np.maximum(engine.density("adults"), _FEWEST), 0, 100)
        planes: Mapping[str, Any] = {
            "support": [fields.support],
            "capacity": [self._capacity],
            "people": [self._people],
            "diffusion": fields.diffusion,
            **fields.winds,
        }
        key, axis = name.split("_")
        return planes[key][int(axis)]


def _by_rows(function: Any, values: Reals, dtype: str) -> list[Reals]:
    """The function's two results, without its many temporaries at full size."""
    results = np.empty((2, *values.shape), dtype)
    for top in range(0, len(values), 256):
        results[:, top : top + 256] = function(values[top : top + 256])
    return list(results)
