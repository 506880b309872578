"""Weather as the mosquitoes meet it: temperature, wet containers, and drift by day and night."""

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
    days: pd.DataFrame
    """``temperature_c``, ``rain_mm``, ``wetness`` (mm a week) and ``filled``, by date."""
    records: pd.DataFrame
    """As read, by local time."""


def wetness(rain: Floats, earlier: Floats, memory_days: float) -> Floats:
    """`wetting` solved for each day's rain (mm), in mm a week. It starts from the weeks before, or
    else from the first ones."""
    memory = round(memory_days)
    before = (before := earlier[-3 * memory :])[~np.isnan(before)]
    lead = [before.mean(), *before] if len(before) >= memory else [rain[:memory].mean()]
    share = -np.expm1(-wetting(1, 0, memory_days))  # of the gap that closes in a day
    remembered = pd.Series([*lead, *rain]).ewm(alpha=share, adjust=False).mean()
    return np.array(7 * remembered, float)[-len(rain) :]


def drift_keys(scenario: CityScenario, records: pd.DataFrame, file: str) -> dict[str, object]:
    """The mean of the wind's components over the run's days, and over its nights."""
    assert scenario.weather and scenario.start_date
    first = pd.Timestamp(scenario.start_date)
    hours = records[
        (records.index >= first) & (records.index < first + pd.Timedelta(days=scenario.days))
    ]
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
    day, night = (known[part].mean().fillna(known.mean()).round(3) for part in (is_day, ~is_day))
    return {"wind.day": tuple(day.tolist()), "wind.night": tuple(night.tolist())}
