"""This module gives towns' last weeks and their next ones, as quantiles."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import stats

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.surveillance import weekly
from geo_dengue.surveillance.backtest import AlreadyFitted, Fold, Predictor, backtest
from geo_dengue.surveillance.forecast import shipped_forecaster
from geo_dengue.surveillance.nowcast import WEEKS_BACK, Nowcaster, Reports
from geo_dengue.surveillance.weekly import QUANTILE_COLUMNS, QUANTILES, Weeks

_DRAWS = 400  # of a nowcast
_PATHS = 16  # of those draws, from each of which a forecast is made
_FEWEST_DELAYS = 200  # cases in half a year, with which a town's own delays are used
_LEAST_PAST = 26  # weeks before the first forecast that is scored
_MOST_ORIGINS = 156  # weeks whose forecasts are scored


class Delays(NamedTuple):
    """Delays are rows of cases with their weeks of onset and report, numbered from 0."""

    town: Integers
    onset: Integers
    reported: Integers
    cases: Floats

    def only(self, rows: np.typing.NDArray[np.bool_]) -> "Delays":
        """Return only these rows."""
        return Delays(self.town[rows], self.onset[rows], self.reported[rows], self.cases[rows])

    def reports(self, now: int) -> Reports:
        """Return the counts by onset and delay that were known in week ``now``."""
        return Reports.of(self.onset, self.reported, self.cases, now)


@dataclass(frozen=True)
class Series:
    """A series is weekly cases as they are known, and when each was reported if the file says."""

    weeks: Weeks
    names: list[str]
    delays: Delays | None = None

    def known_in(self, count: int) -> Self:
        """Return the series as it was known when it had ``count`` weeks."""
        if not self.delays:
            return replace(self, weeks=self.weeks.until(count))
        known = self.delays.only(np.maximum(self.delays.onset, self.delays.reported) < count)
        cases = np.zeros((count, len(self.names)))
        np.add.at(cases, (known.onset, known.town), known.cases)
        return replace(self, weeks=replace(self.weeks, cases=cases), delays=known)

    def final_counts(self) -> Floats:
        """Return draws of the final counts, by week, town and draw.

        Without delays, the one draw is the known counts.
        """
        if not self.delays:
            return self.weeks.cases[:, :, None]
        now = len(self.weeks.cases) - 1
        count = _DRAWS if len(self.names) < 50 else 2 * _PATHS
        pooled = self.delays.reports(now)
        draws = []
        for town in range(len(self.names)):
            own = self.delays.only(self.delays.town == town).reports(now)
            has_enough = own.counts[-26:].sum() >= _FEWEST_DELAYS
            draws.append(Nowcaster().draws(own, count, None if has_enough else pooled))
        return np.stack(draws, axis=1)


@dataclass(frozen=True)
class Outlook:
    """An outlook is the quantiles of each town's past and coming weeks."""

    series: Series
    past: Floats
    """The final counts, by town, week and quantile."""
    ahead: Floats
    """By town, horizon and quantile."""

    def table(self) -> pd.DataFrame:
        """Return the rows of ``forecast.csv``, with any nowcasts at horizons of 0 and below."""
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


def _mix_forecasts(forecasts: Floats) -> Floats:
    """Return the quantiles of an even mixture of the forecasts along the first axis."""
    known = stats.norm.ppf(QUANTILES)
    drawn_at = stats.norm.ppf((np.arange(99) + 0.5) / 99)
    upper = np.searchsorted(known, drawn_at).clip(1, len(known) - 1)
    share = (drawn_at - known[upper - 1]) / np.diff(known)[upper - 1]
    logs = np.log1p(forecasts)
    draws = np.expm1(logs[..., upper - 1] * (1 - share) + logs[..., upper] * share).clip(0)
    return np.asarray(np.moveaxis(np.quantile(draws, QUANTILES, axis=(0, -1)), 0, -1).round())


def outlook_of(series: Series) -> Outlook:
    """Return the nowcast and the forecast.

    Where the last weeks are in doubt, the forecast is made from a range of their values.
    """
    draws = series.final_counts()
    model = shipped_forecaster()
    if not series.delays:
        weeks, towns, _ = draws.shape
        past = np.broadcast_to(draws.transpose(1, 0, 2), (towns, weeks, len(QUANTILES)))
        return Outlook(series, past, model.predict(series.weeks))
    paths = ((np.arange(_PATHS) + 0.5) * draws.shape[2] / _PATHS).astype(int)
    forecasts = [model.predict(replace(series.weeks, cases=draws[:, :, each])) for each in paths]
    past = np.quantile(draws, QUANTILES, axis=2).transpose(2, 1, 0).round()
    return Outlook(series, past, _mix_forecasts(np.array(forecasts)))


def scores_of(series: Series) -> pd.DataFrame:
    """Score the forecast and the baseline on the last three years' counts, as they are now known.

    The table is empty if there are too few weeks.
    """
    unsettled = WEEKS_BACK if series.delays else 0
    weeks = series.weeks.until(len(series.weeks.cases) - unsettled)
    origins = range(_LEAST_PAST, len(weeks.cases) - weekly.WEEKS_AHEAD + 1)[-_MOST_ORIGINS:]
    if not origins:
        return pd.DataFrame()
    predictors: dict[str, Predictor[Weeks, Floats, Floats]] = {
        "model": AlreadyFitted[Weeks, Floats, Floats](shipped_forecaster()),
        "baseline": weekly.LogFlat(),
    }
    folds = {"all": Fold([], [weeks.example(each) for each in origins])}
    return weekly.by_horizon(backtest(predictors, folds, weekly.score))
