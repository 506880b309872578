"""This module holds the public call `model`, which runs one of the classic models."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from geo_dengue.computing.cluster import connected
from geo_dengue.export.scenario import write_scenario
from geo_dengue.export.tables import write_csv
from geo_dengue.inputs.options.declaring import takes
from geo_dengue.language.notices import collecting
from geo_dengue.results.result import Destination, Result, Summary
from geo_dengue.studies.model.inputs import resolve
from geo_dengue.studies.model.options import ModelOptions
from geo_dengue.studies.model.study import compute


@dataclass(frozen=True)
class ModelResult(Result):
    """This is the result of `model`."""

    series: pd.DataFrame
    """The table of ``series.csv``, which has a row for each day."""
    tables: dict[str, pd.DataFrame]
    """The other tables: whichever of ``equilibria``, ``sweep``, ``sensitivity``, ``densities``,
    ``profile`` and ``runs`` the run has."""
    summary: Summary
    """The content of ``summary.json``, with ``parameters``, ``outcomes`` and ``thresholds``. A
    threshold is text where its question has no answer."""
    folder: Path | None
    """The folder that was written, or None for a result that is only in memory."""


@takes(ModelOptions)
def model(options: ModelOptions) -> ModelResult:
    """Run a model, and write its tables and charts.

    >>> round(model("sir", {"beta": 1e-5}, write=False).summary["thresholds"]["R0"], 2)
    2.1
    """
    with collecting() as logbook, connected(options.scheduler):
        inputs = resolve(options)
        with Destination(options, "model", inputs.model.name) as destination:
            run = compute(inputs, options)

            def write(folder: Path) -> None:
                """Write every file but the summary."""
                # Importing matplotlib takes longer than most runs do.
                from geo_dengue.export.model.charts import write_charts

                tables = {"series": run.series, **run.tables}
                for name, table in tables.items():
                    write_csv(table, folder / f"{name}.csv")
                swept = list(inputs.ranges)
                write_charts(
                    folder,
                    inputs.model,
                    run.solution,
                    tables,
                    options.phase,
                    swept,
                    options.language,
                )
                write_scenario(run.scenario, folder / "scenario.toml")

            delivery = destination.deliver(run.summary | logbook.summary(), write)
    return ModelResult._from_delivery(delivery, series=run.series, tables=run.tables)
