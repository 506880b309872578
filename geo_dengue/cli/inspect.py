"""``geo-dengue inspect`` prints a table as it will be read."""

from typing import Any

import click

import geo_dengue
from geo_dengue.cli.flags import flags_of
from geo_dengue.cli.help import Command
from geo_dengue.cli.terminal import running
from geo_dengue.studies.inspection.options import InspectOptions


@click.command(cls=Command)
@flags_of(InspectOptions)
def inspect(file: str, **options: Any) -> None:
    """Show how a table will be read, as tidy CSV. What was recognised goes to stderr."""
    with running():
        from geo_dengue.export.tables import csv_text

        table = geo_dengue.inspect(file, **options)
    click.echo(csv_text(table).encode(), nl=False)
