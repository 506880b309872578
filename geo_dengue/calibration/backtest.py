"""This module scores whether the model can tell, 16 weeks into a season, which towns come next."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import rankdata

from geo_dengue.base.arrays import Floats
from geo_dengue.calibration.seasons import Season
from geo_dengue.calibration.towns import Region, fit_to_seasons
from geo_dengue.towns.equations import HR, onset_days, simulate
from geo_dengue.towns.links import attraction

WEEKS_KNOWN = 16
_RECENT_WEEKS = 6


def model_order(region: Region, earlier: Sequence[Season], known: Season, weeks: int) -> Floats:
    """Return the day on which each town reaches the threshold, in a season of ``weeks`` weeks.

    Days count from the end of ``known``. Towns that never reach it come after the last day, the
    nearest to it first.
    """
    fit = fit_to_seasons(region, earlier, len(known.cases))
    network, start = region.start(earlier, known, fit.r0, fit.traits)
    days = 7 * np.arange(weeks - len(known.cases) + 1)
    share = simulate(network, start, days)[:, HR] * region.keys.reporting / region.people
    threshold = region.keys.outbreak_incidence / 1e5
    onsets = onset_days(days, share, threshold)
    return np.where(np.isnan(onsets), days[-1] + 1 - share[-1] / threshold, onsets)


def _incidence_with_neighbours(known: Season, people: Floats, points: Floats) -> Floats:
    """Return own incidence, plus the others' recent one weighted by population / (km + 5)²."""
    recent = np.nansum(known.cases[-_RECENT_WEEKS:], axis=0) / people
    towns = np.arange(len(people))
    around = [np.average(recent, weights=attraction(people, points, town, towns)) for town in towns]
    return np.asarray(np.nansum(known.cases, axis=0) / people + around)


def _spearman(first: Floats, second: Floats) -> float:
    """Return the rank correlation; NaN for fewer than three values, or if either side is flat."""
    if len(first) < 3 or not (np.ptp(first) and np.ptp(second)):
        return np.nan
    return float(np.corrcoef(rankdata(first), rankdata(second))[0, 1])


def score_season(
    region: Region, points: Floats, earlier: Sequence[Season], season: Season
) -> dict[str, float]:
    """Return each ranking's Spearman correlation with the week that towns reached the threshold.

    Only the towns that had not reached it yet count. Each ranking is made from the first weeks
    and ``earlier`` alone.
    """
    known = season.until(WEEKS_KNOWN)
    people = region.people
    weeks = len(season.cases)
    orders = {
        "own_incidence": -np.nansum(known.cases, axis=0) / people,
        "with_neighbours": -_incidence_with_neighbours(known, people, points),
        "model": model_order(region, earlier, known, weeks),
    }
    reached = np.nancumsum(season.cases, axis=0) * 1e5 >= region.keys.outbreak_incidence * people
    is_open = ~reached[WEEKS_KNOWN - 1]
    truth = np.where(reached[-1], reached.argmax(axis=0), weeks)[is_open]
    counts = {"towns": int(is_open.sum()), "reached": int(reached[-1, is_open].sum())}
    scores = {name: _spearman(order[is_open], truth) for name, order in orders.items()}
    return {"season": season.year, **counts, **scores}
