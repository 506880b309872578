"""This module sets up Takahashi's (2004) toy chains, of towns with 100,000 people each."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.scenarios.towns import default_keys
from geo_dengue.towns.equations import MI, Network
from geo_dengue.towns.forms import THESIS_BELT, THESIS_UNIT, published_network, seeded_state
from geo_dengue.towns.links import Links

_CHAIN = [(town, town + 1) for town in range(1, 7)]
# λ and β in every town.
_WEAKER = {"T2": (0.5, 0.3), "T3": (0.5, 0.2001), "T4": (0.495, 0.2), "T5": (0.4, 0.2)}


def _toy_run(
    size: int,
    pairs: Sequence[tuple[int, int]],
    seeds: Sequence[int],
    changed: Sequence[int] = (),
    rates: dict[str, float] | None = None,
    **keys: Any,
) -> tuple[Network, Floats]:
    """Return ``size`` towns linked in ``pairs``, with one infectious person in each of ``seeds``.

    Towns count from 1. Those ``changed`` have ``rates`` in place of the baseline's, and ``keys``
    override those of the published form.
    """
    published = default_keys().published.model_copy(update=keys)
    published.zones["changed"] = published.zones["Interior"].model_copy(update=rates)
    first, second = np.transpose(pairs) - 1
    links = Links(first, second, np.full(len(pairs), 2000.0))
    numbers = np.arange(1, size + 1)
    zones = ["changed" if town in changed else "Interior" for town in numbers]
    network = published_network(np.full(size, THESIS_UNIT), links, published, zones)
    return network, seeded_state(network, np.isin(numbers, seeds), network.capacity)


def toy_runs(hill: float = 1.0) -> dict[str, tuple[Network, Floats]]:
    """Return each run's network and starting state. The thesis leaves the set-up of T10 open."""
    toy = functools.partial(_toy_run, hill=hill)
    runs = {"T1": toy(6, _CHAIN[:3], [3, 6])}
    for name, (to_people, to_mosquitoes) in _WEAKER.items():
        rates = {"to_people": to_people, "to_mosquitoes": to_mosquitoes}
        runs[name] = toy(6, _CHAIN[:3], [3, 6], range(1, 7), rates)
    belt = [4, 5, 6]
    by_mosquito, start = toy(7, _CHAIN, [])
    start[MI, 6] = 1e-5
    return runs | {
        "T6": toy(7, _CHAIN, [4]),
        "T7": toy(7, _CHAIN, [7]),
        "T8": toy(7, _CHAIN, [7], belt, THESIS_BELT, visiting=0.05),
        "T9": toy(7, [*_CHAIN, (1, 7)], [7], belt, THESIS_BELT, visiting=0.05),
        "T10a": toy(7, _CHAIN, [7], belt, {"mortality": 0.0833}),
        "T10b": toy(7, _CHAIN, [7], [6], THESIS_BELT, visiting=0.05),
        "T10c": toy(7, _CHAIN, [7], [7], THESIS_BELT),
        "T10d": (by_mosquito, start),
    }
