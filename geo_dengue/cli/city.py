"""``geo-dengue city``."""

import re
from typing import Any

import click

import geo_dengue
from geo_dengue.cli.terminal import (
    Command,
    output_options,
    print_table,
    running,
    scheduler_option,
    shown_path,
)
from geo_dengue.text import printable

_DEGREES = r"\s*([-+]?\d+(?:[.,]\d+)?)\s*"


def parse_point(_: click.Context, __: click.Parameter, text: str | None) -> Any:
    """
    >>> [parse_point(None, None, text) for text in ("-22.97, -43.18", "-22,97;-43,18")]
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


def _cells(strategy: dict[str, Any], name: str, summary: dict[str, Any]) -> dict[str, str]:
    """A strategy's row, by heading. A blank follows a heading that is there twice."""
    cells, day = {"strategy": name}, summary["days"]
    if summary["measure"] == "cases":
        cells["new cases"] = f"{strategy['cases']:,.1f}"
    if summary["measure"] == "adults":
        for stage, change in (("adults", "change"), ("aquatic", "change ")):
            cells[f"{stage}, day {day}"] = f"{strategy['final'][stage]:,.1f}"
            cells[change] = f"{strategy['final_change_percent'][stage]:+.1f}%"
    else:
        heading = "averted" if summary["measure"] == "cases" else "averted near people"
        cells[heading] = f"{strategy['averted_percent']:.1f}%"
    if summary["uncertainty"]:
        ends = summary["uncertainty"]["strategies"].get(name, {}).get("averted_percent_range")
        cells["range averted"] = "{:.1f} to {:.1f}%".format(*ends) if ends else ""
    return cells | {
        "adult-days": f"{strategy['mean_change_percent']['adults']:+.1f}%",
        "dose": f"{strategy['dose']:,.1f}",
        f"cost, {summary['currency']}": f"{strategy['cost']:,.0f}",
    }


def report(result: "geo_dengue.CityResult", *more_lines: str) -> None:
    summary, solver = result.summary, result.summary["solver"]
    source = summary["credit"] or "a SCHEMATIC district, not real streets"
    click.echo(printable(f"{summary['name']}: {source}. {summary['note'] or ''}".rstrip(". ")))
    click.echo(
        f"{solver['cells']:,} cells of {solver['resolution']:g} m, {solver['scheme']} scheme, "
        f"{solver['updates']:,} updates in {solver['seconds']:.1f} s\n"
    )
    rows = [_cells(strategy, name, summary) for name, strategy in summary["strategies"].items()]
    print_table(list(rows[0]), [list(row.values()) for row in rows])
    click.echo()
    if traps := summary["traps"]:
        click.echo(
            f"Mean error at {traps['traps']} traps held out: {traps['held_out_error']:.1f} with "
            f"the fitted map, {traps['uniform_error']:.1f} with a uniform one."
        )
    if (runs := summary["uncertainty"]) and len(rows) > 2:
        click.echo(
            f"The ranking {'holds' if runs['ranking_holds'] else 'does not hold'}: it recurs in "
            f"{runs['runs_with_that_ranking']} of {runs['runs']} runs with other parameters, "
            f"and its first place in {runs['strategies'][runs['ranking'][0]]['runs_first']}."
        )
    for line in more_lines:
        click.echo(line)
    click.echo(f"A scenario, not a forecast. Open {shown_path(result.folder / 'map.html')}")


_OPTIONS: list[Any] = [
    click.option("--place", metavar="TEXT", help="A place to look up, such as 'Copacabana, Rio'."),
    click.option("--center", metavar="LAT,LON", callback=parse_point, help="Centre of a square."),
    click.option(
        "--size", type=float, metavar="METRES", help="Side of the square.  [default: 1000]"
    ),
    click.option("--boundary", metavar="FILE", help="Polygons that outline the area."),
    click.option(
        "--osm", metavar="FILE", help="An .osm (also .gz, .bz2), .osm.pbf or Overpass file."
    ),
    click.option(
        "--layer",
        "layers",
        metavar="KIND=FILE",
        multiple=True,
        callback=_parse_layers,
        help="Your own buildings, blocks, streets, parks, beach, water or sea. May be repeated.",
    ),
    click.option("--schematic", is_flag=True, help="Use a shipped scenario's built-in drawing."),
    click.option(
        "--resolution", type=float, metavar="METRES", help="Cell size.  [default: chosen]"
    ),
    click.option("--days", type=int, metavar="N", help="Days to simulate.  [default: 42]"),
    click.option(
        "--save-every", type=int, metavar="N", help="Days between rasters.  [default: 1 or 7]"
    ),
    click.option(
        "--scheme",
        type=click.Choice(["fitted", "published"]),
        help="'published' is Yamashita's (2018), on 5 m cells unless told.  [default: fitted]",
    ),
    click.option(
        "--precision", type=click.Choice(["float32", "float64"]), help="[default: float32]"
    ),
    click.option("--established", is_flag=True, help="Start at equilibrium everywhere."),
    click.option(
        "--preset",
        type=click.Choice(["thesis", "field"]),
        help="The thesis's fixed rates, or measured ones that follow the weather. "
        "Weather, traps, larvae and cases imply 'field'.",
    ),
    click.option("--weather", metavar="FILE", help="An INMET file: rain, temperature and wind."),
    click.option(
        "--start-date",
        metavar="DATE",
        help="[default: the weather's first day, or the latest case]",
    ),
    click.option(
        "--fill-gaps", is_flag=True, help="Accept weather that lacks over a tenth of the days."
    ),
    click.option("--traps", metavar="FILE", help="Counts with coordinates, to map breeding sites."),
    click.option(
        "--larvae", metavar="FILE", help="Larval indices by area (LIRAa), instead of traps."
    ),
    click.option(
        "--larvae-areas", metavar="FILE", help="Those areas' polygons.  [default: the blocks]"
    ),
    click.option("--cases", metavar="FILE", help="Notified cases of dengue, as points."),
    click.option(
        "--people", metavar="FILE", help="Census polygons.  [default: people by buildings]"
    ),
    click.option(
        "--runs", type=int, metavar="N", help="Also run N other plausible sets of parameters."
    ),
    click.option(
        "--checkpoint-every",
        type=float,
        default=60,
        show_default=True,
        metavar="SECONDS",
        help="A run that is cut off resumes from the last one.",
    ),
    click.option(
        "--tile", type=int, metavar="CELLS", help="The side of a worker's tiles.  [default: chosen]"
    ),
    scheduler_option,
    output_options,
]


def district_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@click.command()
@click.argument("name")
@district_options
def city(name: str, **options: Any) -> None:
    """Map a neighbourhood's mosquitoes under each control.

    NAME is a shipped scenario (juizdefora, copacabana, copacabana-dengue, grid), a TOML file, or a
    new name with --place, --center, --boundary or --osm. Options override the scenario.
    """
    with running() as progress:
        result = geo_dengue.city(name, progress=progress, **options)
    report(result)
