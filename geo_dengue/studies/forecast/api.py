"""A forecast, from top to bottom."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from geo_dengue.export.tables import write_csv
from geo_dengue.inputs.options.declaring import choices_of, takes
from geo_dengue.inputs.series import Wanted, read_series
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import collecting, notify
from geo_dengue.results.result import Destination, SmallResult, Summary
from geo_dengue.scenarios.memory_table import source_of
from geo_dengue.sources.dates import as_date
from geo_dengue.studies.forecast.options import ForecastOptions
from geo_dengue.surveillance.outlook import outlook_of, scores_of


@dataclass(frozen=True)
class ForecastResult(SmallResult):
    table: pd.DataFrame
    """As in ``forecast.csv``."""
    scores: pd.DataFrame | None
    """As in ``backtest.csv``."""
    summary: Summary
    folder: Path | None


@takes(ForecastOptions)
def forecast(options: ForecastOptions) -> ForecastResult:
    """Each town's cases one to four weeks ahead, as quantiles; and the final counts of the last
    four weeks, where the file says when cases were reported."""
    wanted = Wanted(
        as_date(options.as_of, "--as-of") if options.as_of else None,
        str(options.town) if options.town else None,
        options.population,
        options.drop_last,
        choices_of(options.column),
        options.offline,
    )
    with collecting() as logbook, Destination(options, "forecast", "forecast") as destination:
        options.report(Message("forecast_study.reading_cases"), 0.0)
        series = read_series(source_of(options.cases, "cases"), wanted)
        options.report(Message("forecast_study.forecasting"), 0.4)
        tables = {"forecast": outlook_of(series).table()}
        if options.backtest:
            scores = scores_of(series)
            notify("too_short_to_backtest", count=int(scores.empty))
            tables |= {} if scores.empty else {"backtest": scores}
        summary = {
            "name": "forecast",
            "towns": len(series.names),
            "last_week": str(series.weeks.sundays[-1].date()),
            "has_nowcast": series.delays is not None,
            "backtest": tables["backtest"].to_dict("records") if "backtest" in tables else None,
        }

        def write(folder: Path) -> None:
            for name, table in tables.items():
                write_csv(table, folder / f"{name}.csv")

        delivery = destination.deliver(summary | logbook.summary(), write)
    return ForecastResult(tables["forecast"], tables.get("backtest"), delivery.summary, None)._from(
        delivery
    )
