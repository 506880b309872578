"""A weather file as a model's forcing."""

import datetime
import functools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.models.shape import Forcing, Model
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.tables.headings import Choices
from geo_dengue.sources.weather import daily_weather, read_weather

MOST_MISSING_SHARE = 0.1
COLUMNS = {"rain": "rain_mm", "temperature": "temperature_c"}


class WeatherForcing(NamedTuple):
    forcing: Forcing
    days: pd.DataFrame
    """Daily values as used, with ``filled`` where one came from other days."""


def _usual(values: "pd.Series[float]", dates: pd.DatetimeIndex, reach: int) -> "pd.Series[float]":
    """The mean, over the years, of the days within ``reach`` of each date's day of the year."""
    known = values.dropna()
    days = pd.DatetimeIndex(known.index).day_of_year.to_numpy()
    near = abs((dates.day_of_year.to_numpy()[:, None] - days + 182) % 365 - 182) <= reach
    counts = near.sum(axis=1)
    return pd.Series(np.where(counts > 0, near @ known.to_numpy() / counts.clip(1), np.nan), dates)


def without_gaps(
    table: pd.DataFrame,
    path: Source,
    needed: Iterable[str],
    dates: pd.DatetimeIndex,
    *,
    fill_gaps: bool,
    known_days: int | None = None,
    reaches: Iterable[int] = (7,),
) -> pd.DataFrame:
    """The ``needed`` quantities of a daily table on ``dates``, and which days were ``filled``.

    A gap takes the mean of that time of year, within the first of ``reaches`` that has data.
    """
    known = dates[:known_days]
    if not (
        table.index[0] - pd.Timedelta(days=7) <= known[0]
        and known[-1] <= table.index[-1] + pd.Timedelta(days=7)
    ):
        raise InputError(
            Message(
                "weather.runs_not",
                path=path,
                start=table.index[0],
                end=table.index[-1],
                first=known[0],
                last=known[-1],
            )
        )
    table = table[: known[-1]] if len(known) < len(dates) else table
    used = table.reindex(dates)[[COLUMNS[name] for name in needed]]
    used["filled"] = used.isna().any(axis=1)
    for name in needed:
        missing = int(used[column := COLUMNS[name]][known].isna().sum())
        if missing > MOST_MISSING_SHARE * len(known) and not fill_gaps:
            raise InputError(
                Message(
                    "weather.lacks_days",
                    path=path,
                    name=name,
                    missing=missing,
                    count=len(known),
                    first=known[0],
                )
            )
        for reach in reaches:
            used[column] = used[column].fillna(_usual(table[column], dates, reach))
        if used[column][known].isna().any():
            raise InputError(Message("weather.gap_no", path=path, name=name))
        used[column] = used[column].fillna(used[column][known][-28:].mean())
        notify("weather_filled", count=missing, column=column, file=path.name)
    return used


def weather_for(
    model: Model,
    path: Source,
    start: datetime.date | None,
    days: int,
    *,
    fill_gaps: bool,
    known_days: int | None = None,
    choices: Choices = None,
) -> WeatherForcing:
    """From ``start``, or the file's first day. After ``known_days``, the earlier years' mean."""
    if not (needed := {name: COLUMNS[name] for name in COLUMNS if name in model.parameters}):
        raise InputError(Message("weather.not_driven_weather", name=model.name))
    table = daily_weather(read_weather(path, choices), path)
    dates = pd.date_range(start or table.index[0], periods=days)
    used = without_gaps(table, path, needed, dates, fill_gaps=fill_gaps, known_days=known_days)
    series = {name: used[column] for name, column in needed.items()}
    if "rain" in series:  # the models take mm a week
        series["rain"] = 7 * series["rain"].rolling(7, min_periods=1).mean()
        if model.solver:  # a lattice warms up in day 0's rain, and one dry day would empty it
            series["rain"].iloc[0] = series["rain"].mean()
    noon = np.arange(days) + 0.5
    return WeatherForcing(
        {k: functools.partial(np.interp, xp=noon, fp=v.to_numpy()) for k, v in series.items()}, used
    )
