"""Driving the engine through one strategy."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from geo_dengue.domain.control import KINDS, Application, ControlFields
from geo_dengue.domain.fields import Fields
from geo_dengue.domain.land_use import LandUse
from geo_dengue.domain.timing import periods
from geo_dengue.domain.zones import ground_of
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.solver.aedes import Aedes
from geo_dengue.solver.engine import Engine
from geo_dengue.solver.stencil import Medium

_COEFFICIENT = {"fogging": "adulticide", "larvicide": "larvicide"}


def reaction_of(scenario: CityScenario) -> Aedes:
    return Aedes(**scenario.mosquito.model_dump(exclude={"per_capita"}))


def engine_for(scenario: CityScenario, fields: Fields) -> Engine:
    medium = Medium(
        fields.grid.cell_size, fields.support, fields.diffusion, fields.land, fields.sea
    )
    return Engine(
        medium,
        reaction_of(scenario),
        fields.winds,
        scheme=scenario.solver.scheme,
        per_capita=scenario.mosquito.per_capita,
        dtype=scenario.solver.precision,
    )


def starting_densities(
    scenario: CityScenario, land_use: LandUse, fields: Fields, drawn: Mapping[int, Any]
) -> list[Any]:
    """M and A on day 0."""
    start = scenario.start
    if start.established:
        densities = reaction_of(scenario).equilibrium(fields.breeding)
        return [density.astype(scenario.solver.precision) for density in densities]
    share = fields.share_in(ground_of(start, land_use, drawn, "The start").shapes)
    return [share * (start.adults or 0), share * (start.aquatic or 0)]


def run_days(
    engine: Engine,
    scenario: CityScenario,
    fields: Fields,
    start: list[Any],
    plan: list[Application],
    control: ControlFields,
) -> Iterator[int]:
    """Advance the engine, pausing at the dawn of each day from 0, before that day's treatments."""
    mosquito = scenario.mosquito
    engine.start(start)
    engine.set(laying=np.where(fields.land, fields.breeding, 1) * mosquito.laying)
    yield 0

    applied: dict[str, list[float]] = {kind: [] for kind in KINDS}
    sites: Any = 1.0
    timings = [application.timing for application in plan]
    for period in periods(timings, scenario.days, scenario.wind.day_hours / 24):
        for kind in KINDS:
            if (levels := control.levels(kind, period.begin, period.end)) == applied[kind]:
                continue
            applied[kind], field = levels, control.at(kind, levels)
            if kind in _COEFFICIENT:
                engine.set(**{_COEFFICIENT[kind]: field})
                continue
            # Breeding sites go with the larvae in them, and come back empty.
            earlier, sites = sites, (1 - field).astype(scenario.solver.precision)
            engine.kill("aquatic", np.maximum(1 - sites / earlier, 0))
            engine.set(aquatic_crowding=1 / (sites * mosquito.aquatic_capacity))
        is_night = period.is_night and "night" in fields.winds
        engine.advance(period.end - period.begin, "night" if is_night else "day")
        if period.end == int(period.end):
            yield int(period.end)
