"""``geo-dengue city``."""

from typing import Any

import click

import geo_dengue
from geo_dengue.base.text import printable
from geo_dengue.cli.console import echo, said
from geo_dengue.cli.flags import flags_of
from geo_dengue.cli.help import Command, Flag
from geo_dengue.cli.terminal import print_table, running, shown_path
from geo_dengue.inputs.options.simulation import CityOptions
from geo_dengue.language.messages import Message


def _cells(strategy: dict[str, Any], name: str, summary: dict[str, Any]) -> dict[str, str]:
    """A strategy's row, by heading. A blank follows a heading that is there twice."""
    day = summary["days"]
    cells: dict[str, str] = {Message("results.strategy"): name}
    if summary["measure"] == "cases":
        cells[Message("terminal_city.new_cases")] = f"{strategy['cases']:,.1f}"
    if summary["measure"] == "adults":
        for stage, change in (
            (Message("terminal_city.adults"), Message("terminal_city.change")),
            (Message("terminal_city.aquatic"), Message("terminal_city.change") + " "),
        ):
            cells[Message("terminal_city.day", stage=stage, day=day)] = (
                f"{strategy['final'][stage]:,.1f}"
            )
            cells[change] = f"{strategy['final_change_percent'][stage]:+.1f}%"
    else:
        heading = (
            Message("terminal_city.averted")
            if summary["measure"] == "cases"
            else Message("terminal_city.averted_near_people")
        )
        cells[heading] = f"{strategy['averted_percent']:.1f}%"
    if summary["uncertainty"]:
        ends = summary["uncertainty"]["strategies"].get(name, {}).get("averted_percent_range")
        cells[Message("terminal_city.range_averted")] = (
            Message("terminal_city.to", low=ends[0], high=ends[1]) if ends else ""
        )
    return cells | {
        Message("terminal_city.adult_days"): f"{strategy['mean_change_percent']['adults']:+.1f}%",
        "dose": f"{strategy['dose']:,.1f}",
        Message("terminal_city.cost", currency=summary["currency"]): f"{strategy['cost']:,.0f}",
    }


def report(result: "geo_dengue.CityResult", *more_lines: str) -> None:
    summary, solver = result.summary, result.summary["solver"]
    source = summary["credit"] or said(Message("terminal_city.schematic_district_not_real"))
    echo(printable(f"{summary['name']}: {source}. {summary['note'] or ''}".rstrip(". ")))
    echo(
        Message(
            "terminal_city.cells_m_scheme_updates",
            cells=solver["cells"],
            resolution=solver["resolution"],
            scheme=solver["scheme"],
            updates=solver["updates"],
            seconds=solver["seconds"],
        )
    )
    rows = [_cells(strategy, name, summary) for name, strategy in summary["strategies"].items()]
    print_table(list(rows[0]), [list(row.values()) for row in rows])
    echo()
    if traps := summary["traps"]:
        echo(
            Message(
                "terminal_city.mean_error_traps_held",
                traps=traps["traps"],
                held_out_error=traps["held_out_error"],
                uniform_error=traps["uniform_error"],
            )
        )
    if (runs := summary["uncertainty"]) and len(rows) > 2:
        echo(
            Message(
                "terminal_city.ranking_recurs",
                verdict=Message("terminal_city.holds")
                if runs["ranking_holds"]
                else Message("terminal_city.not_hold"),
                runs_with_that_ranking=runs["runs_with_that_ranking"],
                runs=runs["runs"],
                runs_first=runs["strategies"][runs["ranking"][0]]["runs_first"],
            )
        )
    for line in more_lines:
        echo(line)
    echo(Message("terminal_city.scenario_not_forecast", path=shown_path(result.folder, "map.html")))


@click.command(cls=Command)
@flags_of(CityOptions)
@click.option(
    "--baseline-only",
    cls=Flag,
    is_flag=True,
    help="Do not compare a new place under the usual controls.",
)
def city(name: str, baseline_only: bool, **options: Any) -> None:
    """Map a neighbourhood's mosquitoes under each control.

    NAME is a shipped scenario (juizdefora, copacabana, copacabana-dengue, grid), a TOML file, or a
    new name with --place, --center, --boundary or --osm. Options override the scenario.
    """
    with running() as progress:
        result = geo_dengue.city(name, compare=not baseline_only, progress=progress, **options)
    report(result)
