"""The final counts of the last weeks, whose reports are still coming in.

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

LONGEST_DELAY, WEEKS_BACK = 26, 4
_MEMORY = 8.0  # weeks in which a delay's past share fades
_PRIOR_WEEKS, _PRIOR_DOUBT, _PRIOR_STEP = 4.0, 0.5, 0.25  # the last two are in logarithms
_TRIALS, _FREEDOM = 40, 5


@dataclass(frozen=True)
class Reports:
    """Counts by week of onset (row) and weeks of delay. The last row is the present week, and
    what is still to come is 0."""

    counts: Floats

    @classmethod
    def of(cls, onset: Integers, reported: Integers, cases: Floats, now: int) -> Self:
        """Weeks are numbered from 0. The longest delay takes all those beyond it."""
        counts, is_known = (
            np.zeros((now + 1, LONGEST_DELAY + 1)),
            np.maximum(reported, onset) <= now,
        )
        delays = (reported - onset).clip(0, LONGEST_DELAY)
        np.add.at(counts, (onset[is_known], delays[is_known]), cases[is_known])
        return cls(counts)

    def shares_known(self, now: int, memory: float = _MEMORY) -> Floats:
        """By age in weeks, from what was known in week ``now``. An endless ``memory`` gives the
        plain chain ladder on the last 26 weeks."""
        known = self.counts[: now + 1][::-1][: LONGEST_DELAY if np.isinf(memory) else 60].cumsum(
            axis=1
        )
        since = np.arange(len(known))[:, None] - np.arange(1, LONGEST_DELAY + 1)
        weights = (since >= 0) * np.exp(-since.clip(0) / memory)
        before, after = ((weights * each).sum(axis=0) for each in (known[:, :-1], known[:, 1:]))
        ratios = np.where(after > 0, np.maximum(before, 0.5) / np.maximum(after, 0.5), 1)
        return np.append(np.cumprod(ratios[::-1])[::-1], 1)


class ChainLadder(Rule):
    """With Poisson quantiles for the cases still to come. A nowcast is by week, the oldest first,
    and quantile."""

    def predict(self, known: Reports) -> Floats:
        so_far = known.counts[-WEEKS_BACK:].sum(axis=1)
        shares = known.shares_known(len(known.counts) - 1, np.inf)[: len(so_far)][::-1]
        return np.asarray(
            so_far[:, None]
            + stats.poisson.ppf(QUANTILES, (so_far / shares - so_far + 1e-9)[:, None])
        )


def _doubts(reports: Reports, shares: Floats) -> Floats:
    """By age, the variance of log(estimate) beyond that of chance, from the past weeks' errors."""
    now, cumulative = len(reports.counts) - 1, reports.counts.cumsum(axis=1)
    ages = np.arange(LONGEST_DELAY + 1)
    best = cumulative[:, -1] / shares[(now - np.arange(now + 1)).clip(0, LONGEST_DELAY)]
    sums = _PRIOR_WEEKS * (_PRIOR_DOUBT * (1 - shares)) ** 2
    weights = np.full(len(ages), _PRIOR_WEEKS)
    for then in range(max(now - _TRIALS, WEEKS_BACK), now - 2):
        age = ages[: then + 1]
        share, final = reports.shares_known(then)[age], best[then - age]
        errors = np.log((cumulative[then - age, age] + 0.5) / (final * share + 0.5)) ** 2
        chance = (1 - share) / (final * share + 0.5)
        weight = np.exp((then - now) / 26) / (1 + chance / 0.1)
        sums[age] += weight * (errors - chance)
        weights[age] += weight
    return np.asarray(np.maximum(sums / weights, (0.15 * (1 - shares)) ** 2))


class Nowcaster(Rule):
    def distributions(
        self, known: Reports, pooled: Reports | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """For every week: the cases so far; and of those to come, the logarithm's mean and spread.
        ``pooled`` has the delays, if the town's own are too few."""
        so_far, now = known.counts.sum(axis=1), len(known.counts) - 1
        by_age = (pooled or known).shares_known(now)
        ages = (now - np.arange(now + 1)).clip(0, LONGEST_DELAY)
        shares, doubts = by_age[ages], _doubts(pooled or known, by_age)[ages]
        seen, noise = np.log((so_far + 0.5) / shares), doubts + 1 / (so_far + 0.5)
        steps = np.diff(seen[-30:-3]) ** 2 - (noise[-30:-3][1:] + noise[-30:-3][:-1])
        step = max(
            (steps.sum() + _PRIOR_WEEKS * _PRIOR_STEP**2) / (len(steps) + _PRIOR_WEEKS),
            _PRIOR_STEP**2 / 2,
        )
        means, variances = seen.copy(), noise.copy()
        for week in range(max(now - LONGEST_DELAY, 1), now + 1):
            gain = (variances[week - 1] + step) / (variances[week - 1] + step + noise[week])
            means[week] = means[week - 1] + gain * (seen[week] - means[week - 1])
            variances[week] = gain * noise[week]
        # A dip in a week that is all but complete is no sign of late reports.
        usual = np.exp(means) * (1 - shares)
        to_come = np.clip(np.exp(means) - so_far, usual / 2, 2 * usual)
        spread = np.sqrt(variances * (1 - shares) ** 2 + doubts * shares) / np.maximum(
            1 - shares, 1e-3
        )
        return so_far, np.log(to_come + 1e-9), spread.clip(0, 1.2)

    def draws(self, known: Reports, count: int, pooled: Reports | None = None) -> Floats:
        """Of every week's final count (row). The weeks err together, as when typing falls
        behind."""
        so_far, means, spreads = (each[:, None] for each in self.distributions(known, pooled))
        errors = stats.t.ppf((np.arange(count) + 0.5) / count, _FREEDOM)
        return np.asarray(
            so_far + np.random.default_rng(0).poisson(np.exp(means + spreads * errors))
        )

    def predict(self, known: Reports) -> Floats:
        return np.asarray(
            np.quantile(self.draws(known, 400)[-WEEKS_BACK:], QUANTILES, axis=1).T.round()
        )


def week_numbers(dates: "pd.Series[pd.Timestamp]", first: pd.Timestamp) -> Integers:
    return np.asarray((dates - first).dt.days // 7, int)
