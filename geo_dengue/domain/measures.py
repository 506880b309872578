"""Widths, lanes and storeys from tags as mappers write them."""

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


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def parse_metres(text: str) -> float:
    """A length in metres, or NaN. A list or a range gives its mean.

    >>> [round(parse_metres(text), 2) for text in ("7,5", "7 m", "24'", "5'6\\"", "6;8", "wide")]
    [7.5, 7.0, 7.32, 1.68, 7.0, nan]
    """
    text = re.sub(r"met(er|re|ro)s?|mts?\b", "m", text.strip().lower())
    if len(items := re.split(r"(?<=\S)\s*[;-]\s*", text)) > 1:
        return sum(map(parse_metres, items)) / len(items)
    if match := re.fullmatch(rf"({_NUMBER})\s*'\s*(?:({_NUMBER})\s*(?:\"|''))?", text):
        return 0.3048 * (_number(match[1]) + _number(match[2] or "0") / 12)
    if match := re.fullmatch(rf"~?({_NUMBER})\s*([a-z]*)\.?", text):
        return _number(match[1]) * _METRES_PER_UNIT.get(match[2], math.nan)
    return math.nan


def parse_count(text: str) -> float:
    """A number of lanes or storeys, or NaN. A list or a range gives its largest.

    >>> [parse_count(text) for text in ("2;3", "1,2", "2.5", "2,5", "-1", "many")]
    [3.0, 2.0, 2.5, 2.5, nan, nan]
    """
    text = re.sub(r"^(\d+),([05])$", r"\1.\2", text.strip())  # a half storey, not a list
    items = re.split(r"\s*[;,|-]\s*", text)
    return (
        max(map(float, items)) if all(re.fullmatch(r"\d+(\.\d+)?", i) for i in items) else math.nan
    )


def _parsed(
    table: gpd.GeoDataFrame, column: str, parse: Callable[[str], float], low: float, high: float
) -> Any:
    values = table[column].map(parse, na_action="ignore").astype(float)
    values = values.where(values.between(low, high))
    if len(refused := table[column][table[column].notna() & values.isna()]):
        notify("tags_unusable", count=len(refused), tag=column, example=refused.iloc[0])
    return values


def with_widths(lines: Any, by_kind: Mapping[str, float], lane_width: float) -> Any:
    """``width`` in metres from the tag, else the lanes, else the kind; and ``width_from``."""
    tagged = _parsed(lines, "width", parse_metres, 1, 100)
    from_lanes = _parsed(lines, "lanes", parse_count, 1, 16) * lane_width
    return lines.assign(
        width=tagged.fillna(from_lanes).fillna(lines["kind"].map(by_kind).astype(float)),
        width_from=np.select([tagged.notna(), from_lanes.notna()], ["tag", "lanes"], "class"),
    )


def with_support(buildings: gpd.GeoDataFrame, rules: Buildings, class_support: float) -> Any:
    """``storeys`` from the tag or the height, and ψ = class support × kind × storey factors."""
    from_height = _parsed(buildings, "height", parse_metres, 1.5, 850) / rules.storey_height
    storeys = _parsed(buildings, "storeys", parse_count, 1, 170).fillna(from_height.round().clip(1))
    by_storeys = pd.Series(
        np.interp(storeys, *np.transpose(sorted(rules.storey_factor))), buildings.index
    )
    by_kind = buildings["kind"].map(rules.kind_factor).astype(float)
    support = class_support * by_kind.fillna(1) * by_storeys.where(storeys.notna(), 1)
    return buildings.assign(storeys=storeys, support=support.clip(0.01, 1))
