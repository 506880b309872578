"""The command ``geo-dengue city`` runs a neighbourhood and prints its strategies' results."""

from typing import Any

import click

import geo_dengue
from geo_dengue.base.text import printable
from geo_dengue.cli.console import echo, translate
from geo_dengue.cli.flags import flags_of
from geo_dengue.cli.help import Command, Flag
from geo_dengue.cli.terminal import print_table, running, shown_path
from geo_dengue.inputs.options.simulation import CityOptions
from geo_dengue.language.messages import Message


def _strategy_row(name: str, summary: dict[str, Any]) -> dict[str, str]:
    """Return a strategy's row of the table, by heading."""
    strategy = summary["strategies"][name]
    row: dict[str, str] = {Message("results.strategy"): name}
    averted = f"{strategy['averted_percent']:.1f}%"
    if summary["measure"] == "cases":
        row[Message("terminal_city.new_cases")] = f"{strategy['cases']:,.1f}"
        row[Message("terminal_city.averted")] = averted
    elif summary["measure"] == "near_people":
        row[Message("terminal_city.averted_near_people")] = averted
    else:
        change = Message("terminal_city.change")
        change_headings = {
            Message("terminal_city.adults"): change,
            Message("terminal_city.aquatic"): change + " ",  # the blank makes it another key
        }
        for stage, change_heading in change_headings.items():
            heading = Message("terminal_city.stage_on_day", stage=stage, day=summary["days"])
            row[heading] = f"{strategy['final'][stage]:,.1f}"
            row[change_heading] = f"{strategy['final_change_percent'][stage]:+.1f}%"
    if summary["uncertainty"]:
        ends = summary["uncertainty"]["strategies"].get(name, {}).get("averted_percent_range")
        interval = Message("terminal_city.percent_range", low=ends[0], high=ends[1]) if ends else ""
        row[Message("terminal_city.range_averted")] = interval
    row[Message("terminal_city.adult_days")] = f"{strategy['mean_change_percent']['adults']:+.1f}%"
    row["dose"] = f"{strategy['dose']:,.1f}"
    row[Message("terminal_city.cost", currency=summary["currency"])] = f"{strategy['cost']:,.0f}"
    return row


def _describe_ranking(uncertainty: dict[str, Any]) -> str:
    """Say whether the strategies keep their order across the ensemble."""
    holds = uncertainty["ranking_holds"]
    best = uncertainty["ranking"][0]
    return Message(
        "terminal_city.ranking_verdict",
        verdict=Message("terminal_city.holds") if holds else Message("terminal_city.does_not_hold"),
        runs_with_that_ranking=uncertainty["runs_with_that_ranking"],
        runs=uncertainty["runs"],
        runs_first=uncertainty["strategies"][best]["runs_first"],
    )


def report(result: "geo_dengue.CityResult", *more_lines: str) -> None:
    """Print a run's source, effort and strategies, then ``more_lines`` and its page's path."""
    summary = result.summary
    solver = summary["solver"]
    source = summary["credit"] or translate(Message("terminal_city.schematic_district"))
    echo(printable(f"{summary['name']}: {source}. {summary['note'] or ''}".rstrip(". ")))
    echo(
        Message(
            "terminal_city.solver_summary",
            cells=solver["cells"],
            resolution=solver["resolution"],
            scheme=solver["scheme"],
            updates=solver["updates"],
            seconds=solver["seconds"],
        )
    )
    rows = [_strategy_row(name, summary) for name in summary["strategies"]]
    print_table(list(rows[0]), [list(row.values()) for row in rows])
    echo()
    traps = summary["traps"]
    if traps:
        echo(
            Message(
                "terminal_city.trap_errors",
                traps=traps["traps"],
                held_out_error=traps["held_out_error"],
                uniform_error=traps["uniform_error"],
            )
        )
    if summary["uncertainty"] and len(rows) > 2:
        echo(_describe_ranking(summary["uncertainty"]))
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
