"""``geo-dengue reproduce`` runs the papers' experiments, and prints which results hold."""

import sys
from typing import Any

import click

import geo_dengue
from geo_dengue.cli.console import echo, translate
from geo_dengue.cli.flags import flags_of
from geo_dengue.cli.help import Command
from geo_dengue.cli.terminal import print_table, running, shown_path
from geo_dengue.export.folder import output_folder
from geo_dengue.language.messages import Message
from geo_dengue.papers.options import ReproduceOptions

_HEADINGS = [
    Message("terminal_reproduce.quantity"),
    Message("terminal_reproduce.published"),
    Message("terminal_reproduce.computed_now"),
    Message("terminal_reproduce.verdict"),
]


def _print_wrapped(rows: list[list[str]]) -> None:
    """Print the rows under the headings, wrapped to the terminal's width."""
    from rich.console import Console
    from rich.table import Column, Table

    columns = [Column(translate(heading), overflow="fold", ratio=1) for heading in _HEADINGS]
    table = Table(*columns, expand=True)
    for row in rows:
        table.add_row(*row)
    Console(markup=False, highlight=False).print(table)


@click.command(cls=Command)
@click.argument("works", metavar="[NAME]...", nargs=-1)
@flags_of(ReproduceOptions)
def reproduce(works: tuple[str, ...], **options: Any) -> None:
    """Run the papers' experiments again, and say which results hold.

    NAME is waves, network, neighbourhood, life-cycle, salvador or seasonal; by default, all. The
    exit status is 1 if any value leaves the tolerance of its check value.
    """
    with running() as progress:
        table = geo_dengue.reproduce(works, progress=progress, **options)
    for work, quantities in table.groupby("work", sort=False):
        rows = []
        for row in quantities.to_dict("records"):
            verdict = f"{row['verdict']}: {row['why']}" if row["why"] else row["verdict"]
            rows.append([row["quantity"], row["published"] or "-", row["computed"], verdict])
        click.secho(f"\n{work}", bold=True)
        if sys.stdout.isatty():
            _print_wrapped(rows)
        else:
            print_table(_HEADINGS, rows, left=4)
    verdicts = table["verdict"].value_counts()
    counts = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items())
    report = output_folder(options["out"], "reproduce", "reproduce") / "report.html"
    echo(Message("terminal_reproduce.open_report", counts=counts, path=shown_path(report)))
    if not table["within_tolerance"].all():
        sys.exit(1)
