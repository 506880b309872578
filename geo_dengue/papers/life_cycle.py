"""Yang's life cycle. The paper has formulas and no numbers, so all values are illustrative."""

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
from geo_dengue.papers.checks import Chart, Check, Claim, Findings, Test, printed

_check = functools.partial(Check, rel=1e-5)
_run_check = functools.partial(Check, rel=1e-4)
_CRITICAL = " ".join(f"critical_{name}" for name in CONTROLS)


def _answers(names: str, model: Model = LIFE_CYCLE, **settings: float) -> list[float]:
    answers = model.thresholds(model.values(settings))
    return [np.nan if isinstance(each := answers[name], str) else each for name in names.split()]


def _rest(name: str, model: Model = LIFE_CYCLE, **settings: float) -> tuple[Floats, float]:
    values = model.values(settings)
    state = model.equilibria(values)[name]
    return np.array(state), leading_eigenvalue(model, values, state)


def _formula(test: Test) -> Claim:
    return Claim("a formula", test)


def _stays(name: str, **settings: float) -> bool:
    """Whether the equations, started at the formula's equilibrium, remain there."""
    start = dict(zip(LIFE_CYCLE.states, _rest(name, LIFE_CYCLE, **settings)[0], strict=True))
    adults = solve(LIFE_CYCLE, settings | start, np.arange(31.0)).series["adults"]
    return bool(np.allclose(adults, adults[0], rtol=1e-5))


def _from(state: Iterable[float]) -> Table:
    return solve(
        LIFE_CYCLE, {"law": 2, **dict(zip(LIFE_CYCLE.states, state, strict=True))}, np.arange(2001)
    ).series


def _mosquitoes() -> Findings:
    yield _check(
        "Q, φth, K, Q0",
        _answers("adults_per_egg threshold_laying adult_ceiling Q0"),
        "3.333117 0.06836392 33331.17 14.62760",
        _formula(lambda _, laying, *__: np.isclose(_answers("Q0", laying=laying), 1)),
    )
    state, slowest = _rest("infested")
    yield _check(
        "Equilibrium E, L, P, W",
        state,
        "9316.361 7713.646 3200.798 31052.52",
        _formula(lambda *_: _stays("infested")),
    )
    yield Check(
        "Its leading eigenvalue",
        slowest,
        "-0.035095",
        Claim("negative", lambda rate: rate < 0),
        within=1e-5,
    )
    q0, adults, most, per_egg = _answers("Q0 adults_at_rest adult_ceiling adults_per_egg", law=0.5)
    yield _check(
        "n = ½: Q0, W*",
        [q0, adults],
        "146.2760 10255.46",
        Claim("a quadratic's smaller root", lambda *_: _stays("infested", law=0.5)),
    )
    spurious = (2 * q0 / (math.sqrt(1 + 4 * q0**2 / most) - 1)) ** 2
    drift = aquatic_rates([spurious / per_egg, 0, 0], spurious, LIFE_CYCLE.values({"law": 0.5}))[0]
    yield _check(
        "n = ½: the larger root, and dE/dt there",
        [spurious, drift],
        "108329.3 -14811.6",
        Claim(
            "an unstable equilibrium",
            lambda _, drift: abs(drift) < 1e-6,
            "it comes of squaring, and is not at rest",
        ),
    )
    yield _check(
        "n = 2: Q0, Qth, W−, W+",
        _answers("Q0 Q0_threshold breaking_point adults_at_rest", law=2),
        "1.462760e-3 1.200078e-4 698.2675 32632.90",
        _formula(lambda *_: [_stays(name, law=2) for name in ("breaking point", "infested")]),
    )
    (lower, rising), (upper, falling) = _rest("breaking point", law=2), _rest("infested", law=2)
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
        "1% below": _from(0.99 * lower),
        "1% above": _from(1.01 * lower),
        "all adults killed": _from([*upper[:3], 0]),
    }
    below, above, killed = (series["adults"][-1] for series in runs.values())
    yield _check(
        "Final adults from 1% below and above the breaking point",
        [below, above],
        "0.000000 32632.90",
        Claim("dies out; grows", lambda below, above: [below < 1, above > lower[3]]),
    )
    yield _check(
        "After killing every adult once",
        killed,
        "32632.90",
        Claim(
            "adults below W− die out",
            lambda adults: adults < 1,
            "the aquatic stages replace them; all four must be below",
        ),
    )
    yield _check(
        "Critical mechanical control, larvicide, adulticide",
        _answers(_CRITICAL),
        "0.4099722 0.9036930 0.5241384",
    )
    yield _check(
        "The same for n = 2, and capacity removed",
        _answers(f"{_CRITICAL} critical_capacity_removed", law=2),
        "0.1918137 0.2763357 0.09581757 0.9179580",
    )
    efforts = np.linspace(0, 1, 120)
    levels = {
        name: [_answers("adults_at_rest", **{name: each})[0] for each in efforts]
        for name in (*CONTROLS, "capacity_removed")
    }
    yield Chart(
        "Adults: colonising, near the breaking point (n = 2), and at rest under each control.",
        [
            Plot(
                "Colonisation",
                "days",
                {label: (s["day"], s["adults"]) for label, s in colonies.items()},
            ),
            Plot(
                "The breaking point",
                "days",
                {label: (s["day"][:600], s["adults"][:600]) for label, s in runs.items()},
            ),
            over("Control", "effort", efforts, levels),
        ],
    )


