"""``geo-dengue model``."""

from typing import Any

import click

import geo_dengue
from geo_dengue.cli.terminal import (
    lang_option,
    out_option,
    print_table,
    running,
    scheduler_option,
    shown_path,
)

_MOST_POINTS = 10_000


def parse_settings(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    pairs = [(text.partition("=")[0].strip(), text.partition("=")[2].strip()) for text in texts]
    if not all(map(all, pairs)):
        raise click.BadParameter("give a name and a value, as in recovery=0.2")
    return dict(pairs)


def _parse_sweeps(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> Any:
    def values(text: str) -> list[Any]:
        if ":" not in text:
            return text.split(",")
        try:
            low, high, count = map(float, [*text.split(":"), "21"][: max(3, text.count(":") + 1)])
        except ValueError:
            count = 0
        if not (2 <= count <= _MOST_POINTS and count == int(count)):
            raise click.BadParameter(f"give LOW:HIGH:COUNT, with 2 to {_MOST_POINTS} points")
        return [f"{low + (high - low) * step / (count - 1):.12g}" for step in range(int(count))]

    return {name: values(text) for name, text in parse_settings(context, option, texts).items()}


def _describe(name: str | None) -> None:
    with running():
        from geo_dengue.models.catalogue import MODELS
        from geo_dengue.studies.model.finding import find_model, parameter_rows

        found = find_model(name) if name else None
    if found is None:
        rows = [[each.name, each.title, each.source] for each in MODELS.values()]
        print_table(["model", "what it is", "source"], rows, left=3)
        click.echo("\nFor a model's parameters: geo-dengue model NAME --parameters")
        return
    print_table(
        ["parameter", "symbol", "default", "unit", "status", ""], parameter_rows(found), left=6
    )
    if found.states:
        click.echo(f"\nStarting values can be set too: {', '.join(found.states)}")


def _shown(value: Any) -> str:
    return "none" if value is None else value if isinstance(value, str) else f"{value:.7g}"


def _report(result: "geo_dengue.ModelResult") -> None:
    summary, tables = result.summary, result.tables
    source = f". {summary['source']}" if summary["source"] else ""
    click.echo(f"{summary['title']}{source}")
    for heading in ("thresholds", "outcomes"):
        if rows := [[name, _shown(value)] for name, value in summary[heading].items()]:
            click.echo()
            print_table([heading, ""], rows, left=2)
    if "equilibria" in tables:
        words = {True: "stable", False: "unstable", None: ""}
        rows = [
            [name, words[stable], _shown(slowest)]
            for name, stable, slowest, *_ in tables["equilibria"].itertuples(index=False)
        ]
        click.echo()
        print_table(["equilibrium", "", "leading eigenvalue"], rows)
    if result.folder:
        files = sorted(
            path.name for path in result.folder.iterdir() if path.suffix in {".csv", ".png", ".gif"}
        )
        click.echo(
            f"\nA scenario, not a forecast. In {shown_path(result.folder)}: {', '.join(files)}"
        )


@click.command()
@click.argument("name", required=False)
@click.option(
    "--set",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    callback=parse_settings,
    help="A parameter or a starting value. May be repeated.",
)
@click.option(
    "--parameters", "describe", is_flag=True, help="List the model's parameters and stop."
)
@click.option(
    "--as-published", is_flag=True, help="Keep the source's slips, where it has a mode for them."
)
@click.option("--days", type=int, metavar="N", help="Days to simulate.  [default: the model's]")
@click.option(
    "--sweep",
    metavar="NAME=LOW:HIGH:COUNT",
    multiple=True,
    callback=_parse_sweeps,
    help="Or NAME=A,B,C. Give it twice for every combination.",
)
@click.option("--weather", metavar="FILE", help="Rain and temperature, from the file's first day.")
@click.option("--fill-gaps", is_flag=True, help="Fill its long gaps from other years.")
@click.option("--sensitivity", is_flag=True, help="How each result answers to each parameter.")
@click.option("--phase", metavar="X,Y", help="Also plot one column against another.")
@scheduler_option
@out_option
@lang_option
def model(
    name: str | None,
    settings: dict[str, Any],
    describe: bool,
    as_published: bool,
    phase: str | None,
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
    options["phase"] = phase and tuple(part.strip() for part in phase.split(","))
    with running() as progress:
        result = geo_dengue.model(name, settings, progress=progress, **options)
    _report(result)
