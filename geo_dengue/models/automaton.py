"""Santos and Pinho's (2010) stochastic automaton, as a model with seeded ensembles."""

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
from geo_dengue.models.shape import Answers, Forcing, Model, Parameter, Solution, Values, changed

OUTBREAK = 20  # cases on the lattice
FRAME_DAYS = 7
_MOST_SITE_DAYS = 2e10
_TALLIES = ("cases", "adults", "infectious_mosquitoes", "infectious")


def _days(default: int, meaning: str, symbol: str) -> Parameter:
    return Parameter(default, "days", meaning, symbol, "published", 1, 200, whole=True)


_PARAMETERS = {
    name: dataclasses.replace(each, unit="a day") if each.unit == "1/day" else each
    for name, each in salvador.SHARED.items()
} | {
    "cases_to_spray": Parameter(
        0, "cases", "nearby, before adulticide is used", "NVmin", high=9, whole=True
    ),
    "mobility": Parameter(
        1e-5, "a day", "chance of infection from afar", "mob", "published", high=1
    ),
    "egg_days": _days(5, "before an egg can hatch", "tau_E"),
    "larva_days": _days(5, "larval period", "tau_L"),
    "pupa_days": _days(3, "pupal period", "tau_P"),
    "adult_days": Parameter(7, "days", "life expectancy", "tau_vm", "published", 1, 1000),
    "mosquito_incubation_days": _days(7, "latency", "tau_LM"),
    "human_incubation_days": _days(6, "latency", "tau_LH"),
    "infectious_days": _days(6, "viraemia", "tau_V"),
    "size": Parameter(214, "sites", "the lattices' side", "n", "published", 3, 2000, whole=True),
    "people": Parameter(2.3e6, "people", "whom the sites stand for", "N", "published", 1),
    "first_case_day": Parameter(
        112, "day", "the paper's 0 is too dry in the made-up year", "t0", whole=True
    ),
    "runs": Parameter(6, "", "in the ensemble", status="numerical", low=1, high=10_000, whole=True),
    "seed": Parameter(0, "", "of the ensemble", status="numerical", whole=True),
}


def run_once(p: Values, wet: Floats, run: int, frames: list[Any] | None = None) -> Any:
    """The tallies of each day, after a warm-up without control. ``frames`` gains weekly states."""
    size, random = int(p.size), np.random.default_rng([int(p.seed), run])
    states, ages = np.zeros((2, 3, size, size), np.uint8)
    states[: lattices.PEOPLE] = random.random((2, size, size)) < wet[0]  # eggs, and adults
    states[lattices.PEOPLE] = lattices.SUSCEPTIBLE

    def advance(values: Values, rain: Floats) -> Any:
        tally = np.zeros((len(rain), len(_TALLIES)), np.int64)
        streams = random.integers(2**64, size=len(rain), dtype=np.uint64)
        lattices.advance(states, ages, rain, streams, np.array([values], values.dtype), tally)
        return tally

    advance(changed(p, **dict.fromkeys(salvador.CONTROLS, 0.0)), np.full(lattices.WARM_UP, wet[0]))
    stops = sorted(
        {*range(0, len(wet), FRAME_DAYS), min(int(p.first_case_day), len(wet)), len(wet)}
    )
    tallies = []
    for begin, end in itertools.pairwise(stops):
        if begin == p.first_case_day:
            states[lattices.PEOPLE, size // 2, size // 2] = lattices.INFECTIOUS
            ages[lattices.PEOPLE, size // 2, size // 2] = 0
        if frames is not None and begin % FRAME_DAYS == 0:
            frames.append(states.copy())
        tallies.append(advance(p, wet[begin:end]))
    return np.concatenate(tallies)


def wetness(p: Values, days: int, forcing: Forcing) -> Floats:
    rain = forcing["rain"](np.arange(float(days))) if "rain" in forcing else np.full(days, p.rain)
    return np.asarray(np.minimum(rain / p.rain_scale, 1))


def ensemble(p: Values, wet: Floats) -> Any:
    """The tallies, shaped (runs, days, tallies)."""
    if p.size**2 * (len(wet) + lattices.WARM_UP) * p.runs > _MOST_SITE_DAYS:
        raise InputError(Message("model_runs.size_days_runs_can", most_site_days=_MOST_SITE_DAYS))
    return np.array(list(fan_out(functools.partial(run_once, p, wet), range(int(p.runs)))))


def _solve(p: Values, times: Floats, forcing: Forcing) -> Solution:
    """Means of all runs, those that fizzle too, in sites; the bands hold 90% of the runs."""
    days = np.arange(int(np.ceil(times[-1])) + 1.0)
    wet = wetness(p, len(days) - 1, forcing)
    tallies = ensemble(p, wet)
    columns = dict(zip(_TALLIES, np.pad(tallies, ((0, 0), (1, 0), (0, 0)), "edge").T, strict=True))
    columns["cases"] = np.pad(tallies[..., 0].cumsum(axis=1), ((0, 0), (1, 0))).T
    columns["weekly_cases"] = np.transpose(
        [salvador.weekly(days, run) for run in columns["cases"].T]
    )
    series = {"day": times}
    for name, runs in columns.items():
        low, high = np.percentile(runs, (5, 95), axis=1)
        for suffix, values in {"": runs.mean(axis=1), "_low": low, "_high": high}.items():
            series[name + suffix] = np.interp(times, days, values)
    series["outbreak_share"] = np.interp(times, days, (columns["cases"] >= OUTBREAK).mean(axis=1))
    totals = columns["cases"][-1]
    runs = {"run": np.arange(len(totals), dtype=float), "cases": totals}

    def frames() -> Any:
        """Of the median run among the outbreaks, if there are any."""
        order, kept = np.argsort(totals), list[Any]()
        typical = order[(min((totals < OUTBREAK).sum(), len(order) - 1) + len(order)) // 2]
        run_once(p, wet, int(typical), kept)
        return np.array(kept)

    return Solution(series, {"runs": runs}, frames)


def _thresholds(p: Values) -> Answers:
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