def _dengue() -> Findings:
    model = LIFE_CYCLE_DENGUE
    mixed = {"capacity_removed": 0.3, "mechanical": 0.05, "larvicide": 0.1, "adulticide": 0.05}
    together = _answers("Q0 adults_at_rest R0", model, **mixed) + _answers(
        "R0", model, force=1, **mixed
    )
    yield _check(
        "All controls together: Q0, W*, ℛ by frequency and by mass action",
        together,
        "2.404405 2731.644 1.187170 0.08107318",
        Claim(
            "the two forces give the same results",
            lambda *values: np.isclose(*values[2:]),
            "only while the mosquitoes' number is constant",
        ),
    )
    yield _check(
        "Frequency: ℛ, and the adulticide that makes it 1",
        _answers("R0 critical_adulticide", model),
        "3.225346 0.06184168",
        _formula(lambda _, least: np.isclose(_answers("R0", model, adulticide=least), 1)),
    )
    yield _check(
        "Mass action: ℛ, and each control that makes it 1",
        _answers(f"R0 {_CRITICAL}", model, force=1),
        "2.503878 0.1395303 0.1608400 0.01970290",
        None,
    )
    state = _rest("endemic", model)[0]
    yield _check(
        "Frequency: endemic h",
        state[7],
        "1.220022e-4",
        printed("2.70024e-5 by its formula", "a bracket is missing"),
    )
    yield _check(
        "Frequency: φ′ and its limit",
        _answers("endemic_threshold_laying its_limit", model),
        "0.06837344 0.08332876",
        None,
    )
    yield _check(
        "Frequency: endemic E, W1, W2, W3, s, i",
        state[[0, 3, 4, 5, 6, 8]],
        "9316.266 31028.12 6.245304 13.50853 0.3102416 1.492315e-4",
        None,
    )
    state = _rest("endemic", model, force=1)[0]
    yield _check(
        "Mass action: endemic s",
        state[6],
        "0.3996537",
        printed("1.33209 by its formula", "a factor 1/Q is missing; a share cannot exceed 1"),
    )
    yield _check(
        "Mass action: endemic E, W1, W2, W3, h, i",
        state[[0, 3, 4, 5, 7, 8]],
        "9316.278 31031.28 5.436290 11.75864 1.061873e-4 1.298869e-4",
        None,
    )

    days, curves = np.arange(7301) / 10, {}
    for force, label, sizes, day in (
        (0, "Frequency", "0.0492129 0.916744", "241.0"),
        (1, "Mass action", "0.0328010 0.689313", "309.6"),
    ):
        series = solve(model, {"force": force}, days).series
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
    yield from _mosquitoes()
    yield from _dengue()
