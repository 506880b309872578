"""``geo-dengue network``."""

from typing import Any

import click

import geo_dengue
from geo_dengue.cli.console import echo
from geo_dengue.cli.flags import flags_of
from geo_dengue.cli.help import Command
from geo_dengue.cli.terminal import print_table, running, shown_path
from geo_dengue.language.messages import Message
from geo_dengue.studies.network.options import NetworkOptions

_TOWNS_SHOWN = 10


def _report_towns(result: "geo_dengue.NetworkResult") -> None:
    towns = result.cities.sort_values(["onset_day", "removed_percent"], ascending=[True, False])
    coming = towns[~(towns["onset_day"] == 0)]
    formats = {
        "onset_day": ".0f",
        "onset_low": ".0f",
        "onset_high": ".0f",
        "outbreak_probability": ".0%",
        "removed_percent": ".1f",
        "spread_rank": "d",
    }
    shown = {column: form for column, form in formats.items() if column in towns}
    rows = [
        [town["name"], *(format(town[c], form).replace("nan", "-") for c, form in shown.items())]
        for town in coming.head(_TOWNS_SHOWN).to_dict("records")
    ]
    print_table(
        [Message("terminal_network.first_towns"), *(column.replace("_", " ") for column in shown)],
        rows,
    )


def _report_belt(result: "geo_dengue.NetworkResult") -> None:
    belt, towns = result.summary["belt"], result.cities
    counts = {belt["day"]: "infected", result.summary["days"]: "infected_at_end"}
    headings = [Message("terminal_network.infected_day", day=day) for day in counts]
    rows = [
        [
            name,
            str(len(each["towns"])),
            *(f"{each[key]:,.0f}" for key in [*counts.values(), "cost"]),
        ]
        for name, each in belt["comparison"].items()
    ]
    echo(Message("terminal_network.belt", towns=", ".join(towns["name"][towns["in_belt"]])))
    print_table(
        [
            Message("terminal_network.control"),
            Message("terminal_network.towns"),
            *headings,
            Message("terminal_city.cost", currency=belt["currency"]),
        ],
        rows,
    )


def _report(result: "geo_dengue.NetworkResult") -> None:
    summary = result.summary
    reading = (
        Message("terminal_network.reading", reading=summary["reading"])
        if summary["reading"]
        else ""
    )
    drawn = (
        Message("terminal_network.towns_drawn_their_seats") if summary["source"] == "seats" else ""
    )
    echo(
        Message(
            "terminal_network.towns_links_form",
            name=summary["name"],
            towns=summary["towns"],
            links=summary["links"],
            flows=summary["flows"],
            form=summary["form"],
            reading=reading,
            drawn=drawn,
        )
    )
    for name, each in summary["strategies"].items():
        echo(
            Message(
                "terminal_network.day_people",
                name=name,
                days=summary["days"],
                removed=each["removed"],
                towns_reached=each["towns_reached"],
                network_r0=each["network_r0"],
            )
        )
    echo()
    _report_towns(result)
    if summary["belt"]:
        _report_belt(result)
    echo(
        Message(
            "terminal_network.scenario_not_forecast", path=shown_path(result.folder, "map.html")
        )
    )


@click.command(cls=Command)
@flags_of(NetworkOptions)
def network(name: str, **options: Any) -> None:
    """Follow dengue between towns, and choose where to control it.

    NAME is saopaulo60 (or saopaulo60-s1 to -s7), a TOML file, or a new name with --state.
    Options override the scenario.
    """
    with running() as progress:
        result = geo_dengue.network(name, progress=progress, **options)
    _report(result)
