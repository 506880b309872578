"""``geo-dengue inspect``."""

from typing import Any

import click

import geo_dengue
from geo_dengue.cli.terminal import offline_option, running


@click.command()
@click.argument("file")
@click.option(
    "--kind", metavar="KIND", help="cases, weather, population, towns, flows, traps or larvae."
)
@click.option("--column", metavar="NAME", help="The column of counts, if unclear.")
@click.option("--state", metavar="UF", help="The state of towns that are given by name.")
@offline_option
def inspect(file: str, **options: Any) -> None:
    """Show how a table will be read, as tidy CSV. What was recognised goes to stderr."""
    with running():
        from geo_dengue.export.tables import csv_text

        table = geo_dengue.inspect(file, **options)
    click.echo(csv_text(table).encode(), nl=False)
