"""Running one strategy, as equations or as an ensemble."""

import warnings
from dataclasses import dataclass

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.scenarios.towns import NetworkScenario
from geo_dengue.towns.ensemble import run_ensemble
from geo_dengue.towns.equations import HR, Network, onset_days, simulate
from geo_dengue.towns.thresholds import network_r0

MOST_TOWN_DAYS = 6_200_000
MOST_ENSEMBLE_VALUES = 250_000_000
_MOST_DAILY_VALUES = 30_000
_MOST_WEEKLY_VALUES = 300_000
_INTERVAL = (5, 50, 95)


@dataclass(frozen=True)
class TownOutcomes:
    """One strategy's results. An ensemble's are means, but for the median onset of the runs that
    have one; its intervals hold 90% of the runs."""

    name: str
    removed: Floats
    """The share of each town that has had dengue, shaped (saved days, towns)."""
    totals: Floats
    """The people who have, on every day."""
    reached: Floats
    """The towns past their onset, on every day."""
    onsets: Floats
    network_r0: float
    chance: Floats | None = None
    onset_interval: Floats | None = None
    removed_interval: Floats | None = None
    totals_interval: Floats | None = None


def onset_share(scenario: NetworkScenario) -> float:
    """The share of a town's people who are removed when its outbreak is declared."""
    if scenario.is_published:
        return scenario.published.onset_percent / 100
    return scenario.scaled.outbreak_incidence / 1e5 / scenario.scaled.reporting


def saved_days(days: int, towns: int) -> list[int]:
    weeks = int(np.ceil(days / 7 * towns / _MOST_WEEKLY_VALUES))
    return [*range(0, days, 1 if days * towns <= _MOST_DAILY_VALUES else 7 * weeks), days]


def check_size(scenario: NetworkScenario, towns: int) -> None:
    if towns * scenario.days > MOST_TOWN_DAYS:
        raise InputError(
            Message(
                "town_network.towns_days_can_most",
                towns=towns,
                most_town_days=MOST_TOWN_DAYS // towns,
            )
        )
    most_runs = MOST_ENSEMBLE_VALUES // (towns * len(saved_days(scenario.days, towns)))
    if scenario.ensemble.runs > most_runs:
        raise InputError(
            Message("town_network.towns_runs_can_most", towns=towns, most_runs=most_runs)
        )


def run_strategy(
    name: str, network: Network, start: Floats, scenario: NetworkScenario
) -> TownOutcomes:
    people, days = network.people, np.arange(scenario.days + 1)
    saved, threshold = saved_days(scenario.days, len(people)), onset_share(scenario) * people
    r0 = network_r0(network)
    if not scenario.ensemble.runs:
        removed = simulate(network, start, days)[:, HR]
        onsets = onset_days(days, removed, threshold)
        reached = (onsets <= days[:, None]).sum(axis=1)
        return TownOutcomes(name, removed[saved] / people, removed.sum(axis=1), reached, onsets, r0)

    runs = run_ensemble(network, start, saved, threshold, **scenario.ensemble.model_dump())
    chance = np.mean(~np.isnan(runs.onsets), axis=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a town that no run reaches
        low, median, high = np.nanpercentile(runs.onsets, _INTERVAL, axis=0)
    bands = [np.percentile(frame, _INTERVAL[::2], axis=0) for frame in runs.removed.swapaxes(0, 1)]
    return TownOutcomes(
        name,
        removed=runs.removed.mean(axis=0, dtype=float) / people,
        totals=runs.totals.mean(axis=0),
        reached=np.searchsorted(np.sort(runs.onsets.ravel()), days, "right") / len(runs.onsets),
        onsets=median,
        network_r0=r0,
        chance=chance,
        onset_interval=np.stack([low, high]),
        removed_interval=np.stack(bands, axis=1) / people,
        totals_interval=np.percentile(runs.totals, _INTERVAL[::2], axis=0),
    )
