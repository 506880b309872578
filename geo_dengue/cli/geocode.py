"""``geo-dengue geocode`` places a list's cases, and prints how precisely."""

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
    headings = [
        Message("terminal_geocode.placed_by"),
        Message("terminal_geocode.rows"),
        Message("terminal_geocode.share"),
        Message("terminal_geocode.probable_cases"),
    ]
    rows = []
    for precision, count in summary["precision"].items():
        share = count / summary["rows"]
        probable_cases = summary["probable_cases"][precision]
        rows.append([precision, f"{count:,}", f"{share:.1%}", f"{probable_cases:,}"])
    print_table(headings, rows)
    folder = shown_path(result.folder, "confidential")
    echo(Message("terminal_geocode.points_are_confidential", folder=folder / "located.csv"))
    if summary["to_review"]:
        echo(
            Message(
                "terminal_geocode.addresses_to_review",
                to_review=summary["to_review"],
                folder=folder / "to_review.xlsx",
            )
        )
