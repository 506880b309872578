"""``geo-dengue backtest`` scores the network model on past seasons, and prints the scores."""

import re
from typing import Any

import click

import geo_dengue
from geo_dengue.cli.console import translate
from geo_dengue.cli.flags import flags_of
from geo_dengue.cli.help import Command
from geo_dengue.cli.terminal import print_table, running
from geo_dengue.language.messages import Message
from geo_dengue.studies.network.options import BacktestOptions

_SCORES = ["own_incidence", "with_neighbours", "model"]


def _parse_seasons(text: str) -> range:
    """Return the years of a span, with both ends, or of a single year.

    >>> list(_parse_seasons("2019-2021")), list(_parse_seasons("2024"))
    ([2019, 2020, 2021], [2024])
    """
    match = re.fullmatch(r"(\d{4})(?:[-–](\d{4}))?", text.strip())
    if not match:
        raise click.BadParameter(translate(Message("terminal_backtest.bad_years")))
    first, last = match.groups()
    return range(int(first), int(last or first) + 1)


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
    rows = []
    for season in table.to_dict("records"):
        labels = [str(season[column]) for column in table.columns[:3]]
        scores = [f"{season[column]:.3f}" for column in _SCORES]
        rows.append(labels + scores)
    means = [f"{mean:.3f}" for mean in table[_SCORES].mean()]
    rows.append(["mean", "", "", *means])
    print_table([column.replace("_", " ") for column in table.columns], rows)
