"""Towns' weekly cases, the baseline that a forecast has to beat, and how both are scored."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from epiweeks import Week

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.surveillance.backtest import Example, Rule

QUANTILES = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
QUANTILE_COLUMNS = [f"q{round(1000 * each):03}" for each in QUANTILES]
WEEKS_AHEAD, WEEKS_A_YEAR = 4, 52.18


def week_number(sunday: pd.Timestamp) -> int:
    return int(Week.fromdate(sunday.date()).week)


@dataclass(frozen=True)
class Weeks:
    cases: Floats
    """A row for each week and a column for each town, with no gaps."""
    first: pd.Timestamp
    """The first week's Sunday."""
    codes: Integers
    """0 for a town whose code is not known."""
    population: Floats
    """NaN where it is not known."""

    @property
    def sundays(self) -> pd.DatetimeIndex:
        return pd.date_range(self.first, periods=len(self.cases), freq="7D")

    def until(self, weeks: int) -> Self:
        return replace(self, cases=self.cases[:weeks])

    def of(self, towns: np.typing.NDArray[np.bool_] | Integers) -> Self:
        return replace(
            self,
            cases=self.cases[:, towns],
            codes=self.codes[towns],
            population=self.population[towns],
        )

    def example(self, weeks: int) -> Example["Weeks", Floats]:
        """The outcome has a row for each town, and NaN for the weeks past the last."""
        outcome = np.full((WEEKS_AHEAD, len(self.codes)), np.nan)
        outcome[: len(self.cases) - weeks] = self.cases[weeks : weeks + WEEKS_AHEAD]
        return Example(self.until(weeks), outcome.T)


class LogFlat(Rule):
    """The last week's count, give or take the town's own changes in log(1 + count) over two years.
    A forecast is by town, horizon and quantile."""

    def predict(self, known: Weeks) -> Floats:
        logs, spreads = np.log1p(known.cases[-104:]), []
        for ahead in range(1, WEEKS_AHEAD + 1):
            changes = logs[ahead:] - logs[:-ahead] if len(logs) > ahead else 0 * logs
            spreads.append(np.quantile(np.concatenate([changes, -changes]), QUANTILES, axis=0))
        return np.asarray(np.expm1(logs[-1] + np.array(spreads)).clip(0).transpose(2, 0, 1))


def interval_score(quantiles: Floats, outcomes: Floats) -> Floats:
    """The weighted interval score, as twice the mean pinball loss over the last axis.

    >>> float(interval_score(np.full(7, 3.0), np.array(5.0)).round(9))
    2.0
    """
    errors = outcomes[..., None] - quantiles
    return np.asarray(2 * np.maximum(QUANTILES * errors, (QUANTILES - 1) * errors).mean(axis=-1))


def is_covered(quantiles: Floats, outcomes: Floats) -> np.typing.NDArray[np.bool_]:
    """By the 95% interval."""
    return np.asarray((quantiles[..., 0] <= outcomes) & (outcomes <= quantiles[..., -1]))


def score(forecast: Floats, example: Example[Weeks, Floats]) -> dict[str, float]:
    """Sums over the towns, for each horizon."""
    parts = {
        "wis": interval_score(forecast, example.outcome),
        "covered": is_covered(forecast, example.outcome),
        "scored": ~np.isnan(example.outcome),
    }
    return {
        f"{name} {ahead + 1}": float(np.nansum(values[:, ahead]))
        for name, values in parts.items()
        for ahead in range(WEEKS_AHEAD)
    }


def by_horizon(scores: pd.DataFrame) -> pd.DataFrame:
    """Of the method ``model``, with its WIS relative to the ``baseline``'s."""
    sums = scores.drop(columns=["fold", "origin"]).groupby("method").sum().T
    ours, theirs = (sums[name].to_numpy(float).reshape(3, -1) for name in ("model", "baseline"))
    return pd.DataFrame(
        {
            "horizon": np.arange(WEEKS_AHEAD) + 1,
            "forecasts": ours[2].astype(int),
            "relative_wis": ours[0] / np.maximum(theirs[0], 1e-9),
            "coverage": ours[1] / np.maximum(ours[2], 1),
            "baseline_coverage": theirs[1] / np.maximum(theirs[2], 1),
        }
    )
