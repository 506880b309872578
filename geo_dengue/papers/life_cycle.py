"""This module checks Yang's life cycle.

The paper has formulas and no numbers, so all values are illustrative.
"""

import functools
import math
from collections.abc import Iterable

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.export.plots import Plot, over
from geo_dengue.models.analysis import leading_eigenvalue
from geo_dengue.models.life_cycle import CONTROLS, LIFE_CYCLE, aquatic_rates
from geo_dengue.models.life_cycle_dengue import LIFE_CYCLE_DENGUE
from geo_dengue.models.running import solve
from geo_dengue.models.shape import Model, Table
from geo_dengue.papers.checks import (
    Chart,
    Check,
    Claim,
    Findings,
    Test,
    numbers_from_answers,
    printed,
)

_formula_check = functools.partial(Check, rel=1e-5)
_run_check = functools.partial(Check, rel=1e-4)
_CRITICAL = " ".join(f"critical_{name}" for name in CONTROLS)


def _thresholds(names: str, model: Model = LIFE_CYCLE, **settings: float) -> list[float]:
    """Return the model's thresholds ``names`` under ``settings``."""
    return numbers_from_answers(model.thresholds(model.values(settings)), names)


def _equilibrium(name: str, model: Model = LIFE_CYCLE, **settings: float) -> tuple[Floats, float]:
    """Return the equilibrium ``name`` and its leading eigenvalue, per day."""
    values = model.values(settings)
    state = model.equilibria(values)[name]
    return np.array(state), leading_eigenvalue(model, values, state)


def _formula_claim(test: Test) -> Claim:
    """Return the claim that a formula of the paper passes ``test``."""
    return Claim("a formula", test)


def _stays_at_rest(name: str, **settings: float) -> bool:
    """Say whether the equations, started at the formula's equilibrium, remain there."""
    state, _ = _equilibrium(name, LIFE_CYCLE, **settings)
    start = dict(zip(LIFE_CYCLE.states, state, strict=True))
    adults = solve(LIFE_CYCLE, settings | start, np.arange(31.0)).series["adults"]
    return bool(np.allclose(adults, adults[0], rtol=1e-5))


def _run_quadratic_law(state: Iterable[float]) -> Table:
    """Return 2,000 days from ``state`` under the laying law n = 2."""
    start = dict(zip(LIFE_CYCLE.states, state, strict=True))
    return solve(LIFE_CYCLE, {"law": 2, **start}, np.arange(2001)).series


def _mosquito_findings() -> Findings:
    """Check the equilibria, runs and critical controls of the model without dengue."""
    yield _formula_check(
        "Q, φth, K, Q0",
        _thresholds("adults_per_egg threshold_laying adult_ceiling Q0"),
        "3.333117 0.06836392 33331.17 14.62760",
        _formula_claim(lambda _, laying, *__: np.isclose(_thresholds("Q0", laying=laying), 1)),
    )
    state, slowest = _equilibrium("infested")
    yield _formula_check(
        "Equilibrium E, L, P, W",
        state,
        "9316.361 7713.646 3200.798 31052.52",
        _formula_claim(lambda *_: _stays_at_rest("infested")),
    )
    yield Check(
        "Its leading eigenvalue",
        slowest,
        "-0.035095",
        Claim("negative", lambda rate: rate < 0),
        within=1e-5,
    )
    q0, adults, ceiling, per_egg = _thresholds(
        "Q0 adults_at_rest adult_ceiling adults_per_egg", law=0.5
    )
    yield _formula_check(
        "n = ½: Q0, W*",
        [q0, adults],
        "146.2760 10255.46",
        Claim("a quadratic's smaller root", lambda *_: _stays_at_rest("infested", law=0.5)),
    )
    spurious = (2 * q0 / (math.sqrt(1 + 4 * q0**2 / ceiling) - 1)) ** 2
    values = LIFE_CYCLE.values({"law": 0.5})
    drift, _, _ = aquatic_rates([spurious / per_egg, 0, 0], spurious, values)
    yield _formula_check(
        "n = ½: the larger root, and dE/dt there",
        [spurious, drift],
        "108329.3 -14811.6",
        Claim(
            "an unstable equilibrium",
            lambda _, drift: abs(drift) < 1e-6,
            "it comes of squaring, and is not at rest",
        ),
    )
    yield _formula_check(
        "n = 2: Q0, Qth, W−, W+",
        _thresholds("Q0 Q0_threshold breaking_point adults_at_rest", law=2),
        "1.462760e-3 1.200078e-4 698.2675 32632.90",
        _formula_claim(
            lambda *_: [_stays_at_rest(name, law=2) for name in ("breaking point", "infested")]
        ),
    )
    lower, rising = _equilibrium("breaking point", law=2)
    upper, falling = _equilibrium("infested", law=2)
    yield Check(
        "Leading eigenvalues at W− and W+",
        [rising, falling],
        "0.021794 -0.036394",
        Claim("unstable, stable", lambda lower, upper: [lower > 0, upper < 0]),
        within=1e-5,
    )

    colonies = {f"n = {law}": solve(LIFE_CYCLE, {"law": law}).series for law in (1, 0.5)}
    yield _run_check(
        "Colonisation, day 50",
        [colonies["n = 1"][name][50] for name in LIFE_CYCLE.states],
        "5018.213 3238.405 1108.203 2905.166",
    )
    yield _run_check(
        "Adults on day 100, n = 1 and ½",
        [each["adults"][100] for each in colonies.values()],
        "23782.61 6536.059",
    )
    runs = {
        "1% below": _run_quadratic_law(0.99 * lower),
        "1% above": _run_quadratic_law(1.01 * lower),
        "all adults killed": _run_quadratic_law([*upper[:3], 0]),
    }
    below, above, killed = (series["adults"][-1] for series in runs.values())
    yield _formula_check(
        "Final adults from 1% below and above the breaking point",
        [below, above],
        "0.000000 32632.90",
        Claim("dies out; grows", lambda below, above: [below < 1, above > lower[3]]),
    )
    yield _formula_check(
        "After killing every adult once",
        killed,
        "32632.90",
        Claim(
            "adults below W− die out",
            lambda adults: adults < 1,
            "the aquatic stages replace them; all four must be below",
        ),
    )
    yield _formula_check(
        "Critical mechanical control, larvicide, adulticide",
        _thresholds(_CRITICAL),
        "0.4099722 0.9036930 0.5241384",
    )
    yield _formula_check(
        "The same for n = 2, and capacity removed",
        _thresholds(f"{_CRITICAL} critical_capacity_removed", law=2),
        "0.1918137 0.2763357 0.09581757 0.9179580",
    )
    efforts = np.linspace(0, 1, 120)
    levels = {}
    for name in (*CONTROLS, "capacity_removed"):
        levels[name] = [_thresholds("adults_at_rest", **{name: each})[0] for each in efforts]
    colony_curves = {label: (run["day"], run["adults"]) for label, run in colonies.items()}
    breaking_curves = {
        label: (run["day"][:600], run["adults"][:600]) for label, run in runs.items()
    }
    yield Chart(
        "Adults: colonising, near the breaking point (n = 2), and at rest under each control.",
        [
            Plot("Colonisation", "days", colony_curves),
            Plot("The breaking point", "days", breaking_curves),
            over("Control", "effort", efforts, levels),
        ],
    )


