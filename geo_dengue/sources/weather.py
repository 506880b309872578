"""Weather from stations, reanalyses and plain tables. Gaps stay gaps."""

import functools
import re

import numpy as np
import pandas as pd

from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.tables.finding import read_sheet
from geo_dengue.sources.tables.headings import Choices
from geo_dengue.sources.tables.schema import words_of
from geo_dengue.sources.tables.sheet import Sheet
from geo_dengue.sources.time_zones import hours_from_utc

_QUANTITIES = [
    "rain_mm",
    "temperature_c",
    "humidity_percent",
    "wind_speed_ms",
    "wind_direction_deg",
]
_HOURS_FOR_A_DAY = 20
_CLOCK = r"(?i)(?:^|[T ])(?P<h>\d{1,2})(?::|h)(?P<m>\d\d)?(?::\d\d(?:\.\d+)?)? ?(?P<half>[ap]m)?"


def _days(sheet: Sheet) -> "pd.Series[pd.Timestamp]":
    if sheet.has("year") and (sheet.has("day_of_year") or sheet.has("month") & sheet.has("day")):
        names = (
            ["year", "month", "day"]
            if sheet.has("month") & sheet.has("day")
            else ["year", "day_of_year"]
        )
        texts = functools.reduce(lambda a, b: a + "-" + b, map(sheet.texts, names))
        days = pd.to_datetime(
            texts, format="%Y-%m-%d" if "day" in names else "%Y-%j", errors="coerce"
        )
    else:
        names, (days,) = ["time"], sheet.days("time", steps=(1, 7))
    if days.isna().any():
        cause = Message("weather.not_date")
        raise sheet.fault(days.isna().idxmax(), sheet.heading(names[-1]), cause)
    return days.astype("datetime64[s]")


def _minutes(sheet: Sheet) -> "pd.Series[float]":
    """Since midnight; NaN for a row that is of a whole day."""
    source = "hour" if sheet.has("hour") else "time" if "time" in sheet.reading.columns else None
    texts = sheet.texts(source) if source else pd.Series("", sheet.cells.index, dtype=str)
    if source == "time":
        texts = texts.str.replace(r"^[^:]*?(?:[T ](\d{1,2}:\d\d.*))?$", r"\1", regex=True)
    which, distinct = pd.factorize(texts)
    clocks = pd.Series(distinct, dtype=str).str.removesuffix(" UTC")
    # A spreadsheet drops the zeros of 0100, which must not become ten o'clock.
    width = 4 if clocks.str.fullmatch(r"\d{3,4}").any() else 2
    coded = clocks.str.zfill(width).str.replace(r"^(\d\d)", r"\1:", regex=True)
    parts = clocks.mask(clocks.str.fullmatch(r"\d{1,4}"), coded).str.extract(_CLOCK)
    hours, half = parts["h"].astype(float), parts["half"].fillna("").str.lower()
    hours = hours.where(half == "", hours % 12 + 12 * (half == "pm")).where(hours <= 24)
    minutes = (60 * hours + parts["m"].astype(float).fillna(0)).to_numpy()[which]
    if source == "hour" and np.isnan(minutes).any():
        line = texts.index[int(np.isnan(minutes).argmax())]
        raise sheet.fault(line, sheet.heading("hour"), Message("weather.not_hour"))
    return pd.Series(minutes, texts.index)


def _fact(sheet: Sheet, name: str) -> str:
    """From above the headings, where it stands after its name or under it."""
    for row, under in zip(sheet.title, [*sheet.title[1:], []], strict=False):
        if name in row and len(row) > 2 and len(under) > row.index(name):
            return under[row.index(name)]
        if match := re.search(
            rf"(?i)\b{name}(?: +\(\w+\))?[ :]+([-\w]+(?:[., ]\d+)?)", " ".join(row)
        ):
            return re.sub("[, ]", ".", match[1])
    return ""


