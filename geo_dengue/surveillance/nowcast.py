"""This module estimates the final counts of the last weeks, whose reports are still coming in.

A week's known cases over the share usually known by then is one estimate, as in the chain ladder.
It is as doubtful as that estimate has been in the weeks before. The other is that log(cases) moves
little from week to week. A Kalman filter weighs the two.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy import stats

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.surveillance.backtest import Rule
from geo_dengue.surveillance.weekly import QUANTILES

LONGEST_DELAY = 26  # weeks
WEEKS_BACK = 4  # the last weeks, for which a nowcast is given
_MEMORY = 8.0  # weeks in which a delay's past share fades
_PRIOR_WEEKS = 4.0  # of evidence that the two priors below are worth
_PRIOR_DOUBT = 0.5  # the error of log(estimate) when nothing is yet reported
_PRIOR_STEP = 0.25  # the change of log(cases) in a week
_TRIALS = 40  # past weeks on which the estimate's errors are measured
_FREEDOM = 5  # degrees, of the errors' t distribution


@dataclass(frozen=True)
class Reports:
    """Reports are counts by week of onset (row) and weeks of delay (column).

    The last row is the present week, and what is still to come is 0.
    """

    counts: Floats

    @classmethod
    def of(cls, onset: Integers, reported: Integers, cases: Floats, now: int) -> Self:
        """Return the reports known in week ``now``, from rows of cases with weeks numbered from 0.

        The longest delay takes all those beyond it.
        """
        counts = np.zeros((now + 1, LONGEST_DELAY + 1))
        is_known = np.maximum(reported, onset) <= now
        delays = (reported - onset).clip(0, LONGEST_DELAY)
        np.add.at(counts, (onset[is_known], delays[is_known]), cases[is_known])
        return cls(counts)

    def shares_known(self, now: int, memory: float = _MEMORY) -> Floats:
        """Return the share of cases reported by each age in weeks, as judged in week ``now``.

        An endless ``memory`` gives the plain chain ladder on the last 26 weeks.
        """
        weeks_used = LONGEST_DELAY if np.isinf(memory) else 60
        newest_first = self.counts[: now + 1][::-1]
        known = newest_first[:weeks_used].cumsum(axis=1)
        since = np.arange(len(known))[:, None] - np.arange(1, LONGEST_DELAY + 1)
        weights = (since >= 0) * np.exp(-since.clip(0) / memory)
        before = (weights * known[:, :-1]).sum(axis=0)
        after = (weights * known[:, 1:]).sum(axis=0)
        ratios = np.where(after > 0, np.maximum(before, 0.5) / np.maximum(after, 0.5), 1)
        return np.append(np.cumprod(ratios[::-1])[::-1], 1)


class ChainLadder(Rule):
    """This baseline divides by the share usually known, and takes the rest as Poisson."""

    def predict(self, known: Reports) -> Floats:
        """Return the last weeks' final counts, by week (oldest first) and quantile."""
        so_far = known.counts[-WEEKS_BACK:].sum(axis=1)
        shares = known.shares_known(len(known.counts) - 1, np.inf)[: len(so_far)][::-1]
        to_come = so_far / shares - so_far + 1e-9
        return np.asarray(so_far[:, None] + stats.poisson.ppf(QUANTILES, to_come[:, None]))


