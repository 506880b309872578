"""``geo-dengue risk``."""

from typing import Any

import click

import geo_dengue
from geo_dengue.cli.console import echo
from geo_dengue.cli.flags import flags_of
from geo_dengue.cli.help import Command
from geo_dengue.cli.terminal import print_table, running, shown_path
from geo_dengue.language.messages import Message
from geo_dengue.studies.risk.options import RiskOptions


@click.command(cls=Command)
@flags_of(RiskOptions)
def risk(name: str, **options: Any) -> None:
    """Map where the next two weeks' cases will be."""
    with running() as progress:
        result = geo_dengue.risk(name, progress=progress, **options)
    summary, top, total = result.summary, result.summary["at_most_risk"], result.summary["total"]
    echo(
        Message(
            "terminal_risk.about_cases",
            as_of=summary["as_of"],
            until=summary["until"],
            expected=total["expected"],
            low=total["low"],
            high=total["high"],
            residents_share=top["residents_share"],
            areas=top["areas"],
            expected_share=top["expected_share"],
        )
    )
    if rows := summary["backtest"]:
        cells = [
            [r["season"], r["method"], f"{r['share_caught']:.3f}", f"{r['bits_a_case']:.2f}"]
            for r in rows
        ]
        print_table(
            [
                Message("terminal_risk.season"),
                Message("terminal_risk.method"),
                Message("terminal_risk.share_caught"),
                Message("terminal_risk.bits_case"),
            ],
            cells,
            left=2,
        )
    echo(Message("terminal_fit.open", path=shown_path(result.folder, "map.html")))
