"""Every strategy again, under other values of what is uncertain."""

import functools
import threading
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from geo_dengue.base.progress import Progress
from geo_dengue.computing import cluster
from geo_dengue.domain.control import Application
from geo_dengue.language.messages import Message
from geo_dengue.neighbourhood.burden import percent_change
from geo_dengue.neighbourhood.coarse import CoarseModel, coarse_grid_of
from geo_dengue.neighbourhood.district import District
from geo_dengue.neighbourhood.evidence import ParameterEnsemble
from geo_dengue.scenarios.files import changed
from geo_dengue.scenarios.neighbourhood import CityScenario

_DRAWING = threading.Lock()  # rasterio swaps the process's warning filters while it draws


def _varied_scenario(scenario: CityScenario, factors: Mapping[str, float]) -> CityScenario:
    def scaled(pair: tuple[float, float] | None, name: str) -> tuple[float, float] | None:
        return pair and (pair[0] * factors[name], pair[1] * factors[name])

    lifespan, cost, wind = factors["lifespan"], factors["wolbachia_cost"], scenario.wind
    values: dict[str, object] = {
        "wind.day": scaled(wind.day, "drift"),
        "wind.night": scaled(wind.night, "drift"),
    }
    for name, land in scenario.classes:
        values[f"classes.{name}.diffusion"] = scaled(land.diffusion, "dispersal")
    if fixed := scenario.mosquito:
        values["mosquito.adult_mortality"] = fixed.adult_mortality / lifespan
        values["mosquito.adult_capacity"] = fixed.adult_capacity * factors["abundance"]
    if life := scenario.life:
        values["life.field_survival"] = life.field_survival * lifespan
        values["life.adults_per_hectare"] = life.adults_per_hectare * factors["abundance"]
    if dengue := scenario.dengue:
        values["dengue.away"] = min(dengue.away * factors["away"], 1)
    if own := scenario.releases:
        values["releases.fecundity_cost"] = min(own.fecundity_cost * cost, 1)
        values["releases.lifespan_cost"] = min(own.lifespan_cost * cost, 0.9)
        values["releases.blocking"] = max(1 - (1 - own.blocking) * factors["wolbachia_leak"], 0)
        values["releases.competitiveness"] = own.competitiveness * factors["competitiveness"]
    return changed(scenario, values)


def _averted(district: District, factors: Mapping[str, float]) -> list[float]:
    """The percent of the baseline's burden that each other strategy averts."""

    def varied(application: Application) -> Application:
        control = application.control
        if control.varied_by is None:
            return application
        strength = min(application.strength * factors[control.varied_by], control.dosing.ceiling)
        return replace(application, strength=strength)

    district = replace(district, scenario=_varied_scenario(district.scenario, factors))
    if "seed" in factors and (rules := district.scenario.dengue):
        random, notified = np.random.default_rng(int(factors["seed"])), {}
        for day, cases in district.notified.items():
            own = rules.reported * district.known_cases.get(day, 0)
            unreported = np.maximum(cases - own, 0) / rules.reported
            notified[day] = own + rules.reported * random.poisson(unreported)
        district = replace(district, notified=notified)
    with _DRAWING:
        coarse = CoarseModel(district, coarse_grid_of(district))
    with coarse:
        baseline, *others = (coarse.burden(list(map(varied, p))) for p in district.plans.values())
    return [-float(percent_change(each, baseline)) for each in others]


def run_ensemble(
    district: District, progress: Progress, *, redraw: bool = False
) -> ParameterEnsemble:
    """A Latin hypercube of factors, even in their logarithms. Strategies share each draw.
    With ``redraw``, each also has its own unreported infections, drawn round the known cases."""
    rules = district.scenario.uncertainty
    assert rules
    random, strata = np.random.default_rng(rules.seed), np.arange(rules.runs)
    draws = pd.DataFrame(
        {
            name: low
            * (high / low) ** random.permutation((strata + random.random(rules.runs)) / rules.runs)
            for name, (low, high) in rules.factors
        }
    )
    rows: list[list[float]] = []
    members = [dict(zip(draws.columns, row, strict=True)) for row in draws.to_numpy().tolist()]
    members = [each | {"seed": seed} for seed, each in enumerate(members)] if redraw else members
    for row in cluster.fan_out(functools.partial(_averted, district), members):
        rows.append(row)
        progress(
            Message("neighbourhood.other_parameters_run", count=len(rows)), len(rows) / rules.runs
        )
    averted = pd.DataFrame(rows, columns=list(district.plans)[1:])
    return ParameterEnsemble(draws, averted, coarse_grid_of(district).cell_size)
