"""The two wave models in kilometres and days."""

import dataclasses
import functools
import math

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.models.shape import Answers, Forcing, Model, Parameter, Solution, Table, Values
from geo_dengue.models.waves.profiles import METHODS
from geo_dengue.models.waves.simulation import edges, simulate
from geo_dengue.models.waves.speeds import Wave

_SNAPSHOTS = 5
_MOST_CELLS = 200_000


def _rate(default: float, meaning: str, symbol: str, low: float = 1e-6) -> Parameter:
    return Parameter(default, "1/day", meaning, symbol, "published", low, 1000)


_PARAMETERS = {
    "diffusion": Parameter(0.0125, "km²/day", "dispersal", "D", "published", 1e-6, 100),
    "wind": Parameter(0.05, "km/day", "drift towards +x", "v", "published", -100, 100),
    "laying": _rate(30, "eggs per female", "r"),
    "maturation": _rate(0.2, "of the aquatic stage", "gamma"),
    "adult_mortality": _rate(0.04, "deaths", "mu_1"),
    "aquatic_mortality": _rate(0.01, "deaths", "mu_2", 0),
    "adult_capacity": Parameter(25, "", "density", "k_1", "published", 1e-3),
    "aquatic_capacity": Parameter(100, "", "density", "k_2", "published", 1e-3),
    "patch_adults": Parameter(10, "", "starting density", "M0", "published"),
    "patch_aquatic": Parameter(50, "", "starting density", "A0", "published"),
    "patch_km": Parameter(1, "km", "half the starting patch's width", status="numerical"),
    "length_km": Parameter(10, "km", "half the domain's width", "L", "numerical", 1e-3),
    "cell_km": Parameter(0.01, "km", "the grid's spacing", "dx", "numerical", 1e-5),
    "profile_speed": Parameter(
        0, "", "c of a front to solve for, if not 0", "c", "numerical", -20, 20
    ),
    "method": Parameter(
        0, "", "for that profile", choices={name: float(i) for i, name in enumerate(METHODS)}
    ),
}


def dimensionless(p: Values, nonlinear: bool = False) -> Wave:
    wind, ratio = p.wind / math.sqrt(p.laying * p.diffusion), p.adult_capacity / p.aquatic_capacity
    gamma, *mortalities = (
        float(r / p.laying) for r in (p.maturation, p.adult_mortality, p.aquatic_mortality)
    )
    return Wave(float(wind), gamma, float(ratio), mortalities[0], mortalities[1], nonlinear)


def _thresholds(p: Values, nonlinear: bool) -> Answers:
    """Speeds are in km/day; a negative one upwind is a retreat."""
    wave, unit = dimensionless(p, nonlinear), math.sqrt(p.laying * p.diffusion)
    names = ["downwind_speed", "upwind_speed", "halting_wind"]
    answers: list[float | str] = ["there is no front: the population dies out (R0 ≤ 1)"] * 3
    if wave.offspring > 1:
        downwind = -1 if p.wind < 0 else 1
        halting = "no wind halts this model's front" if nonlinear else unit * wave.halting_wind
        answers = [unit * wave.slowest(downwind)[0], unit * wave.slowest(-downwind)[0], halting]
    adults, _, aquatic = wave.infested
    at_rest = {
        "adults_at_rest": adults * p.adult_capacity,
        "aquatic_at_rest": aquatic * p.aquatic_capacity,
    }
    return {**dict(zip(names, answers, strict=True)), "R0": wave.offspring, **at_rest}


def _profile(p: Values, wave: Wave) -> Table:
    if wave.offspring <= 1:
        raise InputError(Message("model_runs.no_front_solve"))
    profile = list(METHODS.values())[int(p.method)](wave, p.profile_speed)
    return {
        "km": profile.positions * math.sqrt(p.diffusion / p.laying),
        "adults": profile.points[:, 0] * p.adult_capacity,
        "aquatic": profile.points[:, 2] * p.aquatic_capacity,
    }


def _solve(p: Values, times: Floats, forcing: Forcing, nonlinear: bool) -> Solution:
    wave, cells = dimensionless(p, nonlinear), round(2 * p.length_km / p.cell_km)
    if not 4 <= cells <= _MOST_CELLS:
        raise InputError(Message("model_runs.length_km_cell_km", most_cells=_MOST_CELLS))
    if p.patch_aquatic > p.aquatic_capacity:
        raise InputError(Message("model_runs.patch_aquatic_cannot_exceed"))
    tables = {"profile": _profile(p, wave)} if p.profile_speed else {}
    km = (np.arange(cells) + 0.5 - cells / 2) * p.cell_km
    patch = [p.patch_adults / p.adult_capacity, p.patch_aquatic / p.aquatic_capacity]
    start, cell = (
        np.outer(patch, abs(km) <= p.patch_km),
        p.cell_km / math.sqrt(p.diffusion / p.laying),
    )
    shown = set(np.linspace(0, len(times) - 1, _SNAPSHOTS).round())
    rows, snapshots = [], {"km": km}
    for index, (adults, _) in enumerate(simulate(wave, start, cell, times * p.laying)):
        total = adults.sum() * p.adult_capacity * p.cell_km
        rows.append([*edges(km, adults, wave.infested[0] / 2), total])
        if index in shown:
            snapshots[f"day_{times[index]:g}"] = adults * p.adult_capacity
    columns = dict(
        zip(("left_front_km", "right_front_km", "adults"), np.transpose(rows), strict=True)
    )
    return Solution({"day": times, **columns}, {"densities": snapshots, **tables})


WAVE = Model(
    "wave",
    "An invasion front, with the wind",
    _PARAMETERS,
    {},
    None,
    days=16,
    source="Takahashi (2004); Yamashita (2018)",
    thresholds=functools.partial(_thresholds, nonlinear=False),
    charts={"fronts": ["right_front_km", "left_front_km"]},
    headline=["final_right_front_km", "final_left_front_km"],
    solver=functools.partial(_solve, nonlinear=False),
)
WAVE_NONLINEAR = dataclasses.replace(
    WAVE,
    name="wave-nonlinear",
    title="An invasion front whose drift grows with density",
    source="Yamashita (2018)",
    thresholds=functools.partial(_thresholds, nonlinear=True),
    solver=functools.partial(_solve, nonlinear=True),
)
