"""``geo-dengue city``."""

import re
from typing import Any

import click

import geo_dengue
from geo_dengue.cli.terminal import (
    output_options,
    print_table,
    running,
    scheduler_option,
    shown_path,
)

_DEGREES = r"\s*([-+]?\d+(?:[.,]\d+)?)\s*"


def _parse_center(_: click.Context, __: click.Parameter, text: str | None) -> Any:
    """
    >>> [_parse_center(None, None, text) for text in ("-22.97, -43.18", "-22,97;-43,18")]
    [(-22.97, -43.18), (-22.97, -43.18)]
    """
    if text is None:
        return None
    if not (
        match := re.fullmatch(f"{_DEGREES}[,; ]{_DEGREES}", text.replace("−", "-").strip("()[] "))
    ):
        raise click.BadParameter("give latitude and longitude in degrees, as in -22.9704,-43.1828")
    return tuple(float(number.replace(",", ".")) for number in match.groups())


def _parse_layers(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    layers = dict(text.partition("=")[::2] for text in texts)
    if len(layers) < len(texts) or not all(layers.values()):
        raise click.BadParameter("give each kind once, as in buildings=footprints.gpkg")
    return layers


def _report(result: "geo_dengue.CityResult") -> None:
    summary, solver = result.summary, result.summary["solver"]
    source = summary["credit"] or "a SCHEMATIC district, not real streets"
    click.echo(f"{summary['name']}: {source}")
    click.echo(
        f"{solver['cells']:,} cells of {solver['resolution']:g} m, {solver['scheme']} scheme, "
        f"{solver['updates']:,} updates in {solver['seconds']:.1f} s\n"
    )
    day = summary["days"]
    headings = ["strategy", f"adults, day {day}", "change", f"aquatic, day {day}", "change"]
    rows = []
    for name, strategy in summary["strategies"].items():
        row = [name]
        for stage in ("adults", "aquatic"):
            row += [
                f"{strategy['final'][stage]:,.1f}",
                f"{strategy['final_change_percent'][stage]:+.1f}%",
            ]
        mean = f"{strategy['mean_change_percent']['adults']:+.1f}%"
        rows.append([*row, mean, f"{strategy['dose']:,.1f}", f"{strategy['cost']:,.0f}"])
    print_table([*headings, "adult-days", "dose", f"cost, {summary['currency']}"], rows)
    click.echo(f"\nA scenario, not a forecast. Open {shown_path(result.folder / 'map.html')}")


@click.command()
@click.argument("name")
@click.option("--place", metavar="TEXT", help="A place to look up, such as 'Copacabana, Rio'.")
@click.option("--center", metavar="LAT,LON", callback=_parse_center, help="Centre of a square.")
@click.option("--size", type=float, metavar="METRES", help="Side of the square.  [default: 1000]")
@click.option("--boundary", metavar="FILE", help="Polygons that outline the area.")
@click.option("--osm", metavar="FILE", help="An .osm (also .gz, .bz2), .osm.pbf or Overpass file.")
@click.option(
    "--layer",
    "layers",
    metavar="KIND=FILE",
    multiple=True,
    callback=_parse_layers,
    help="Your own buildings, blocks, streets, parks, beach, water or sea. May be repeated.",
)
@click.option("--schematic", is_flag=True, help="Use a shipped scenario's built-in drawing.")
@click.option("--resolution", type=float, metavar="METRES", help="Cell size.  [default: chosen]")
@click.option("--days", type=int, metavar="N", help="Days to simulate.  [default: 42]")
@click.option(
    "--save-every", type=int, metavar="N", help="Days between rasters.  [default: 1 or 7]"
)
@click.option(
    "--scheme",
    type=click.Choice(["fitted", "published"]),
    help="'published' is Yamashita's (2018), on 5 m cells unless told.  [default: fitted]",
)
@click.option("--precision", type=click.Choice(["float32", "float64"]), help="[default: float32]")
@click.option("--established", is_flag=True, help="Start at equilibrium everywhere.")
@click.option(
    "--checkpoint-every",
    type=float,
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="A run that is cut off resumes from the last one.",
)
@click.option(
    "--tile", type=int, metavar="CELLS", help="The side of a worker's tiles.  [default: chosen]"
)
@scheduler_option
@output_options
def city(name: str, **options: Any) -> None:
    """Map a neighbourhood's mosquitoes under each control.

    NAME is a shipped scenario (juizdefora, copacabana, grid), a TOML file, or a new name with
    --place, --center, --boundary or --osm. Options override the scenario.
    """
    with running() as progress:
        result = geo_dengue.city(name, progress=progress, **options)
    _report(result)
