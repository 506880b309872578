"""This module starts the scaled network model from a season's cases, and fits it to past ones.

A town's R0 follows its own and its neighbours' past incidence, which stand for its climate and
housing. Its immunity follows its recent epidemics. Its present incidence is its recent cases,
drawn towards its neighbours' where they are few.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from geo_dengue.base.arrays import Floats
from geo_dengue.calibration.seasons import Season
from geo_dengue.computing.cluster import usable_threads
from geo_dengue.scenarios.towns import Scaled
from geo_dengue.towns.equations import HR, Network, simulate
from geo_dengue.towns.forms import ongoing_state, scaled_network
from geo_dengue.towns.links import Links

_BACKGROUND = 30e-5  # cases per person; below this, differences between towns count for little
_IMMUNITY_HALF_LIFE = 3.0  # seasons, as serotypes replace each other
_WEEKS_TO_COUNT = 26
_MOST_SEASONS = 8
_HORIZONS = (8, 16, 36)  # weeks ahead
_NUDGE = 1e-3


class Traits(NamedTuple):
    """These are the numbers that are fitted, besides each season's own level of R0."""

    own_history: float = 0.0
    """Change in ln R0 for a unit of the town's mean log incidence in earlier seasons."""
    neighbours_history: float = 0.0
    protection: float = 0.5
    """How far recent infections add to immunity."""
    log_borrowed_cases: float = 0.0
    """The weight of the neighbours' incidence, in cases, against the town's own."""
    log_memory_weeks: float = 1.0
    log_time_away: float = -4.0
    seasonality: float = 0.8
    peak_day_of_year: float = 15.0


_LOWEST = Traits(-1, -1, 0, -3, -1, -8, 0, -60)
_HIGHEST = Traits(1, 1, 5, 4, 3, np.log(0.3), 1, 150)
_PRIOR_WIDTH = np.array(Traits(0.2, 0.2, 1, 2, 1, 2, 0.3, 30))


class Fit(NamedTuple):
    """A fit holds the R0 and traits that best explain the earlier seasons."""

    r0: float
    traits: Traits
    levels: dict[int, float]
    """The R0 of each season that was fitted; ``r0`` is their geometric mean."""


@dataclass(frozen=True)
class Region:
    """A region holds the towns' people, their links, and the scenario's keys for the model."""

    people: Floats
    links: Links
    keys: Scaled
    own_r0: Floats | float = np.nan
    own_immune: Floats | float = np.nan
    """The user's values, which stand where they are not NaN."""

    def unfitted(self) -> Fit:
        """Return the scenario's own values, which are also the centre of the prior."""
        keys = self.keys
        traits = Traits(
            log_time_away=np.log(max(keys.time_away, 1e-300)),
            seasonality=keys.seasonality,
            peak_day_of_year=keys.peak_day_of_year,
        )
        return Fit(keys.r0, traits, {})

    def neighbours_mean(self, values: Floats) -> Floats:
        """Return the mean of each town's neighbours by flow; the region's if it has none."""
        first, second, flow = self.links
        size = len(values)
        sums = np.bincount(first, flow * values[second], size)
        sums = sums + np.bincount(second, flow * values[first], size)
        totals = self.links.totals(size)
        return np.where(totals > 0, sums / np.maximum(totals, 1e-300), values.mean())

    def _r0_and_immunity(
        self, earlier: Sequence[Season], year: int, r0: float, traits: Traits
    ) -> tuple[Floats, Floats]:
        """Return each town's R0 and share immune in the season ``year``, from its history."""
        towns = len(self.people)
        past = [season for season in earlier if season.observed.sum() >= _WEEKS_TO_COUNT]
        incidences = [np.nansum(season.cases, 0) / self.people for season in past]
        incidence = np.reshape(incidences, (-1, towns))

        history = np.log(incidence + _BACKGROUND).mean(axis=0) if past else np.zeros(towns)
        history -= history.mean()
        nearby_history = self.neighbours_mean(history)
        suitability = traits.own_history * history + traits.neighbours_history * nearby_history
        town_r0 = np.where(np.isnan(self.own_r0), r0 * np.exp(suitability), self.own_r0)

        seasons_ago = np.array([year - 1 - season.year for season in past])
        fading = 0.5 ** (seasons_ago / _IMMUNITY_HALF_LIFE)
        escaped = np.exp(-traits.protection * fading @ incidence / self.keys.reporting)
        immune = np.minimum(1 - (1 - self.keys.immune) * escaped, 0.999)
        return town_r0, np.where(np.isnan(self.own_immune), immune, self.own_immune)

    def _present_weekly_cases(self, now: Season, traits: Traits) -> Floats:
        """Return each town's reported cases a week at present, drawn towards its neighbours'."""
        people = self.people
        weeks_ago = np.arange(len(now.cases))[::-1]
        weights = now.observed * np.exp(-weeks_ago / np.exp(traits.log_memory_weeks))
        recent = weights @ np.nan_to_num(now.cases)
        # A gamma prior on the rate, whose mean is the neighbours' with a little of the region's.
        nearby_rate = self.neighbours_mean(recent / people)
        prior_rate = 0.9 * nearby_rate + 0.1 * (recent.sum() + 1e-9) / people.sum()
        borrowed = np.exp(traits.log_borrowed_cases)
        smoothed = people * (recent + borrowed) / (people + borrowed / prior_rate)
        return np.asarray(smoothed / weights.sum())

    def start(
        self, earlier: Sequence[Season], now: Season, r0: float, traits: Traits
    ) -> tuple[Network, Floats]:
        """Return the model and its state on the day after the last week of ``now``."""
        town_r0, immune = self._r0_and_immunity(earlier, now.year, r0, traits)
        changes = {
            "time_away": np.exp(traits.log_time_away),
            "seasonality": traits.seasonality,
            "peak_day_of_year": traits.peak_day_of_year,
        }
        keys = self.keys.model_copy(update=changes)
        day_of_year = now.day_of_year(len(now.cases))
        network = scaled_network(self.people, self.links, keys, town_r0, day_of_year)
        daily_infections = self._present_weekly_cases(now, traits) / 7 / keys.reporting
        infections_so_far = np.nansum(now.cases, axis=0) / keys.reporting
        return network, ongoing_state(network, daily_infections, infections_so_far, immune)


