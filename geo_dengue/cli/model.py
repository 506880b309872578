"""``geo-dengue model`` lists, describes and runs the classic models."""

from typing import Any

import click

import geo_dengue
from geo_dengue.cli.console import echo, translate
from geo_dengue.cli.flags import flags_of, parse_settings
from geo_dengue.cli.help import Command, Flag
from geo_dengue.cli.terminal import print_table, running, shown_path
from geo_dengue.language.messages import Message
from geo_dengue.studies.model.options import ModelOptions

_USUAL_POINTS = "21"
_MOST_POINTS = 10_000
_STABILITY = {True: "stable", False: "unstable", None: ""}


def _sweep_values(text: str) -> list[str]:
    """Return the values of a sweep, from ``A,B,C`` or from ``LOW:HIGH`` with an optional count.

    >>> _sweep_values("1,5"), _sweep_values("0:1:3"), len(_sweep_values("0:1"))
    (['1', '5'], ['0', '0.5', '1'], 21)
    """
    numbers = text.split(":")
    if len(numbers) == 1:
        return text.split(",")
    if len(numbers) == 2:
        numbers.append(_USUAL_POINTS)
    remedy = translate(Message("terminal_model.bad_range", most_points=_MOST_POINTS))
    try:
        low, high, count = map(float, numbers)
    except ValueError:
        raise click.BadParameter(remedy) from None
    if not (2 <= count <= _MOST_POINTS and count.is_integer()):
        raise click.BadParameter(remedy)
    return [f"{low + (high - low) * step / (count - 1):.12g}" for step in range(int(count))]


def _parse_sweeps(texts: tuple[str, ...]) -> dict[str, list[str]]:
    """Return the values of each ``NAME=SWEEP``, by name."""
    return {name: _sweep_values(text) for name, text in parse_settings(texts).items()}


def _parse_phase(text: str) -> tuple[str, ...]:
    """Return the names of the states on a phase plane's axes."""
    return tuple(name.strip() for name in text.split(","))


def _list_models() -> None:
    """Print the shipped models."""
    with running():
        from geo_dengue.models.catalogue import MODELS

    headings = [
        Message("model_runs.model"),
        Message("terminal_model.what_it_is"),
        Message("terminal_model.source"),
    ]
    rows = [[each.name, each.title, each.source] for each in MODELS.values()]
    print_table(headings, rows, left=3)
    echo(Message("terminal_model.parameters_hint"))


def _describe(name: str) -> None:
    """Print a model's parameters and states."""
    with running():
        from geo_dengue.inputs.models import find_model, parameter_rows

        chosen = find_model(name)
    headings = [
        Message("terminal_fit.parameter"),
        Message("terminal_model.symbol"),
        Message("terminal_model.default"),
        Message("terminal_model.unit"),
        Message("terminal_model.status"),
        "",
    ]
    print_table(headings, parameter_rows(chosen), left=6)
    if chosen.states:
        echo(Message("terminal_model.starting_values", states=", ".join(chosen.states)))


def _format_value(value: str | float | None) -> str:
    """Return a value as a table's cell, with seven significant figures if it is a number."""
    if value is None:
        return "none"
    return value if isinstance(value, str) else f"{value:.7g}"


def _report(result: "geo_dengue.ModelResult") -> None:
    """Print a run's thresholds, outcomes and equilibria, and the files that it wrote."""
    summary = result.summary
    source = f". {summary['source']}" if summary["source"] else ""
    echo(f"{summary['title']}{source}")
    for heading in ("thresholds", "outcomes"):
        rows = [[name, _format_value(value)] for name, value in summary[heading].items()]
        if rows:
            echo()
            print_table([heading, ""], rows, left=2)
    if "equilibria" in result.tables:
        equilibria = result.tables["equilibria"].itertuples(index=False)
        headings = [
            Message("terminal_model.equilibrium"),
            "",
            Message("terminal_model.leading_eigenvalue"),
        ]
        rows = [
            [name, _STABILITY[is_stable], _format_value(eigenvalue)]
            for name, is_stable, eigenvalue, *_ in equilibria
        ]
        echo()
        print_table(headings, rows)
    if result.folder:
        paths = result.folder.iterdir()
        names = sorted(path.name for path in paths if path.suffix in {".csv", ".png", ".gif"})
        folder = shown_path(result.folder)
        echo(Message("terminal_model.scenario_not_forecast", path=folder, files=", ".join(names)))


@click.command(cls=Command)
@flags_of(ModelOptions, sweep=_parse_sweeps, phase=_parse_phase)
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
    if name is None or (describe and not name):
        _list_models()
        return
    if describe:
        _describe(name)
        return
    if as_published:
        settings["as_published"] = "yes"
    with running() as progress:
        result = geo_dengue.model(name, settings, progress=progress, **options)
    _report(result)
