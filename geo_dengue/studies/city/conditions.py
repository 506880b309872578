"""A weather file as each day's temperature and wetness, and as the drift by day and night."""

import datetime
import glob
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geo_dengue.domain.timing import DAWN
from geo_dengue.notices import notify
from geo_dengue.scenarios.field import Life, Weather
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.sources import folders
from geo_dengue.sources.weather import daily_weather, read_weather
from geo_dengue.studies.weather import COLUMNS, without_gaps

_REACHES = (7, 30)  # days; the second is for a long gap in a file of one year
_LEAST_WIND_SHARE = 0.25  # of the run's hours


class Conditions(NamedTuple):
    days: pd.DataFrame
    """``temperature_c``, ``rain_mm``, ``wetness`` (mm a week) and ``filled``, by date."""
    records: pd.DataFrame
    """As read, by local time."""


def _station_file(weather: Weather, start: datetime.date | None) -> Path | None:
    """A year of hours if there is one, as it has the wind; else any file of that station."""
    named = f"weather/*_{glob.escape(weather.station or '')}_*"
    return next(folders.find(*([f"{named}-{start.year}_A_*"] if start else []), named), None)


def _wetness(rain: Any, earlier: Any, life: Life) -> Any:
    """W′ = (rain − W)/memory. It starts from the weeks before, or else from the first ones."""
    memory = round(life.rain_memory_days)
    before = earlier[-3 * memory :].dropna()
    lead = before if len(before) >= memory else rain[:memory]
    series = pd.Series([lead.mean(), *(before if lead is before else []), *rain])
    remembered = series.ewm(alpha=-np.expm1(-1 / life.rain_memory_days), adjust=False).mean()
    return 7 * remembered.to_numpy()[-len(rain) :]


def _set_wind(scenario: CityScenario, records: Any, weather: Weather, file: str) -> None:
    """The mean of the wind's components over the run's days, and over its nights."""
    first = pd.Timestamp(scenario.start_date)
    hours = records[
        (records.index >= first) & (records.index < first + pd.Timedelta(days=scenario.days))
    ]
    # The direction is where the wind blows from. A calm has none.
    angle = np.radians(hours["wind_direction_deg"].mask(hours["wind_speed_ms"] == 0, 0))
    drift = -weather.drift * hours["wind_speed_ms"]
    known = pd.DataFrame({"east": drift * np.sin(angle), "north": drift * np.cos(angle)}).dropna()
    if known.index.floor("h").nunique() <= max(_LEAST_WIND_SHARE * 24, 1) * scenario.days:
        notify("weather_without_wind", file=file)
        return
    notify("wind_missing", count=max(24 * scenario.days - len(known), 0), file=file)
    is_day = (known.index.hour - DAWN) % 24 < scenario.wind.day_hours
    day, night = (known[part].mean().fillna(known.mean()).round(3) for part in (is_day, ~is_day))
    scenario.wind.day, scenario.wind.night = tuple(day.tolist()), tuple(night.tolist())


def read_conditions(scenario: CityScenario) -> Conditions | None:
    """The scenario is left holding the file, the start date and the drift."""
    weather, life = scenario.weather, scenario.life
    if not (weather and life):
        return None
    if not (path := weather.file or _station_file(weather, scenario.start_date)):
        values = {"temperature": life.temperature, "rain": life.rain}
        notify("weather_not_found", station=weather.station, **values)
        scenario.weather = None
        return None
    weather.file, records = path, read_weather(path)
    table = daily_weather(records, path)
    scenario.start_date = (
        scenario.start_date or (table.first_valid_index() or table.index[0]).date()
    )
    dates = pd.date_range(scenario.start_date, periods=scenario.days)
    for column, steady in {"rain_mm": life.rain / 7, "temperature_c": life.temperature}.items():
        if records[column].isna().all():
            notify("weather_lacks", file=path.name, column=column, value=round(steady, 1))
            table[column] = steady
    days = without_gaps(table, path, COLUMNS, dates, fill_gaps=weather.fill_gaps, reaches=_REACHES)
    days["wetness"] = _wetness(days["rain_mm"], table["rain_mm"][table.index < dates[0]], life)
    _set_wind(scenario, records, weather, path.name)
    return Conditions(days, records)
