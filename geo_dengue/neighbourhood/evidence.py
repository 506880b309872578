"""A run's traps and its ensemble show how far it can be trusted."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

RANGE = (0.05, 0.95)
"""The quantiles of the runs between which a range is given."""
HOLDS = 0.9
"""The share of runs in which a ranking must recur for it to be said to hold."""


@dataclass(frozen=True)
class TrapReport:
    """It shows how well the fitted breeding capacity predicts traps that were left out."""

    traps: gpd.GeoDataFrame
    """Each trap's ``mean_count``, and that as predicted without it: ``held_out`` by a fitted map,
    and ``uniform`` by a map that is the same everywhere."""

    def error(self, prediction: str) -> float:
        """Return the mean absolute error of ``held_out`` or ``uniform``, in counts."""
        return float((self.traps[prediction] - self.traps["mean_count"]).abs().mean())

    def summary(self) -> dict[str, object]:
        """Return the ``traps`` of ``summary.json``."""
        return {
            "traps": len(self.traps),
            "readings": int(self.traps["readings"].sum()),
            "held_out_error": self.error("held_out"),
            "uniform_error": self.error("uniform"),
        }


@dataclass(frozen=True)
class ParameterEnsemble:
    """The factors drawn and what each strategy averts under them, with a row for each run."""

    factors: pd.DataFrame
    averted: pd.DataFrame
    """Percent of the baseline's burden, with a column for each other strategy."""
    cell_size: float

    def interval(self, strategy: str) -> list[float]:
        """Return the 5th and 95th percentiles of the percent that a strategy averts."""
        return list(self.averted[strategy].quantile(RANGE).tolist())

    def runs_in_order(self, *strategies: str) -> int:
        """Count the runs in which each of the strategies averts at least as much as the next."""
        return int((np.diff(self.averted[list(strategies)]) <= 1e-9).all(axis=1).sum())

    def runs_first(self, strategy: str) -> int:
        """Count the runs in which no strategy averts more than this one."""
        return int((self.averted[strategy] >= self.averted.max(axis=1) - 1e-9).sum())

    def table(self) -> pd.DataFrame:
        """Return a row for each run and strategy, with the percent averted and the factors."""
        long = self.averted.rename_axis(index="run", columns="strategy").stack()
        return pd.Series(long, name="averted_percent").reset_index().join(self.factors, on="run")

    def summary(self, ranking: list[str]) -> dict[str, object]:
        """Return the ``uncertainty`` of ``summary.json``, for the strategies from the best down."""
        runs = len(self.averted)
        return {
            "runs": runs,
            "resolution": self.cell_size,
            "ranking": ranking,
            "runs_with_that_ranking": self.runs_in_order(*ranking),
            "ranking_holds": self.runs_in_order(*ranking) >= HOLDS * runs,
            "strategies": {
                name: {
                    "averted_percent_range": self.interval(str(name)),
                    "averted_percent_median": float(self.averted[name].median()),
                    "runs_first": self.runs_first(str(name)),
                }
                for name in self.averted
            },
        }
