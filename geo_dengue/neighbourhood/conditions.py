"""This module turns weather into what mosquitoes meet: warmth, wet containers and drift."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats
from geo_dengue.domain.timing import DAWN
from geo_dengue.language.notices import notify
from geo_dengue.models.traits import wetting
from geo_dengue.scenarios.neighbourhood import CityScenario

_LEAST_WIND_SHARE = 0.25  # of the run's hours


class Conditions(NamedTuple):
    """The weather of a run, day by day and as it was recorded."""

    days: pd.DataFrame
    """``temperature_c``, ``rain_mm``, ``wetness`` (mm a week) and ``filled``, by date."""
    records: pd.DataFrame
    """As read, by local time."""


def wetness(rain: Floats, earlier: Floats, memory_days: float) -> Floats:
    """Return the rain that containers remember on each day, in mm a week.

    It solves `wetting` for each day's ``rain`` (mm). It starts from the ``earlier`` days if enough
    of them are known, and else from the mean of the run's first days.
    """
    memory = round(memory_days)
    before = earlier[-3 * memory :]
    before = before[~np.isnan(before)]
    lead = [before.mean(), *before] if len(before) >= memory else [rain[:memory].mean()]
    share = -np.expm1(-wetting(1, 0, memory_days))  # of the gap that closes in a day
    remembered = pd.Series([*lead, *rain]).ewm(alpha=share, adjust=False).mean()
    return np.array(7 * remembered, float)[-len(rain) :]


def drift_keys(scenario: CityScenario, records: pd.DataFrame, file: str) -> dict[str, object]:
    """Return the scenario's ``wind.day`` and ``wind.night``, as the records' mean drift in m/day.

    If too few hours have a wind, it warns and returns no keys.
    """
    assert scenario.weather and scenario.start_date
    first = pd.Timestamp(scenario.start_date)
    end = first + pd.Timedelta(days=scenario.days)
    hours = records[(records.index >= first) & (records.index < end)]
    # The direction is where the wind blows from. A calm has none.
    angle = np.radians(hours["wind_direction_deg"].mask(hours["wind_speed_ms"] == 0, 0))
    drift = -scenario.weather.drift * hours["wind_speed_ms"]
    known = pd.DataFrame({"east": drift * np.sin(angle), "north": drift * np.cos(angle)}).dropna()
    times = pd.DatetimeIndex(known.index)
    if times.floor("h").nunique() <= _LEAST_WIND_SHARE * 24 * scenario.days:
        notify("weather_without_wind", file=file)
        return {}
    notify("wind_missing", count=max(24 * scenario.days - len(known), 0), file=file)
    is_day = (times.hour - DAWN) % 24 < scenario.wind.day_hours

    def mean_drift(chosen: pd.DataFrame) -> tuple[float, ...]:
        return tuple(chosen.mean().fillna(known.mean()).round(3).tolist())

    return {"wind.day": mean_drift(known[is_day]), "wind.night": mean_drift(known[~is_day])}