def _misfit(
    region: Region, earlier: Sequence[Season], season: Season, weeks: int, r0: float, traits: Traits
) -> Floats:
    """Return ln(modelled/observed) of each town's cases to come, within each horizon."""
    network, start = region.start(earlier, season.until(weeks), r0, traits)
    ahead = np.nancumsum(season.cases[weeks:], axis=0)
    horizons = np.unique(np.minimum(_HORIZONS, len(ahead)))
    # A loose tolerance makes every step a week, so the misfit is smooth in the parameters.
    removed = simulate(network, start, 7 * np.arange(horizons[-1] + 1), rtol=0.05)[horizons, HR]
    modelled = region.keys.reporting * np.maximum(removed - start[HR], 0)
    floor = _BACKGROUND * region.people + 1
    return np.ravel(np.log((modelled + floor) / (ahead[horizons - 1] + floor)))


def _is_usable(season: Season, weeks: int) -> bool:
    """Return whether a season was observed from 3 weeks before ``weeks``, and long enough after."""
    is_long_enough = len(season.cases) >= weeks + _HORIZONS[0]
    return is_long_enough and bool(season.observed[max(0, weeks - 3) :].all())


def fit_to_seasons(region: Region, seasons: Sequence[Season], weeks: int) -> Fit:
    """Fit by least squares how each of ``seasons`` went on after its first ``weeks`` weeks.

    With no season that was observed on both sides of that week, nothing is fitted.
    """
    prior = region.unfitted()
    usable = [place for place, season in enumerate(seasons) if _is_usable(season, weeks)]
    usable = usable[-_MOST_SEASONS:]
    if not usable:
        return prior
    # The unknowns are the traits, which all seasons share, and then ln R0 for each season.
    shared = len(prior.traits)
    count = len(usable)
    width = np.append(_PRIOR_WIDTH, np.ones(count))
    low = np.append(_LOWEST, np.full(count, np.log(0.1)))
    high = np.append(_HIGHEST, np.full(count, np.log(50)))
    centre = np.clip([*prior.traits, *[np.log(max(prior.r0, 0.1))] * count], low, high)

    def misfits(values: Floats) -> list[Floats]:
        def season_misfit(number: int) -> Floats:
            place = usable[number]
            traits = Traits(*values[:shared].tolist())
            level = np.exp(values[shared + number])
            return _misfit(region, seasons[:place], seasons[place], weeks, level, traits)

        return list(pool.map(season_misfit, range(count)))

    def residuals(values: Floats) -> Floats:
        return np.concatenate([*misfits(values), (values - centre) / width])

    def jacobian(values: Floats) -> Floats:
        """Return the slopes. A level moves its own season alone, so all are nudged at once."""
        here = misfits(values)
        group = np.minimum(np.arange(len(values)), shared)
        nudges = [_NUDGE * width * (group == each) for each in range(shared + 1)]
        slopes = [
            np.concatenate(misfits(values + nudge)) - np.concatenate(here) for nudge in nudges
        ]
        season_of_row = np.repeat(np.arange(count), list(map(len, here)))
        columns = [*slopes[:-1], *(slopes[-1] * (season_of_row == each) for each in range(count))]
        return np.vstack([np.transpose(columns) / _NUDGE / width, np.diag(1 / width)])

    with ThreadPoolExecutor(usable_threads()) as pool:
        best = least_squares(
            residuals, centre, jacobian, (low, high), x_scale=width, ftol=1e-3, max_nfev=15
        ).x
    years = [seasons[place].year for place in usable]
    levels = dict(zip(years, np.exp(best[shared:]).tolist(), strict=True))
    return Fit(float(np.exp(best[shared:].mean())), Traits(*best[:shared].tolist()), levels)
