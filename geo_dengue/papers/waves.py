"""This module checks the fronts of Takahashi (2004) and Yamashita (2018), each in chapter 2.

O is the empty state, B the infested one, and P the point where a front is half-way between them.
"""

import functools
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from geo_dengue.base.arrays import Floats
from geo_dengue.export.plots import Plot, over
from geo_dengue.models.analysis import sensitivities
from geo_dengue.models.running import solve
from geo_dengue.models.shape import Model, Solution
from geo_dengue.models.waves.model import WAVE, WAVE_NONLINEAR, speed_unit, wave_from_parameters
from geo_dengue.models.waves.profiles import METHODS, profile_by_collocation
from geo_dengue.models.waves.speeds import Wave
from geo_dengue.papers.checks import Chart, Check, Claim, Findings, printed

_DEFAULTS = WAVE.values({})
_FIRST_MODEL = wave_from_parameters(_DEFAULTS)
_SECOND_MODEL = _FIRST_MODEL._replace(nonlinear=True)
_ROUNDED = Wave(0.08164, 0.00666, 0.25, 0.00133, 0.000333)  # as Yamashita prints them
_KM_PER_DAY = speed_unit(_DEFAULTS)
_EMPTY = np.zeros(3)
_formula_check = functools.partial(Check, within=1e-5)


def _first_model_with(names: str, value: float) -> Wave:
    """Return the first model with each of ``names``, which spaces separate, set to ``value``."""
    changes: dict[str, Any] = dict.fromkeys(names.split(), value)
    return _FIRST_MODEL._replace(**changes)


def _minimum_speeds(names: str, values: Iterable[float], direction: int = 1) -> list[float]:
    """Return the minimum speed with the parameters ``names`` at each of ``values``."""
    return [_first_model_with(names, value).minimum_speed(direction)[0] for value in values]


def _speed_findings() -> Findings:
    """Check the minimum speed, and how it follows each parameter."""
    down = _FIRST_MODEL.minimum_speed()
    calm = _SECOND_MODEL.minimum_speed()
    up = _FIRST_MODEL.minimum_speed(-1)
    yield Check("R0", _FIRST_MODEL.offspring, "714.2857", printed("714"), within=1e-4)
    yield Check(
        "m*, a*",
        _FIRST_MODEL.infested[::2],
        "0.951048 0.971401",
        printed("0.951, 0.971"),
        within=1e-6,
    )
    yield _formula_check(
        "Minimum speed downwind, and its decay rate", down, "0.514260 0.287700", printed("0.514")
    )
    yield _formula_check("The same without wind", calm, "0.451542 0.299954", printed("0.45"))
    yield _formula_check(
        "The same upwind",
        up,
        "0.391507 0.313917",
        printed("0.40 (Takahashi), 0.391 (Yamashita)", "the first is 2% high", of=(0, 0)),
    )
    yield _formula_check(
        "Those three in km/day",
        [_KM_PER_DAY * each[0] for each in (down, calm, up)],
        "0.314918 0.276512 0.239748",
        printed("0.32, -, 0.25", "2% and 4% high", of=(0, 2)),
    )
    yield _formula_check(
        "Halting wind, and in km/day",
        [_FIRST_MODEL.halting_wind, _FIRST_MODEL.halting_wind * _KM_PER_DAY],
        "1.950433 1.194392",
        printed("1.95"),
    )
    yield _formula_check(
        "Speed at ν = 0.5, 1, 2",
        _minimum_speeds("wind", (0.5, 1, 2)),
        "0.863973 1.315691 2.261926",
        Claim("nearly linear", lambda a, b, c: abs((c - b) / (2 * (b - a)) - 1) < 0.1),
    )
    yield Check(
        "Upwind at ν = 0.5, 1, 1.5, 2, 3",
        _minimum_speeds("wind", (0.5, 1, 1.5, 2, 3), -1),
        "0.147271 0.030475 0.005769 -0.000344 -0.004079",
        Claim(
            "changes sign slowly",
            lambda *speeds: [speeds[0] > 0 > speeds[-1], -speeds[-1] < speeds[0] / 10],
        ),
        within=1e-6,
    )
    yield _formula_check(
        "Speed at γ = 0.001, 0.05, 0.25, 1",
        _minimum_speeds("maturation", (0.001, 0.05, 0.25, 1)),
        "0.342334 0.798699 1.121923 1.455556",
        printed("about 0.8 at the second", of=[1]),
    )
    yield _formula_check(
        "Speed at μ1 = 0.05, 0.25, 0.5",
        _minimum_speeds("adult_mortality", (0.05, 0.25, 0.5)),
        "0.387356 0.108012 0.032663",
        Claim("flattens past 0.25", lambda a, b, c: b - c < (a - b) / 2),
    )
    yield _formula_check(
        "Speed at μ2 = 0.05, 0.25, 0.5",
        _minimum_speeds("aquatic_mortality", (0.05, 0.25, 0.5)),
        "0.477742 0.365330 0.291995",
        Claim(
            "a weaker effect than μ1",
            lambda *speeds: np.greater(
                speeds, _minimum_speeds("adult_mortality", (0.05, 0.25, 0.5))
            ),
        ),
    )
    both = "adult_mortality aquatic_mortality"
    critical_mortality = brentq(lambda rate: _first_model_with(both, rate).offspring - 1, 0.01, 1)
    yield _formula_check(
        "Speed at μ1 = μ2 = 0.01, 0.05; where R0 = 1",
        [*_minimum_speeds(both, (0.01, 0.05)), critical_mortality],
        "0.482566 0.311394 0.078384",
        Claim("a strong effect", lambda a, b, _: b < 0.75 * a),
    )
    rows = sensitivities(WAVE, {}, np.zeros(1))
    elasticities = {
        row["parameter"]: row["elasticity"] for row in rows if row["measure"] == "downwind_speed"
    }
    names = ("diffusion", "wind", "maturation", "laying", "adult_mortality", "aquatic_mortality")
    yield Check(
        "Elasticity of the speed to D, v, γ, r, μ1, μ2",
        [elasticities[name] for name in names],
        "0.4379 0.1243 0.2178 0.2276 -0.0071 -0.0005",
        within=1e-4,
    )
    yield _formula_check(
        "Its elasticity to the breeding sites, k2",
        elasticities["aquatic_capacity"],
        "0.0000",
        Claim(
            "removing them slows the front",
            lambda elasticity: elasticity > 1e-3,
            "the capacities cancel from the speed; only the density behind the front falls",
        ),
    )