def _hours_to_add(sheet: Sheet) -> int:
    """To make the file's times local, if it says that they are in UTC."""
    clock = "hour" if sheet.has("hour") else "time"
    heading, sample = sheet.heading(clock), sheet.texts(clock).iloc[0]
    title = " ".join(map(" ".join, sheet.title))
    said = words_of(f"{heading} {sheet.below.get(heading, '')}")
    if offset := _fact(sheet, "utc_offset_seconds"):
        is_utc = offset == "0"
    else:  # UTC-3 is not UTC
        is_said = any(re.search(r"\b(utc|gmt)\b(?! 0?[1-9]\b)", t) for t in (said, words_of(title)))
        is_marked = sample.endswith(("Z", "UTC", "+00:00", "+0000"))
        is_utc = sheet.headings.layout.utc or is_said or is_marked
    if not is_utc or re.search(r"\b(local|brt|brasilia)\b", said):
        return 0
    try:
        point = float(_fact(sheet, "latitude")), float(_fact(sheet, "longitude"))
    except ValueError:
        point = None
    hours = hours_from_utc(sheet.texts("state").iloc[0] or _fact(sheet, "UF"), point)
    column = sheet.reading.columns[clock]
    column["unit"] = ", ".join(filter(None, [column.get("unit"), f"UTC, moved by {hours} h"]))
    return hours


def _times(sheet: Sheet) -> "pd.Series[pd.Timestamp]":
    days, minutes = _days(sheet), _minutes(sheet)
    # A daily value may be stamped with the hour of its reading, and stays on its day.
    is_hourly = minutes.notna().any() and (minutes.nunique() > 1 or days.nunique() == 1)
    shift = 60 * _hours_to_add(sheet) if is_hourly else 0
    return days + pd.to_timedelta(minutes.fillna(0) + shift, "min")


def weather_of(sheet: Sheet) -> pd.DataFrame:
    """``time``, which is local, and whichever of the quantities the table has."""
    if sheet.has("time") and not sheet.has("year"):
        sheet = sheet.filled_down(["time"], [sheet.texts("hour")] if sheet.has("hour") else [])
        sheet = sheet.without(sheet.texts("time") == "", "without_date", warn=True)
    if not len(sheet):
        raise InputError(Message("weather.no_rows_date", path=sheet.path))
    table = pd.DataFrame({"time": _times(sheet)})
    for name in filter(sheet.has, _QUANTITIES):
        table[name] = sheet.values(name)
    sheet.mention_lookalikes(_QUANTITIES)
    if "rain_mm" in table:
        sheet.check_totals("rain_mm", [sheet.heading("rain_mm")], table["rain_mm"].to_numpy())
        step = table["time"].drop_duplicates().sort_values().diff().median()
        if (unit := sheet.unit("rain_mm")) and unit.hours and pd.notna(step):
            table["rain_mm"] *= pd.Timedelta(step) / pd.Timedelta(hours=unit.hours)
    if sheet.headings.layout.rows_share_a_day:
        return table.groupby("time", as_index=False).first()
    is_repeated = table.duplicated()
    sheet, table = sheet.without(is_repeated, "repeated", warn=True), table[~is_repeated]
    if (twice := table["time"].duplicated()).any():
        raise InputError(
            Message(
                "weather.line_twice",
                path=sheet.path,
                line=twice.idxmax(),
                time=table["time"][twice].iloc[0],
            )
        )
    return table.sort_values("time", ignore_index=True)


def read_weather(path: Source, choices: Choices = None) -> pd.DataFrame:
    """Every quantity by local time, with NaN for those that the file lacks."""
    table = weather_of(read_sheet(path, "weather", choices))
    return table.set_index("time").reindex(columns=_QUANTITIES)


def daily_weather(records: pd.DataFrame, path: Source) -> pd.DataFrame:
    """``rain_mm`` and ``temperature_c`` for every day from the first to the last; NaN in gaps."""
    table = records[["rain_mm", "temperature_c"]]
    days = table.index.to_series().diff().median() / pd.Timedelta(days=1)
    if days < 1:
        # A gauge may report more often while it rains, so a day is judged by the hours it covers.
        hourly = table.resample("h")
        is_whole = (hourly.count() > 0).resample("D").sum() * max(1, days * 24) >= _HOURS_FOR_A_DAY
        daily = hourly.mean().resample("D").mean()
        return daily.assign(rain_mm=table["rain_mm"].resample("D").sum()).where(is_whole)
    table.index = pd.DatetimeIndex(table.index).normalize()
    if days == 7:  # weekly totals and means, from each week's first day
        every = pd.date_range(table.index[0], table.index[-1] + pd.Timedelta(days=6))
        return (table / (7, 1)).reindex(every, method="ffill", limit=6)
    if days != 1:
        raise InputError(Message("weather.weather_every_days", path=path, days=days))
    return table.asfreq("D")
