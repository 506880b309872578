"""This module holds the public call `forecast`, which gives towns' cases in the next weeks."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from geo_dengue.export.tables import write_csv
from geo_dengue.inputs.options.declaring import choices_of, takes
from geo_dengue.inputs.series import SeriesRequest, read_series
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import collecting, notify
from geo_dengue.results.result import Destination, Result, Summary
from geo_dengue.scenarios.memory_table import source_of
from geo_dengue.sources.dates import as_date
from geo_dengue.studies.forecast.options import ForecastOptions
from geo_dengue.surveillance.outlook import Series, outlook_of, scores_of


@dataclass(frozen=True)
class ForecastResult(Result):
    """This is the result of `forecast`."""

    table: pd.DataFrame
    """The table of ``forecast.csv``: the quantiles of cases, by town and week."""
    scores: pd.DataFrame | None
    """The table of ``backtest.csv``, or None if no back-test was made."""
    summary: Summary
    """The content of ``summary.json``."""
    folder: Path | None
    """The folder that was written, or None for a result that is only in memory."""


def _backtest(series: Series) -> pd.DataFrame | None:
    """Return the scores on the series' own past, or None, with a warning, if it is too short."""
    scores = scores_of(series)
    notify("too_short_to_backtest", count=int(scores.empty))
    return None if scores.empty else scores


@takes(ForecastOptions)
def forecast(options: ForecastOptions) -> ForecastResult:
    """Forecast each town's cases one to four weeks ahead, as quantiles.

    Where the file says when cases were reported, the final counts of the last four weeks are
    estimated too.
    """
    request = SeriesRequest(
        as_of=as_date(options.as_of, "--as-of") if options.as_of else None,
        town=str(options.town) if options.town else None,
        population=options.population,
        drop_last=options.drop_last,
        choices=choices_of(options.column),
        offline=options.offline,
    )
    with collecting() as logbook, Destination(options, "forecast", "forecast") as destination:
        options.report(Message("forecasting.reading_cases"), 0.0)
        series = read_series(source_of(options.cases, "cases"), request)
        options.report(Message("forecasting.forecasting"), 0.4)
        table = outlook_of(series).table()
        scores = _backtest(series) if options.backtest else None
        summary = {
            "name": "forecast",
            "towns": len(series.names),
            "last_week": str(series.weeks.sundays[-1].date()),
            "has_nowcast": series.delays is not None,
            "backtest": None if scores is None else scores.to_dict("records"),
        }

        def write(folder: Path) -> None:
            """Write every file but the summary."""
            write_csv(table, folder / "forecast.csv")
            if scores is not None:
                write_csv(scores, folder / "backtest.csv")

        delivery = destination.deliver(summary | logbook.summary(), write)
    return ForecastResult._from_delivery(delivery, table=table, scores=scores)
