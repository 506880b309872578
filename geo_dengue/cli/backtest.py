"""``geo-dengue backtest``."""

import re
from typing import Any

import click

import geo_dengue
from geo_dengue.cli.console import said
from geo_dengue.cli.flags import flags_of
from geo_dengue.cli.help import Command
from geo_dengue.cli.terminal import print_table, running
from geo_dengue.language.messages import Message
from geo_dengue.studies.network.options import BacktestOptions

_SCORES = ["own_incidence", "with_neighbours", "model"]


def _parse_seasons(text: str) -> range:
    if not (match := re.fullmatch(r"(\d{4})(?:[-–](\d{4}))?", text.strip())):
        raise click.BadParameter(said(Message("terminal_backtest.give_year_span")))
    return range(int(match[1]), int(match[2] or match[1]) + 1)


@click.command(cls=Command)
@flags_of(BacktestOptions, seasons=_parse_seasons)
def backtest(cases: str, **options: Any) -> None:
    """Score the network model on a state's past seasons.

    CASES is a table of weekly cases by town. From each season's first 16 weeks and the earlier
    seasons, the model ranks the towns by when they will reach 300 cases per 100,000. The scores
    are Spearman correlations with what happened, beside those of two simple rules.
    """
    with running() as progress:
        table = geo_dengue.backtest(cases, progress=progress, **options)
    rows = [
        [*(str(row[key]) for key in table.columns[:3]), *(f"{row[key]:.3f}" for key in _SCORES)]
        for row in table.to_dict("records")
    ]
    means = ["mean", "", "", *(f"{mean:.3f}" for mean in table[_SCORES].mean())]
    print_table([column.replace("_", " ") for column in table.columns], [*rows, means])