def _dengue_findings() -> Findings:
    """Check ℛ and the endemic state, under both forces of infection."""
    model = LIFE_CYCLE_DENGUE
    mixed = {"capacity_removed": 0.3, "mechanical": 0.05, "larvicide": 0.1, "adulticide": 0.05}
    by_frequency = _thresholds("Q0 adults_at_rest R0", model, **mixed)
    by_mass_action = _thresholds("R0", model, force=1, **mixed)
    yield _formula_check(
        "All controls together: Q0, W*, ℛ by frequency and by mass action",
        by_frequency + by_mass_action,
        "2.404405 2731.644 1.187170 0.08107318",
        Claim(
            "the two forces give the same results",
            lambda _, __, frequency, mass_action: np.isclose(frequency, mass_action),
            "only while the mosquitoes' number is constant",
        ),
    )
    yield _formula_check(
        "Frequency: ℛ, and the adulticide that makes it 1",
        _thresholds("R0 critical_adulticide", model),
        "3.225346 0.06184168",
        _formula_claim(lambda _, least: np.isclose(_thresholds("R0", model, adulticide=least), 1)),
    )
    yield _formula_check(
        "Mass action: ℛ, and each control that makes it 1",
        _thresholds(f"R0 {_CRITICAL}", model, force=1),
        "2.503878 0.1395303 0.1608400 0.01970290",
    )
    state, _ = _equilibrium("endemic", model)
    yield _formula_check(
        "Frequency: endemic h",
        state[7],
        "1.220022e-4",
        printed("2.70024e-5 by its formula", "a bracket is missing"),
    )
    yield _formula_check(
        "Frequency: φ′ and its limit",
        _thresholds("endemic_threshold_laying its_limit", model),
        "0.06837344 0.08332876",
    )
    yield _formula_check(
        "Frequency: endemic E, W1, W2, W3, s, i",
        state[[0, 3, 4, 5, 6, 8]],
        "9316.266 31028.12 6.245304 13.50853 0.3102416 1.492315e-4",
    )
    state, _ = _equilibrium("endemic", model, force=1)
    yield _formula_check(
        "Mass action: endemic s",
        state[6],
        "0.3996537",
        printed("1.33209 by its formula", "a factor 1/Q is missing; a share cannot exceed 1"),
    )
    yield _formula_check(
        "Mass action: endemic E, W1, W2, W3, h, i",
        state[[0, 3, 4, 5, 7, 8]],
        "9316.278 31031.28 5.436290 11.75864 1.061873e-4 1.298869e-4",
    )


def _outbreak_findings() -> Findings:
    """Check two years of an outbreak, under both forces of infection."""
    days = np.arange(7301) / 10
    curves = {}
    for force, label, sizes, day in (
        (0, "Frequency", "0.0492129 0.916744", "241.0"),
        (1, "Mass action", "0.0328010 0.689313", "309.6"),
    ):
        series = solve(LIFE_CYCLE_DENGUE, {"force": force}, days).series
        curves[label] = series["infectious"]
        yield _run_check(
            f"{label}: an outbreak's peak, and the immune after a year",
            [curves[label].max(), series["recovered"][3650]],
            sizes,
        )
        yield Check(f"{label}: its peak day", days[curves[label].argmax()], day, within=0.5)
        if not force:
            yield _run_check(
                "Frequency: W3, s, i on day 200",
                [
                    series[name][2000]
                    for name in ("infectious_mosquitoes", "susceptible", "infectious")
                ],
                "1240.532 0.788862 0.0278603",
            )
    yield Chart(
        "An outbreak under each force of infection.",
        [over("Share infectious", "days", days, curves)],
    )


def findings() -> Findings:
    """Yield this work's checks and charts, in the order of the report."""
    yield from _mosquito_findings()
    yield from _dengue_findings()
    yield from _outbreak_findings()
