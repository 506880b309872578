"""``geo-dengue geocode``."""

from typing import Any

import click

import geo_dengue
from geo_dengue.cli.console import echo
from geo_dengue.cli.flags import flags_of
from geo_dengue.cli.help import Command
from geo_dengue.cli.terminal import print_table, running, shown_path
from geo_dengue.language.messages import Message
from geo_dengue.studies.geocode.options import GeocodeOptions


@click.command(cls=Command)
@flags_of(GeocodeOptions)
def geocode(file: str, **options: Any) -> None:
    """Place a line list's cases from their addresses, on this machine."""
    with running() as progress:
        result = geo_dengue.geocode(file, progress=progress, **options)
    summary = result.summary
    rows = [
        [
            name,
            f"{count:,}",
            f"{count / summary['rows']:.1%}",
            f"{summary['probable_cases'][name]:,}",
        ]
        for name, count in summary["precision"].items()
    ]
    print_table(
        [
            Message("terminal_geocode.placed"),
            Message("terminal_geocode.rows"),
            Message("terminal_geocode.share"),
            Message("terminal_geocode.probable_cases"),
        ],
        rows,
    )
    folder = shown_path(result.folder, "confidential")
    echo(Message("terminal_geocode.points_not", folder=folder / "located.csv"))
    if summary["to_review"]:
        echo(
            Message(
                "terminal_geocode.addresses_no_street",
                to_review=summary["to_review"],
                folder=folder / "to_review.xlsx",
            )
        )
