"""``geo-dengue model``."""

from typing import Any

import click

import geo_dengue
from geo_dengue.cli.console import echo, said
from geo_dengue.cli.flags import flags_of, parse_settings
from geo_dengue.cli.help import Command, Flag
from geo_dengue.cli.terminal import print_table, running, shown_path
from geo_dengue.language.messages import Message
from geo_dengue.studies.model.options import ModelOptions

_MOST_POINTS = 10_000


def _parse_sweeps(texts: tuple[str, ...]) -> dict[str, list[str]]:
    def values(text: str) -> list[str]:
        if ":" not in text:
            return text.split(",")
        try:
            low, high, count = map(float, [*text.split(":"), "21"][: max(3, text.count(":") + 1)])
        except ValueError:
            count = 0
        if not (2 <= count <= _MOST_POINTS and count == int(count)):
            raise click.BadParameter(
                said(Message("terminal_model.give_low_high_count", most_points=_MOST_POINTS))
            )
        return [f"{low + (high - low) * step / (count - 1):.12g}" for step in range(int(count))]

    return {name: values(text) for name, text in parse_settings(texts).items()}


def _describe(name: str | None) -> None:
    with running():
        from geo_dengue.inputs.models import find_model, parameter_rows
        from geo_dengue.models.catalogue import MODELS

        found = find_model(name) if name else None
    if found is None:
        rows = [[each.name, each.title, each.source] for each in MODELS.values()]
        print_table(
            [
                Message("model_runs.model"),
                Message("terminal_model.what"),
                Message("terminal_model.source"),
            ],
            rows,
            left=3,
        )
        echo(Message("terminal_model.model_parameters"))
        return
    print_table(
        [
            Message("terminal_fit.parameter"),
            Message("terminal_model.symbol"),
            Message("terminal_model.default"),
            Message("terminal_model.unit"),
            Message("terminal_model.status"),
            "",
        ],
        parameter_rows(found),
        left=6,
    )
    if found.states:
        echo(Message("terminal_model.starting_values_can_set", states=", ".join(found.states)))


def _shown(value: str | float | None) -> str:
    return "none" if value is None else value if isinstance(value, str) else f"{value:.7g}"


def _report(result: "geo_dengue.ModelResult") -> None:
    summary, tables = result.summary, result.tables
    source = f". {summary['source']}" if summary["source"] else ""
    echo(f"{summary['title']}{source}")
    for heading in ("thresholds", "outcomes"):
        if rows := [[name, _shown(value)] for name, value in summary[heading].items()]:
            echo()
            print_table([heading, ""], rows, left=2)
    if "equilibria" in tables:
        words = {True: "stable", False: "unstable", None: ""}
        rows = [
            [name, words[stable], _shown(slowest)]
            for name, stable, slowest, *_ in tables["equilibria"].itertuples(index=False)
        ]
        echo()
        print_table(
            [
                Message("terminal_model.equilibrium"),
                "",
                Message("terminal_model.leading_eigenvalue"),
            ],
            rows,
        )
    if result.folder:
        files = sorted(
            path.name for path in result.folder.iterdir() if path.suffix in {".csv", ".png", ".gif"}
        )
        echo(
            Message(
                "terminal_model.scenario_not_forecast",
                path=shown_path(result.folder),
                files=", ".join(files),
            )
        )


@click.command(cls=Command)
@flags_of(
    ModelOptions, sweep=_parse_sweeps, phase=lambda text: tuple(map(str.strip, text.split(",")))
)
@click.option(
    "--parameters", "describe", cls=Flag, is_flag=True, help="List the model's parameters and stop."
)
@click.option(
    "--as-published",
    cls=Flag,
    is_flag=True,
    help="Keep the source's slips, where it has a mode for them.",
)
def model(
    name: str | None,
    settings: dict[str, str],
    describe: bool,
    as_published: bool,
    **options: Any,
) -> None:
    """Run a classic model: a CSV, a chart, and its thresholds.

    NAME is a shipped model, a Python file of your own, or a TOML scenario. With none, the shipped
    models are listed.
    """
    if name is None or describe:
        _describe(name)
        return
    settings |= {"as_published": "yes"} if as_published else {}
    with running() as progress:
        result = geo_dengue.model(name, settings, progress=progress, **options)
    _report(result)
