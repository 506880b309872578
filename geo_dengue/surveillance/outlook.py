"""Towns' last weeks and their next ones, as quantiles."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import stats

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.surveillance import weekly
from geo_dengue.surveillance.backtest import AsItIs, Fold, Predictor, backtest
from geo_dengue.surveillance.forecast import shipped_forecaster
from geo_dengue.surveillance.nowcast import WEEKS_BACK, Nowcaster, Reports
from geo_dengue.surveillance.weekly import QUANTILE_COLUMNS, QUANTILES, Weeks

_DRAWS, _PATHS = 400, 16
_FEWEST_DELAYS = 200  # cases in half a year, with which a town's own delays are used
_LEAST_PAST, _MOST_ORIGINS = 26, 156  # weeks


class Delays(NamedTuple):
    """Rows of cases, with their weeks numbered from 0."""

    town: Integers
    onset: Integers
    reported: Integers
    cases: Floats

    def only(self, rows: np.typing.NDArray[np.bool_]) -> "Delays":
        return Delays(self.town[rows], self.onset[rows], self.reported[rows], self.cases[rows])

    def reports(self, now: int) -> Reports:
        return Reports.of(self.onset, self.reported, self.cases, now)


@dataclass(frozen=True)
class Series:
    """Weekly cases as they are known, and when each was reported if the file says."""

    weeks: Weeks
    names: list[str]
    delays: Delays | None = None

    def known_in(self, count: int) -> Self:
        """As it was when it had so many weeks."""
        if not self.delays:
            return replace(self, weeks=self.weeks.until(count))
        known = self.delays.only(np.maximum(self.delays.onset, self.delays.reported) < count)
        cases = np.zeros((count, len(self.names)))
        np.add.at(cases, (known.onset, known.town), known.cases)
        return replace(self, weeks=replace(self.weeks, cases=cases), delays=known)

    def final_counts(self) -> Floats:
        """Draws of them, by week, town and draw. Without delays the one draw is the counts."""
        if not self.delays:
            return self.weeks.cases[:, :, None]
        now, count = len(self.weeks.cases) - 1, _DRAWS if len(self.names) < 50 else 2 * _PATHS
        pooled, draws = self.delays.reports(now), []
        for town in range(len(self.names)):
            own = self.delays.only(self.delays.town == town).reports(now)
            has_enough = own.counts[-26:].sum() >= _FEWEST_DELAYS
            draws.append(Nowcaster().draws(own, count, None if has_enough else pooled))
        return np.stack(draws, axis=1)


@dataclass(frozen=True)
class Outlook:
    series: Series
    past: Floats
    """The final counts, by town, week and quantile."""
    ahead: Floats
    """By town, horizon and quantile."""

    def table(self) -> pd.DataFrame:
        """With the nowcasts, where there are any, at horizons of 0 and below."""
        weeks = self.series.weeks
        back = min(WEEKS_BACK, len(weeks.cases)) if self.series.delays else 0
        values = np.concatenate([self.past[:, len(weeks.cases) - back :], self.ahead], axis=1)
        horizons = np.tile(np.arange(1 - back, weekly.WEEKS_AHEAD + 1), len(values))
        codes = pd.Series(weeks.codes.repeat(values.shape[1]), dtype="Int64")
        starts = weeks.sundays[-1] + pd.to_timedelta(7 * horizons, "D")
        table = pd.DataFrame(
            {"ibge_code": codes.mask(codes == 0), "week_start": starts.date, "horizon": horizons}
        )
        table[QUANTILE_COLUMNS] = np.rint(values.reshape(-1, len(QUANTILES))).astype(int)
        return table.assign(name=np.repeat(self.series.names, values.shape[1]))


def _mixed(forecasts: Floats) -> Floats:
    """The quantiles of an even mixture, over the first axis, of distributions given by theirs."""
    known, wanted = stats.norm.ppf(QUANTILES), stats.norm.ppf((np.arange(99) + 0.5) / 99)
    upper = np.searchsorted(known, wanted).clip(1, len(known) - 1)
    share, logs = (wanted - known[upper - 1]) / np.diff(known)[upper - 1], np.log1p(forecasts)
    draws = np.expm1(logs[..., upper - 1] * (1 - share) + logs[..., upper] * share).clip(0)
    return np.asarray(np.moveaxis(np.quantile(draws, QUANTILES, axis=(0, -1)), 0, -1).round())


def outlook_of(series: Series) -> Outlook:
    """Where the last weeks are in doubt, the forecast is made from a range of their values."""
    draws, model = series.final_counts(), shipped_forecaster()
    if not series.delays:
        past = np.broadcast_to(draws.transpose(1, 0, 2), (*draws.shape[1::-1], len(QUANTILES)))
        return Outlook(series, past, model.predict(series.weeks))
    paths = ((np.arange(_PATHS) + 0.5) * draws.shape[2] / _PATHS).astype(int)
    forecasts = [model.predict(replace(series.weeks, cases=draws[:, :, each])) for each in paths]
    past = np.quantile(draws, QUANTILES, axis=2).transpose(2, 1, 0).round()
    return Outlook(series, past, _mixed(np.array(forecasts)))


def scores_of(series: Series) -> pd.DataFrame:
    """Of the forecast and the baseline on the last three years' counts, as they are now known.
    Empty if there are too few weeks."""
    weeks = series.weeks.until(len(series.weeks.cases) - WEEKS_BACK * bool(series.delays))
    origins = range(_LEAST_PAST, len(weeks.cases) - weekly.WEEKS_AHEAD + 1)[-_MOST_ORIGINS:]
    if not origins:
        return pd.DataFrame()
    predictors: dict[str, Predictor[Weeks, Floats, Floats]] = {
        "model": AsItIs[Weeks, Floats, Floats](shipped_forecaster()),
        "baseline": weekly.LogFlat(),
    }
    folds = {"all": Fold([], [weeks.example(each) for each in origins])}
    return weekly.by_horizon(backtest(predictors, folds, weekly.score))
