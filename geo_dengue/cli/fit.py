"""``geo-dengue fit`` fits a model to an epidemic, and prints its parameters."""

from typing import Any

import click

import geo_dengue
from geo_dengue.cli.console import echo
from geo_dengue.cli.flags import flags_of, parse_settings
from geo_dengue.cli.help import Command
from geo_dengue.cli.terminal import print_table, running, shown_path
from geo_dengue.language.messages import Message
from geo_dengue.studies.fit.options import FitOptions


def _parse_bounds(texts: tuple[str, ...]) -> dict[str, list[str]]:
    """Return the bounds in each ``NAME=LOW:HIGH``, by name."""
    return {name: text.split(":") for name, text in parse_settings(texts).items()}


def _report(result: "geo_dengue.FitResult") -> None:
    """Print how well the model fits, and each parameter's best value and interval."""
    summary = result.summary
    echo(
        Message(
            "terminal_fit.headline",
            town=summary["town"],
            season=summary["season"],
            model=summary["model"],
            r_squared=summary["r_squared"],
            peak_error_weeks=summary["peak_error_weeks"],
        )
    )
    rows = []
    for row in result.tables["parameters"].to_dict("records"):
        values = [f"{row[key]:.3g}" if key in row else "" for key in ("best", "low", "high")]
        rows.append([row["parameter"], *values, row.get("verdict", "swept")])
    print_table(
        [Message("terminal_fit.parameter"), Message("terminal_fit.best"), "5%", "95%", ""], rows
    )
    echo(Message("terminal_fit.fit_not_forecast"))
    echo(Message("terminal_fit.open_report", path=shown_path(result.folder, "report.html")))


@click.command(cls=Command)
@flags_of(FitOptions, free=_parse_bounds)
def fit(**options: Any) -> None:
    """Fit a model to a town's epidemic.

    It finds the parameters that explain the cases, and what control would have done.
    """
    with running() as progress:
        result = geo_dengue.fit(progress=progress, **options)
    _report(result)