def _speed_chart() -> Chart:
    """Return the minimum speed against each rate, and against the wind."""
    rates = np.linspace(0.001, 0.5, 80)
    winds = np.linspace(0, 3, 80)
    curves = {"γ": "maturation", "μ1": "adult_mortality", "μ2": "aquatic_mortality"}
    return Chart(
        "The minimum speed, without dimensions (Takahashi's Figs 2.8 to 2.13).",
        [
            over(
                "Against each rate",
                "rate",
                rates,
                {label: _minimum_speeds(name, rates) for label, name in curves.items()},
            ),
            over(
                "Against the wind",
                "ν",
                winds,
                {
                    "downwind": _minimum_speeds("wind", winds),
                    "upwind": _minimum_speeds("wind", winds, -1),
                },
            ),
        ],
    )


def _eigenvalues(wave: Wave, point: Floats, speed: float) -> NDArray[np.complex128]:
    """Return the eigenvalues at a rest point, by rising real part."""
    return np.sort_complex(np.linalg.eigvals(wave.jacobian(point, speed)).astype(complex))


def _rest_point_findings() -> Findings:
    """Check the eigenvalues at O and at B."""
    second = _ROUNDED._replace(nonlinear=True)
    infested = _ROUNDED.infested
    yield _formula_check(
        "Eigenvalues at O, c = −0.4082",
        _eigenvalues(_ROUNDED, _EMPTY, -0.4082).real,
        "-0.167325 0.249032 0.391001",
        printed("0.2490, 0.3910", of=(1, 2)),
    )
    rates, vectors = np.linalg.eig(_ROUNDED.jacobian(_EMPTY, -0.4082))
    yield Check(
        "Their eigenvectors",
        abs(vectors.T[np.argsort(rates)[1:]]).ravel(),
        "0.3966 0.0988 0.9126 0.5420 0.2119 0.8133",
        printed("0.3966, 0.0988, 0.9126, 0.5420, 0.2119, 0.8133"),
        within=1e-4,
    )
    yield _formula_check(
        "At B",
        _eigenvalues(_ROUNDED, infested, -0.4082).real,
        "-0.599676 -0.050297 0.540174",
        printed("−0.6121, −0.0503", "the first comes of using a* for m*"),
    )
    slip = "the printed Jacobians are the first model's"
    yield _formula_check(
        "Second model at O, c = −0.4531",
        _eigenvalues(second, _EMPTY, -0.4531).real,
        "-0.163353 0.279283 0.321737",
        printed("0.1999, 0.4743", slip, of=(1, 2)),
    )
    yield _formula_check(
        "Second model at B",
        _eigenvalues(second, infested, -0.4531).real,
        "-0.540253 -0.041785 0.650218",
        printed("−0.5403, −0.0467", slip),
    )
    yield _formula_check(
        "At O, c = 0.5389",
        _eigenvalues(_FIRST_MODEL, _EMPTY, 0.5389).real,
        "-0.376379 -0.218262 0.150380",
        Claim("real", lambda *_: np.isreal(_eigenvalues(_FIRST_MODEL, _EMPTY, 0.5389))),
    )
    yield _formula_check(
        "At B, c = 0.5389",
        _eigenvalues(_FIRST_MODEL, _FIRST_MODEL.infested, 0.5389).real,
        "-0.510563 0.053268 0.454233",
        Claim("two positive", lambda a, b, c: a < 0 < min(b, c)),
    )
    _, pair, third = _eigenvalues(_FIRST_MODEL, _EMPTY, 0.38)
    yield _formula_check(
        "At O, c = 0.38: a pair's two parts, and the third",
        [pair.real, pair.imag, third.real],
        "-0.239268 0.175960 0.198607",
        Claim("a complex pair", lambda _, imaginary, __: imaginary > 1e-6),
    )
    speeds = np.concatenate([np.linspace(-1, -0.15, 80), np.linspace(0.15, 1, 80)])
    panels = []
    for name, point in {"O": _EMPTY, "B": _FIRST_MODEL.infested}.items():
        parts = np.ravel([_eigenvalues(_FIRST_MODEL, point, speed).real for speed in speeds])
        panels.append(Plot(f"At {name}", "c", {"": (speeds.repeat(3), parts)}, marks="."))
    yield Chart("Real parts of the eigenvalues (Yamashita's Figs 14, 15).", panels)


