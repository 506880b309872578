"""A weather file as the conditions of a neighbourhood run."""

import datetime
import glob
from pathlib import Path

import pandas as pd

from geo_dengue.inputs.weather import COLUMNS, without_gaps
from geo_dengue.language.notices import notify
from geo_dengue.neighbourhood.conditions import Conditions, drift_keys, wetness
from geo_dengue.scenarios.field import Weather
from geo_dengue.scenarios.files import changed
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.sources import folders
from geo_dengue.sources.weather import daily_weather, read_weather

_REACHES = (7, 30)  # days; the second is for a long gap in a file of one year


def _station_file(weather: Weather, start: datetime.date | None) -> Path | None:
    """A year of hours if there is one, as it has the wind; else any file of that station."""
    named = f"weather/*_{glob.escape(weather.station or '')}_*"
    return next(folders.find(*([f"{named}-{start.year}_A_*"] if start else []), named), None)


def read_conditions(scenario: CityScenario) -> tuple[CityScenario, Conditions | None]:
    """The scenario comes back with the file, the start date and the drift."""
    weather, life = scenario.weather, scenario.life
    if not (weather and life):
        return scenario, None
    if not (path := weather.file or _station_file(weather, scenario.start_date)):
        values = {"temperature": life.temperature, "rain": life.rain}
        notify("weather_not_found", station=weather.station, **values)
        return changed(scenario, {"weather": None}), None
    records = read_weather(path, scenario.columns)
    table = daily_weather(records, path)
    start = scenario.start_date or min(table.dropna(how="all").index, default=table.index[0]).date()
    scenario = changed(scenario, {"weather.file": path, "start_date": start})
    dates = pd.date_range(start, periods=scenario.days)
    for column, steady in {"rain_mm": life.rain / 7, "temperature_c": life.temperature}.items():
        if records[column].isna().all():
            notify("weather_lacks", file=path.name, column=column, value=round(steady, 1))
            table[column] = steady
    days = without_gaps(table, path, COLUMNS, dates, fill_gaps=weather.fill_gaps, reaches=_REACHES)
    earlier = table["rain_mm"][table.index < dates[0]].to_numpy()
    days["wetness"] = wetness(days["rain_mm"].to_numpy(), earlier, life.rain_memory_days)
    return changed(scenario, drift_keys(scenario, records, path.name)), Conditions(days, records)