def _doubts(reports: Reports, shares: Floats) -> Floats:
    """Return the variance of log(estimate) beyond chance, by age, from past weeks' errors."""
    now = len(reports.counts) - 1
    cumulative = reports.counts.cumsum(axis=1)
    ages = np.arange(LONGEST_DELAY + 1)
    best = cumulative[:, -1] / shares[(now - np.arange(now + 1)).clip(0, LONGEST_DELAY)]
    sums = _PRIOR_WEEKS * (_PRIOR_DOUBT * (1 - shares)) ** 2
    weights = np.full(len(ages), _PRIOR_WEEKS)
    for then in range(max(now - _TRIALS, WEEKS_BACK), now - 2):
        age = ages[: then + 1]
        share = reports.shares_known(then)[age]
        final = best[then - age]
        errors = np.log((cumulative[then - age, age] + 0.5) / (final * share + 0.5)) ** 2
        chance = (1 - share) / (final * share + 0.5)
        weight = np.exp((then - now) / 26) / (1 + chance / 0.1)
        sums[age] += weight * (errors - chance)
        weights[age] += weight
    return np.asarray(np.maximum(sums / weights, (0.15 * (1 - shares)) ** 2))


def _filter_weeks(seen: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """Return the mean and variance of each week's log(cases), by a random walk's Kalman filter.

    ``seen`` is each week's own estimate of log(cases), and ``noise`` is its variance.
    """
    settled = slice(-30, -3)
    steps = np.diff(seen[settled]) ** 2 - (noise[settled][1:] + noise[settled][:-1])
    mean_step = (steps.sum() + _PRIOR_WEEKS * _PRIOR_STEP**2) / (len(steps) + _PRIOR_WEEKS)
    step_variance = max(mean_step, _PRIOR_STEP**2 / 2)
    means = seen.copy()
    variances = noise.copy()
    now = len(seen) - 1
    for week in range(max(now - LONGEST_DELAY, 1), now + 1):
        prior_variance = variances[week - 1] + step_variance
        gain = prior_variance / (prior_variance + noise[week])
        means[week] = means[week - 1] + gain * (seen[week] - means[week - 1])
        variances[week] = gain * noise[week]
    return means, variances


class Nowcaster(Rule):
    """The nowcaster weighs each week's own reports against the weeks before it."""

    def distributions(
        self, known: Reports, pooled: Reports | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """Return each week's cases so far, and the mean and spread of log(cases to come).

        ``pooled`` gives the delays, if the town's own are too few.
        """
        so_far = known.counts.sum(axis=1)
        now = len(known.counts) - 1
        by_age = (pooled or known).shares_known(now)
        ages = (now - np.arange(now + 1)).clip(0, LONGEST_DELAY)
        shares = by_age[ages]
        doubts = _doubts(pooled or known, by_age)[ages]
        seen = np.log((so_far + 0.5) / shares)
        noise = doubts + 1 / (so_far + 0.5)
        means, variances = _filter_weeks(seen, noise)
        # A dip in a week that is all but complete is no sign of late reports.
        usual = np.exp(means) * (1 - shares)
        to_come = np.clip(np.exp(means) - so_far, usual / 2, 2 * usual)
        variance = variances * (1 - shares) ** 2 + doubts * shares
        spread = np.sqrt(variance) / np.maximum(1 - shares, 1e-3)
        return so_far, np.log(to_come + 1e-9), spread.clip(0, 1.2)

    def draws(self, known: Reports, count: int, pooled: Reports | None = None) -> Floats:
        """Return ``count`` draws (columns) of every week's final count (rows).

        The weeks err together, as when typing falls behind.
        """
        so_far, means, spreads = (each[:, None] for each in self.distributions(known, pooled))
        errors = stats.t.ppf((np.arange(count) + 0.5) / count, _FREEDOM)
        to_come = np.random.default_rng(0).poisson(np.exp(means + spreads * errors))
        return np.asarray(so_far + to_come)

    def predict(self, known: Reports) -> Floats:
        """Return the last weeks' final counts, by week (oldest first) and quantile."""
        draws = self.draws(known, 400)[-WEEKS_BACK:]
        return np.asarray(np.quantile(draws, QUANTILES, axis=1).T.round())


def week_numbers(dates: "pd.Series[pd.Timestamp]", first: pd.Timestamp) -> Integers:
    """Return the whole weeks from ``first`` to each date."""
    return np.asarray((dates - first).dt.days // 7, int)
