"""This module gives the two wave models their dimensions: kilometres and days."""

import dataclasses
import functools
import math

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.models.shape import Answers, Forcing, Model, Parameter, Solution, Table, Values
from geo_dengue.models.waves.profiles import METHODS
from geo_dengue.models.waves.simulation import front_positions, simulate
from geo_dengue.models.waves.speeds import Wave

_SNAPSHOTS = 5
_MOST_CELLS = 200_000


def _published_rate(default: float, meaning: str, symbol: str, low: float = 1e-6) -> Parameter:
    """Return a parameter for a published rate per day."""
    return Parameter(default, "1/day", meaning, symbol, "published", low, 1000)


_PARAMETERS = {
    "diffusion": Parameter(0.0125, "km²/day", "dispersal", "D", "published", 1e-6, 100),
    "wind": Parameter(0.05, "km/day", "drift towards +x", "v", "published", -100, 100),
    "laying": _published_rate(30, "eggs per female", "r"),
    "maturation": _published_rate(0.2, "of the aquatic stage", "gamma"),
    "adult_mortality": _published_rate(0.04, "deaths", "mu_1"),
    "aquatic_mortality": _published_rate(0.01, "deaths", "mu_2", 0),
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


def speed_unit(p: Values) -> float:
    """Return √(r D), the km/day in one unit of speed."""
    return math.sqrt(p.laying * p.diffusion)


def _length_unit(p: Values) -> float:
    """Return √(D/r), the kilometres in one unit of length."""
    return math.sqrt(p.diffusion / p.laying)


def wave_from_parameters(p: Values, nonlinear: bool = False) -> Wave:
    """Return the parameters without their dimensions."""
    return Wave(
        wind=float(p.wind / speed_unit(p)),
        maturation=float(p.maturation / p.laying),
        capacity_ratio=float(p.adult_capacity / p.aquatic_capacity),
        adult_mortality=float(p.adult_mortality / p.laying),
        aquatic_mortality=float(p.aquatic_mortality / p.laying),
        nonlinear=nonlinear,
    )


def _front_speeds(p: Values, wave: Wave) -> Answers:
    """Return the two fronts' speeds and the halting wind, in km/day. Negative is a retreat."""
    if wave.offspring <= 1:
        names = ["downwind_speed", "upwind_speed", "halting_wind"]
        return dict.fromkeys(names, "there is no front: the population dies out (R0 ≤ 1)")
    unit = speed_unit(p)
    direction = -1 if p.wind < 0 else 1
    downwind, _ = wave.minimum_speed(direction)
    upwind, _ = wave.minimum_speed(-direction)
    halting = "no wind halts this model's front" if wave.nonlinear else unit * wave.halting_wind
    return {
        "downwind_speed": unit * downwind,
        "upwind_speed": unit * upwind,
        "halting_wind": halting,
    }


def _thresholds(p: Values, nonlinear: bool) -> Answers:
    """Return the speeds, R0, and the densities behind the front."""
    wave = wave_from_parameters(p, nonlinear)
    adults, _, aquatic = wave.infested
    return {
        **_front_speeds(p, wave),
        "R0": wave.offspring,
        "adults_at_rest": adults * p.adult_capacity,
        "aquatic_at_rest": aquatic * p.aquatic_capacity,
    }


def _profile(p: Values, wave: Wave) -> Table:
    """Return the densities along the front whose speed is ``profile_speed``."""
    if wave.offspring <= 1:
        raise InputError(Message("model_runs.population_dies_out"))
    method = list(METHODS.values())[int(p.method)]
    profile = method(wave, p.profile_speed)
    return {
        "km": profile.positions * _length_unit(p),
        "adults": profile.points[:, 0] * p.adult_capacity,
        "aquatic": profile.points[:, 2] * p.aquatic_capacity,
    }


def _solve(p: Values, times: Floats, forcing: Forcing, nonlinear: bool) -> Solution:
    """Simulate an invasion from a central patch, and return its fronts and some snapshots."""
    wave = wave_from_parameters(p, nonlinear)
    cells = round(2 * p.length_km / p.cell_km)
    if not 4 <= cells <= _MOST_CELLS:
        raise InputError(Message("model_runs.bad_count_of_cells", most_cells=_MOST_CELLS))
    if p.patch_aquatic > p.aquatic_capacity:
        raise InputError(Message("model_runs.patch_over_capacity"))
    tables = {"profile": _profile(p, wave)} if p.profile_speed else {}
    km = (np.arange(cells) + 0.5 - cells / 2) * p.cell_km
    patch = [p.patch_adults / p.adult_capacity, p.patch_aquatic / p.aquatic_capacity]
    start = np.outer(patch, abs(km) <= p.patch_km)
    states = simulate(wave, start, p.cell_km / _length_unit(p), times * p.laying)
    half_infested = wave.infested[0] / 2
    snapshot_indices = set(np.linspace(0, len(times) - 1, _SNAPSHOTS).round())
    snapshots = {"km": km}
    rows = []
    for index, (adults, _) in enumerate(states):
        total = adults.sum() * p.adult_capacity * p.cell_km
        rows.append([*front_positions(km, adults, half_infested), total])
        if index in snapshot_indices:
            snapshots[f"day_{times[index]:g}"] = adults * p.adult_capacity
    left, right, totals = np.transpose(rows)
    series = {"day": times, "left_front_km": left, "right_front_km": right, "adults": totals}
    return Solution(series, {"densities": snapshots, **tables})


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
