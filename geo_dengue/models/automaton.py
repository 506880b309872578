"""This module runs Santos and Pinho's (2010) stochastic automaton in seeded ensembles."""

import dataclasses
import functools
import itertools
from typing import Any

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.cluster import fan_out
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.models import lattices, salvador
from geo_dengue.models.shape import Answers, Forcing, Model, Parameter, Solution, Values

OUTBREAK = 20  # a run with so many cases on the lattice is an outbreak
FRAME_DAYS = 7
_MOST_SITE_DAYS = 2e10
_TALLIES = ("cases", "adults", "infectious_mosquitoes", "infectious")


def _whole_days(default: int, meaning: str, symbol: str) -> Parameter:
    """Return a parameter for a published period, in whole days."""
    return Parameter(default, "days", meaning, symbol, "published", 1, 200, whole=True)


_PARAMETERS = {
    name: dataclasses.replace(each, unit="a day") if each.unit == "1/day" else each
    for name, each in salvador.SHARED_PARAMETERS.items()
} | {
    "cases_to_spray": Parameter(
        0, "cases", "nearby, before adulticide is used", "NVmin", high=9, whole=True
    ),
    "mobility": Parameter(
        1e-5, "a day", "chance of infection from afar", "mob", "published", high=1
    ),
    "egg_days": _whole_days(5, "before an egg can hatch", "tau_E"),
    "larva_days": _whole_days(5, "larval period", "tau_L"),
    "pupa_days": _whole_days(3, "pupal period", "tau_P"),
    "adult_days": Parameter(7, "days", "life expectancy", "tau_vm", "published", 1, 1000),
    "mosquito_incubation_days": _whole_days(7, "latency", "tau_LM"),
    "human_incubation_days": _whole_days(6, "latency", "tau_LH"),
    "infectious_days": _whole_days(6, "viraemia", "tau_V"),
    "size": Parameter(214, "sites", "the lattices' side", "n", "published", 3, 2000, whole=True),
    "people": Parameter(2.3e6, "people", "whom the sites stand for", "N", "published", 1),
    "first_case_day": Parameter(
        112, "day", "the paper's 0 is too dry in the made-up year", "t0", whole=True
    ),
    "runs": Parameter(6, "", "in the ensemble", status="numerical", low=1, high=10_000, whole=True),
    "seed": Parameter(0, "", "of the ensemble", status="numerical", whole=True),
}


def run_once(p: Values, wet: Floats, run: int, frames: list[Any] | None = None) -> Any:
    """Return one run's tallies, shaped (days, tallies), after a warm-up without control.

    ``wet`` is each day's relative rain. If ``frames`` is given, each week's lattices are appended.
    """
    size = int(p.size)
    random = np.random.default_rng([int(p.seed), run])
    states, ages = np.zeros((2, 3, size, size), np.uint8)
    states[: lattices.PEOPLE] = random.random((2, size, size)) < wet[0]  # eggs, and adults
    states[lattices.PEOPLE] = lattices.SUSCEPTIBLE

    def advance(values: Values, rain: Floats) -> Any:
        tally = np.zeros((len(rain), len(_TALLIES)), np.int64)
        streams = random.integers(2**64, size=len(rain), dtype=np.uint64)
        lattices.advance(states, ages, rain, streams, np.array([values], values.dtype), tally)
        return tally

    advance(salvador.without_controls(p), np.full(lattices.WARM_UP, wet[0]))
    days = len(wet)
    first_case_day = min(int(p.first_case_day), days)
    stops = sorted({*range(0, days, FRAME_DAYS), first_case_day, days})
    tallies = []
    for begin, end in itertools.pairwise(stops):
        if begin == first_case_day:
            states[lattices.PEOPLE, size // 2, size // 2] = lattices.INFECTIOUS
            ages[lattices.PEOPLE, size // 2, size // 2] = 0
        if frames is not None and begin % FRAME_DAYS == 0:
            frames.append(states.copy())
        tallies.append(advance(p, wet[begin:end]))
    return np.concatenate(tallies)


def relative_rain(p: Values, days: int, forcing: Forcing) -> Floats:
    """Return f on each day: the rain over ``rain_scale``, at most 1."""
    rain = forcing["rain"](np.arange(float(days))) if "rain" in forcing else np.full(days, p.rain)
    return np.asarray(np.minimum(rain / p.rain_scale, 1))


def ensemble(p: Values, wet: Floats) -> Any:
    """Return the tallies of all the runs, shaped (runs, days, tallies)."""
    if p.size**2 * (len(wet) + lattices.WARM_UP) * p.runs > _MOST_SITE_DAYS:
        raise InputError(Message("model_runs.automaton_too_large", most_site_days=_MOST_SITE_DAYS))
    runs = fan_out(functools.partial(run_once, p, wet), range(int(p.runs)))
    return np.array(list(runs))


def _columns_from_tallies(tallies: Any, days: Floats) -> dict[str, Any]:
    """Return each column shaped (days, runs), from day 0 on, with the cases cumulative."""
    from_day_0 = np.pad(tallies, ((0, 0), (1, 0), (0, 0)), "edge")
    columns = dict(zip(_TALLIES, from_day_0.T, strict=True))
    cases = np.pad(tallies[..., 0].cumsum(axis=1), ((0, 0), (1, 0)))
    weekly_cases = [salvador.weekly_from_cumulative(days, run) for run in cases]
    return columns | {"cases": cases.T, "weekly_cases": np.transpose(weekly_cases)}


def _typical_run(total_cases: Any) -> int:
    """Return the number of the median outbreak, or of the largest run if none is an outbreak."""
    runs = len(total_cases)
    fizzled = min((total_cases < OUTBREAK).sum(), runs - 1)
    return int(np.argsort(total_cases)[(fizzled + runs) // 2])


def _solve(p: Values, times: Floats, forcing: Forcing) -> Solution:
    """Return the mean of all runs, those that fizzle too, in sites; the bands hold 90% of them."""
    days = np.arange(int(np.ceil(times[-1])) + 1.0)
    wet = relative_rain(p, len(days) - 1, forcing)
    columns = _columns_from_tallies(ensemble(p, wet), days)
    series = {"day": times}
    for name, by_run in columns.items():
        low, high = np.percentile(by_run, (5, 95), axis=1)
        series[name] = np.interp(times, days, by_run.mean(axis=1))
        series[f"{name}_low"] = np.interp(times, days, low)
        series[f"{name}_high"] = np.interp(times, days, high)
    is_outbreak = columns["cases"] >= OUTBREAK
    series["outbreak_share"] = np.interp(times, days, is_outbreak.mean(axis=1))
    total_cases = columns["cases"][-1]
    runs = {"run": np.arange(len(total_cases), dtype=float), "cases": total_cases}

    def frames() -> Any:
        weeks: list[Any] = []
        run_once(p, wet, _typical_run(total_cases), weeks)
        return np.array(weeks)

    return Solution(series, {"runs": runs}, frames)


def _thresholds(p: Values) -> Answers:
    """Return how many people each site stands for."""
    return {"people_per_site": p.people / p.size**2}


AUTOMATON = Model(
    "automaton",
    "Three stochastic lattices (the rules are a reconstruction)",
    _PARAMETERS,
    {},
    None,
    days=364,
    source="Santos and Pinho (2010)",
    thresholds=_thresholds,
    forcing={"rain": salvador.stand_in_rain},
    charts={"weekly_cases": ["weekly_cases"], "mosquitoes": ["adults", "infectious_mosquitoes"]},
    headline=["peak_weekly_cases", "final_cases", "final_outbreak_share"],
    solver=_solve,
)
