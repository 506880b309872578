"""``geo-dengue risk`` maps the next two weeks' cases, and prints how many to expect."""

from typing import Any

import click

import geo_dengue
from geo_dengue.cli.console import echo
from geo_dengue.cli.flags import flags_of
from geo_dengue.cli.help import Command
from geo_dengue.cli.terminal import print_table, running, shown_path
from geo_dengue.language.messages import Message
from geo_dengue.studies.risk.options import RiskOptions


def _print_backtest(scores: list[dict[str, Any]]) -> None:
    """Print how each method did in each past season."""
    headings = [
        Message("terminal_risk.season"),
        Message("terminal_risk.method"),
        Message("terminal_risk.share_caught"),
        Message("terminal_risk.bits_per_case"),
    ]
    rows = [
        [row["season"], row["method"], f"{row['share_caught']:.3f}", f"{row['bits_a_case']:.2f}"]
        for row in scores
    ]
    print_table(headings, rows, left=2)


@click.command(cls=Command)
@flags_of(RiskOptions)
def risk(name: str, **options: Any) -> None:
    """Map where the next two weeks' cases will be."""
    with running() as progress:
        result = geo_dengue.risk(name, progress=progress, **options)
    summary = result.summary
    at_most_risk = summary["at_most_risk"]
    total = summary["total"]
    echo(
        Message(
            "terminal_risk.headline",
            as_of=summary["as_of"],
            until=summary["until"],
            expected=total["expected"],
            low=total["low"],
            high=total["high"],
            residents_share=at_most_risk["residents_share"],
            areas=at_most_risk["areas"],
            expected_share=at_most_risk["expected_share"],
        )
    )
    if summary["backtest"]:
        _print_backtest(summary["backtest"])
    echo(Message("terminal_fit.open_report", path=shown_path(result.folder, "map.html")))
