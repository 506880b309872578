"""A second model of the outbreak, in which crews' plans are scored and which no planner sees.

It follows infections from block to block through the mosquitoes, early in an outbreak::

    ill → mosquitoes incubating → infectious → people incubating → ill

Mosquitoes fly, and people spend a share of their time farther off. Each world draws its own rates,
and its own unreported infections round the known cases. All ranges are illustrative.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats
from geo_dengue.scenarios.planning import Crews
from geo_dengue.surveillance.outbreak import Areas, Outbreak

_BEFORE, _AFTER = 35, 42  # days
_INFECTIOUS, _INCUBATION, _EMERGENCE, _SITES_RETURN = 5.0, 5.5, 10.0, 28.0  # days
_RANGES = {
    "reproduction": (1.0, 3.0),
    "lifespan": (7.0, 14.0),
    "ripening": (7.0, 14.0),
    "away": (0.15, 0.6),
    "reported": (0.1, 0.5),
    "kill": (0.5, 1.5),
    "removal": (0.5, 1.5),
}
_FLIGHTS, _TRIPS = (20.0, 30.0, 45.0), (320.0, 640.0, 1280.0)  # σ in metres: of a day, of a trip
_UNREPORTED = (80.0, 160.0, 320.0, 640.0)


def _onsets(known: Outbreak, reported: float, random: np.random.Generator) -> Floats:
    """Infections by day and area."""
    areas, sigma = known.areas, float(random.choice(_UNREPORTED))
    cases = np.array([known.by_area(known.ages == age) for age in range(_BEFORE - 1, -1, -1)])
    hidden = [
        known.by_area((known.ages == age) * (known.late_weights / reported - 1))
        for age in range(_BEFORE - 1, -1, -1)
    ]
    means = np.array([areas.spread(each, sigma) for each in hidden]) * areas.residents
    return np.asarray(cases + random.poisson(means))


def _infections(
    areas: Areas,
    onsets: Floats,
    rates: Mapping[str, float],
    rules: Crews,
    plans: list[pd.DataFrame],
) -> Floats:
    """Of the days after the known ones, under each plan. Plans are columns of the state."""
    death, ripening = 1 / rates["lifespan"], 1 / rates["ripening"]
    biting = rates["reproduction"] / _INFECTIOUS * death * (ripening + death) / ripening
    people, shape = areas.residents[:, None], (len(areas.residents), len(plans))
    ill, exposed, waiting, ready, removed, total = np.zeros((6, *shape))
    adults, emerging = np.ones(shape), np.ones(shape)

    def flown(values: Floats) -> Floats:
        return people * areas.spread(values, rates["flight"] * 2)

    untreated = flown(np.ones(shape) * people)
    for day in range(-_BEFORE, _AFTER):
        for column, tasks in enumerate(plans):
            today = tasks[tasks["day"] == day]
            block, share = today["block"].to_numpy(), today["share"].to_numpy()
            killed = (
                np.minimum(rules.kill * rates["kill"], 0.95)
                * share
                * today["is_sprayed"].to_numpy()
            )
            for mosquitoes in (adults, waiting, ready):
                mosquitoes[block, column] *= 1 - killed
            removed[block, column] += (
                min(rules.removal * rates["removal"], 0.95)
                * share
                * (today["cycle"].to_numpy() == 1)
            )
        removed *= 1 - 1 / _SITES_RETURN
        emerging += (1 - np.minimum(removed, 1) - emerging) / _EMERGENCE
        adults += death * (emerging - adults)
        ripened = ripening * waiting
        waiting += biting * adults * ill - ripened - death * waiting
        ready += ripened - death * ready
        if day % 4 == 0:  # four days' flight at once
            waiting, ready, adults = (
                flown(waiting),
                flown(ready),
                flown(adults * people) / untreated,
            )
        infected = (1 - rates["away"]) * ready + rates["away"] * people * areas.spread(
            ready, rates["trip"]
        )
        falling_ill = onsets[day + _BEFORE, :, None] if day < 0 else exposed / _INCUBATION
        exposed += infected - exposed / _INCUBATION
        ill += falling_ill - ill / _INFECTIOUS
        total += infected * (day >= 0)
    return np.asarray(total.sum(axis=0))


def averted_in_worlds(
    known: Outbreak, rules: Crews, plans: Mapping[str, pd.DataFrame], count: int
) -> pd.DataFrame:
    """The per cent of six weeks' infections that each plan averts, with a row for each world."""
    random, rows = np.random.default_rng(0), []
    nothing = next(iter(plans.values()))[:0]
    for _ in range(count):
        rates = {
            name: float(np.exp(random.uniform(*np.log(ends)))) for name, ends in _RANGES.items()
        }
        rates |= {"flight": float(random.choice(_FLIGHTS)), "trip": float(random.choice(_TRIPS))}
        onsets = _onsets(known, rates["reported"], random)
        baseline, *others = _infections(
            known.areas, onsets, rates, rules, [nothing, *plans.values()]
        )
        rows.append(100 * (1 - np.array(others) / max(baseline, 1e-12)) * (baseline > 0))
    return pd.DataFrame(rows, columns=list(plans))
