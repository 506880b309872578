"""``geo-dengue reproduce``."""

import sys
from typing import Any

import click

import geo_dengue
from geo_dengue.cli.console import echo, said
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
    from rich.console import Console
    from rich.table import Column, Table

    table = Table(
        *(Column(said(each), overflow="fold", ratio=1) for each in _HEADINGS), expand=True
    )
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
    for work, found in table.groupby("work", sort=False):
        rows = [
            [
                row["quantity"],
                row["published"] or "-",
                row["computed"],
                ": ".join(filter(None, [row["verdict"], row["why"]])),
            ]
            for row in found.to_dict("records")
        ]
        click.secho(f"\n{work}", bold=True)
        if sys.stdout.isatty():
            _print_wrapped(rows)
        else:
            print_table(_HEADINGS, rows, left=4)
    counts = ", ".join(
        f"{count} {verdict}" for verdict, count in table["verdict"].value_counts().items()
    )
    report = output_folder(options["out"], "reproduce", "reproduce") / "report.html"
    echo(Message("terminal_reproduce.open", counts=counts, path=shown_path(report)))
    if not table["within_tolerance"].all():
        sys.exit(1)
