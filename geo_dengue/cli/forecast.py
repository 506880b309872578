"""``geo-dengue forecast``."""

from typing import Any

import click

import geo_dengue
from geo_dengue.cli.console import echo
from geo_dengue.cli.flags import flags_of
from geo_dengue.cli.help import Command
from geo_dengue.cli.terminal import print_table, running, shown_path
from geo_dengue.language.messages import Message
from geo_dengue.studies.forecast.options import ForecastOptions


@click.command(cls=Command)
@flags_of(ForecastOptions)
def forecast(**options: Any) -> None:
    """Forecast each town's cases for the next four weeks."""
    with running() as progress:
        result = geo_dengue.forecast(progress=progress, **options)
    summary = result.summary
    if summary["towns"] == 1:
        columns = ["week_start", "horizon", "q025", "q500", "q975"]
        rows = result.table[columns].astype(str).to_numpy().tolist()
        print_table(
            [
                Message("terminal_forecast.week"),
                Message("terminal_forecast.horizon"),
                "2.5%",
                Message("terminal_forecast.median"),
                "97.5%",
            ],
            rows,
        )
    if scores := summary["backtest"]:
        rows = [
            [str(r["horizon"]), f"{r['relative_wis']:.2f}", f"{r['coverage']:.0%}"] for r in scores
        ]
        print_table(
            [
                Message("terminal_forecast.weeks_ahead"),
                Message("terminal_forecast.error_over_baseline"),
                Message("terminal_forecast.within_interval"),
            ],
            rows,
        )
        echo(Message("terminal_forecast.final_counts_flatter_every"))
    echo(
        Message(
            "terminal_forecast.towns_see",
            towns=summary["towns"],
            path=shown_path(result.folder, "forecast.csv"),
        )
    )