def _profile_findings() -> Findings:
    """Check the fronts' shapes, by all three methods."""
    slope = "h is the front's slope, and cannot be 0"
    for wave, speed, expected, claim in (
        (_FIRST_MODEL, -0.4082, "0.285241 0.025900 0.671996", printed("0.2847, 0, 0.6726", slope)),
        (_SECOND_MODEL, -0.4531, "0.292189 0.024502 0.665194", printed("0.2962, 0, 0.6613", slope)),
        (_SECOND_MODEL, 0.4534, "0.307379 -0.029839 0.650322", printed("0.3096, 0, 0.6482", slope)),
        (_FIRST_MODEL, 0.5389, "0.310670 -0.025557 0.647100", printed("0.3106, 0, 0.6473", slope)),
    ):
        profiles = {name: method(wave, speed) for name, method in METHODS.items()}
        for name, profile in profiles.items():
            model = "second" if wave.nonlinear else "first"
            yield Check(
                f"P by {name}, {model} model, c = {speed}",
                profile.crossing,
                expected,
                claim if name == "section" else None,
                within=1e-4,
            )
    slow = profile_by_collocation(_FIRST_MODEL, 0.38)
    fast = profile_by_collocation(_FIRST_MODEL, 0.52)
    yield Check("P, c = 0.52", fast.crossing, "0.311709 -0.026553 0.646083", within=1e-4)
    yield _formula_check(
        "Lowest m, c = 0.38",
        slow.points[:, 0].min(),
        "-0.002624",
        Claim("negative", lambda lowest: lowest < 0),
    )
    infested_adults = _FIRST_MODEL.infested[0]
    rising = -fast.points[:, 0] / infested_adults  # np.interp needs rising values
    low, high = np.interp((-0.9, -0.1), rising, fast.positions)
    yield Check(
        "Width from 90% to 10% at c = 0.52, and in km",
        [high - low, (high - low) * _KM_PER_DAY / _DEFAULTS.laying],
        "45.89 0.937",
        rel=0.005,
    )
    faster = [profile_by_collocation(_FIRST_MODEL, speed) for speed in (1, 2, 5)]
    peaks = [profile.points[:, 0].max() / infested_adults for profile in faster]
    yield Check(
        "Highest m / m* at c = 1, 2, 5",
        peaks,
        "1.000 1.000 1.000",
        Claim(
            "fast fronts overshoot, so there is a maximum speed",
            lambda *highest: max(highest) > 1.001,
            "probably an artefact of shooting from B",
        ),
        within=1e-4,
    )
    curves = {}
    for name, hits in zip("BO", profiles["section"].sections, strict=True):
        curves[f"from {name}"] = hits[:, 0], hits[:, 1]
    near = {}
    for speed, profile in ((0.38, slow), (0.52, fast)):
        is_near = abs(profile.positions) < 90
        near[f"c = {speed}"] = profile.positions[is_near], profile.points[is_near, 0]
    yield Chart(
        "Profiles below and above the minimum speed (Takahashi's Figs 2.5, 2.6), and Yamashita's "
        "section.",
        [
            Plot("m along the front", "ξ", near),
            Plot("The section at c = 0.5389: h", "m", curves, marks="."),
        ],
    )


