"""This module reads widths, lanes and storeys from tags as mappers write them."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geo_dengue.language.notices import notify
from geo_dengue.scenarios.neighbourhood import Buildings

_NUMBER = r"\d+(?:[.,]\d+)?|[.,]\d+"
_METRES_PER_UNIT = {"": 1, "m": 1, "cm": 0.01, "ft": 0.3048, "feet": 0.3048}


def _parse_number(text: str) -> float:
    return float(text.replace(",", "."))


def parse_metres(text: str) -> float:
    """Return a tag's length in metres, or NaN. A list or a range gives its mean.

    >>> [round(parse_metres(text), 2) for text in ("7,5", "7 m", "24'", "5'6\\"", "6;8", "wide")]
    [7.5, 7.0, 7.32, 1.68, 7.0, nan]
    """
    text = re.sub(r"met(er|re|ro)s?|mts?\b", "m", text.strip().lower())
    items = re.split(r"(?<=\S)\s*[;-]\s*", text)
    if len(items) > 1:
        return sum(map(parse_metres, items)) / len(items)
    feet_and_inches = re.fullmatch(rf"({_NUMBER})\s*'\s*(?:({_NUMBER})\s*(?:\"|''))?", text)
    if feet_and_inches:
        feet, inches = feet_and_inches.groups("0")
        return _METRES_PER_UNIT["ft"] * (_parse_number(feet) + _parse_number(inches) / 12)
    with_unit = re.fullmatch(rf"~?({_NUMBER})\s*([a-z]*)\.?", text)
    if with_unit:
        number, unit = with_unit.groups()
        return _parse_number(number) * _METRES_PER_UNIT.get(unit, math.nan)
    return math.nan


def parse_count(text: str) -> float:
    """Return a tag's number of lanes or storeys, or NaN. A list or a range gives its largest.

    >>> [parse_count(text) for text in ("2;3", "1,2", "2.5", "2,5", "-1", "many")]
    [3.0, 2.0, 2.5, 2.5, nan, nan]
    """
    text = re.sub(r"^(\d+),([05])$", r"\1.\2", text.strip())  # a half storey, not a list
    items = re.split(r"\s*[;,|-]\s*", text)
    if not all(re.fullmatch(r"\d+(\.\d+)?", item) for item in items):
        return math.nan
    return max(map(float, items))


def _parse_column(
    table: gpd.GeoDataFrame, column: str, parse: Callable[[str], float], low: float, high: float
) -> Any:
    """Return a column's numbers. Those unreadable or out of range are NaN, with a warning."""
    values = table[column].map(parse, na_action="ignore").astype(float)
    values = values.where(values.between(low, high))
    refused = table[column][table[column].notna() & values.isna()]
    if len(refused):
        notify("tags_unusable", count=len(refused), tag=column, example=refused.iloc[0])
    return values


def with_widths(lines: Any, by_kind: Mapping[str, float], lane_width: float) -> Any:
    """Return the lines with their ``width`` in metres, and its source in ``width_from``.

    The width is the tag's, else that of the lanes, else the usual one for the kind.
    """
    tagged = _parse_column(lines, "width", parse_metres, 1, 100)
    from_lanes = _parse_column(lines, "lanes", parse_count, 1, 16) * lane_width
    return lines.assign(
        width=tagged.fillna(from_lanes).fillna(lines["kind"].map(by_kind).astype(float)),
        width_from=np.select([tagged.notna(), from_lanes.notna()], ["tag", "lanes"], "class"),
    )


def with_support(buildings: gpd.GeoDataFrame, rules: Buildings, class_support: float) -> Any:
    """Return the buildings with their ``storeys`` and their ``support``.

    Storeys come from the tag or the height, and ψ = class support × kind factor × storey factor.
    """
    from_height = _parse_column(buildings, "height", parse_metres, 1.5, 850) / rules.storey_height
    tagged = _parse_column(buildings, "storeys", parse_count, 1, 170)
    storeys = tagged.fillna(from_height.round().clip(1))
    known_storeys, factors = np.transpose(sorted(rules.storey_factor))
    by_storeys = pd.Series(np.interp(storeys, known_storeys, factors), buildings.index)
    by_kind = buildings["kind"].map(rules.kind_factor).astype(float)
    support = class_support * by_kind.fillna(1) * by_storeys.where(storeys.notna(), 1)
    return buildings.assign(storeys=storeys, support=support.clip(0.01, 1))
