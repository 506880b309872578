"""``geo-dengue plan``."""

from typing import Any

import click

import geo_dengue
from geo_dengue.cli.city import district_options, parse_point, report
from geo_dengue.cli.terminal import running, shown_path


def _lines(result: "geo_dengue.PlanResult") -> list[str]:
    facts = result.summary["plan"]
    if not facts["spent_km"]:
        return ["The plan is empty."]
    visits = f". Larvicide visits to blocks: {facts['larvicide_visits']}"
    gains = [
        f"{gain:.2f} times what {name} does" for name, gain in facts["gain_over"].items() if gain
    ]
    return [
        f"The plan fogs {facts['fogged_km']:,.1f} km in {facts['shifts']} "
        f"shift{'s' * (facts['shifts'] != 1)}, with {facts['idle_share']:.0%} of the driving idle"
        f"{visits if facts['larvicide_visits'] else ''}.",
        *([f"It averts {', and '.join(gains)}."] if gains else []),
        f"For the drivers: {shown_path(result.folder / 'shifts.html')} and route.gpx",
    ]


@click.command()
@click.argument("name")
@click.option("--budget-km", type=float, metavar="KM", help="Kilometres fogged, over all the days.")
@click.option("--budget-litres", type=float, metavar="L", help="Or litres of insecticide.")
@click.option(
    "--budget-money", type=float, metavar="SUM", help="Or money, at the scenario's costs."
)
@click.option("--depot", metavar="LAT,LON", callback=parse_point, help="[default: the centre]")
@click.option("--trucks", type=int, metavar="N", help="[default: 1]")
@click.option("--shift-hours", type=float, metavar="HOURS", help="From 17:00.  [default: 3]")
@click.option("--interval", type=float, metavar="DAYS", help="Between two passes.  [default: 3]")
@click.option(
    "--avoid", metavar="FILE", multiple=True, help="Places never to spray. May be repeated."
)
@click.option("--larvicide", is_flag=True, help="Let visits to blocks share the budget.")
@district_options
def plan(name: str, **options: Any) -> None:
    """Choose which streets to fog and when, and route the trucks.

    NAME and the place are as for `city`. The plan lowers the mosquitoes near people, or with
    --cases the cases of dengue. It uses the field preset, unless the scenario has rates of its own.
    """
    with running() as progress:
        result = geo_dengue.plan(name, progress=progress, **options)
    report(result, *_lines(result))