def _simulate_fronts(model: Model, days: list[float], **settings: float) -> tuple[Floats, Solution]:
    """Return the left and right fronts in km, with a row for each of ``days``, and the run."""
    solution = solve(model, settings, np.append(0, days))
    fronts = np.column_stack([solution.series["left_front_km"], solution.series["right_front_km"]])
    return fronts[1:], solution


def _simulated_speeds(model: Model, first: float, last: float, **settings: float) -> Floats:
    """Return the left and right fronts' mean speeds between two days, in km/day."""
    fronts, _ = _simulate_fronts(model, [first, last], **settings)
    return np.asarray(abs(fronts[1] - fronts[0]) / (last - first))


def _simulation_findings() -> Findings:
    """Check the fronts' positions and speeds in simulations."""
    fronts, adults_alone = _simulate_fronts(WAVE, [4, 8, 12, 16], patch_aquatic=0, cell_km=0.005)
    yield Check(
        "From adults alone: fronts on days 8 and 16, km",
        fronts[1::2].ravel(),
        "-2.359 2.955 -4.207 5.398",
        within=0.01,
    )
    yield Check(
        "Their speeds, km/day",
        abs(fronts[3] - fronts[1]) / 8,
        "0.231 0.305",
        printed("0.25 up, 0.32 down", "they near the minimum speeds slowly, from below"),
        within=0.002,
    )
    fronts, both_stages = _simulate_fronts(WAVE, [1.5, 3, 4.5, 5.625], cell_km=0.005)
    yield Check(
        "From both stages: fronts on day 5.625, km", fronts[-1], "-1.834 2.254", within=0.01
    )
    yield Check(
        "Their speeds over days 40 to 60",
        _simulated_speeds(WAVE, 40, 60, length_km=24),
        "0.2380 0.3132",
        printed("0.25 up, 0.33 down", "5% high, being distance over time in a short run"),
        within=0.002,
    )
    fronts, second_model = _simulate_fronts(WAVE_NONLINEAR, [3, 6, 9, 15], cell_km=0.005)
    yield Check("Second model: fronts on day 15, km", fronts[-1], "-4.476 4.576", within=0.01)
    yield Check(
        "Their speeds over days 40 to 60",
        _simulated_speeds(WAVE_NONLINEAR, 40, 60, length_km=24),
        "0.2748 0.2748",
        printed("0.2775, 0.2776", "1% high"),
        within=0.002,
    )
    fronts, halted = _simulate_fronts(WAVE, [5, 10, 15, 20], wind=1.95 * _KM_PER_DAY, length_km=45)
    yield Check(
        "Upwind edge at ν = 1.95 on days 10 and 20, km",
        fronts[1::2, 0],
        "0.19 0.22",
        Claim("halted", lambda early, late: late >= early),
        within=0.03,
    )
    pushed = [
        _simulated_speeds(WAVE_NONLINEAR, 15, 25, wind=nu * _KM_PER_DAY, length_km=24)
        for nu in (0.3, 0.5, 1)
    ]
    yield Check(
        "Second model at ν = 0.3, 0.5, 1: upwind, then downwind",
        np.transpose(pushed).ravel(),
        "0.271 0.271 0.271 0.272 0.323 0.586",
        within=0.005,
    )
    panels = []
    for title, solution in {
        "From adults alone": adults_alone,
        "From both stages": both_stages,
        "The second model": second_model,
        "The halting wind": halted,
    }.items():
        table = {
            name.replace("_", " "): values for name, values in solution.tables["densities"].items()
        }
        km = table.pop("km")
        panels.append(over(title, "km", km, table))
    yield Chart("Adults by simulation (Takahashi's Figs 2.7, 2.14; Yamashita's 2, 8).", panels)


def findings() -> Findings:
    """Yield this work's checks and charts, in the order of the report."""
    yield from _speed_findings()
    yield _speed_chart()
    yield from _rest_point_findings()
    yield from _profile_findings()
    yield from _simulation_findings()
