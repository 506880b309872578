"""This module turns a network run's results into tables."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.brazil.town_names import state_of
from geo_dengue.towns.equations import Network
from geo_dengue.towns.geography import Geography
from geo_dengue.towns.outcomes import TownOutcomes
from geo_dengue.towns.thresholds import town_r0

_DISC_DEGREES = 0.03  # the radius drawn for a town that has no polygon, among others that do


def _rank(values: Floats) -> Integers:
    """Return each value's rank, with 1 for the largest. Ties keep their order."""
    return np.array(pd.Series(values).rank(method="first", ascending=False), int)


def _outcome_columns(
    outcome: TownOutcomes, people: Floats, reporting: float | None
) -> dict[str, object]:
    """Return the columns of the towns' table that depend on the strategy."""
    columns: dict[str, object] = {
        "onset_day": outcome.onsets.round(2),
        "removed_percent": 100 * outcome.removed[-1],
    }
    if reporting:
        columns["reported_cases"] = (reporting * people * outcome.removed[-1]).round(1)
    if outcome.onset_interval is not None:
        low, high = outcome.onset_interval.round(2)
        columns |= {"outbreak_probability": outcome.chance, "onset_low": low, "onset_high": high}
    return columns


def _town_shapes(towns: gpd.GeoDataFrame) -> Any:
    """Return each town's polygon, or else a disc at its seat; or the seats, if none has one."""
    seats = shapely.points(towns["longitude"], towns["latitude"])
    if towns.geometry.isna().all():
        return seats
    discs = np.asarray(shapely.buffer(seats, _DISC_DEGREES))
    return np.where(towns.geometry.isna(), discs, towns.geometry)


def towns_table(
    geography: Geography,
    network: Network,
    focus_season: Floats | None,
    outcomes: list[TownOutcomes],
    belt: frozenset[int],
    spread: Floats,
    reporting: float | None,
) -> gpd.GeoDataFrame:
    """Return the table of ``cities.csv``, with the towns' shapes.

    If there is a belt, the results are those with it, and ``baseline_…`` are those without.
    ``reporting`` is the share of infections that are reported as cases.
    """
    towns = geography.towns
    people = geography.people
    columns = {
        "ibge_code": towns.index.to_numpy(),
        "name": towns["name"].to_numpy(),
        **_outcome_columns(outcomes[-1], people, reporting),
        "state": [state_of(code) for code in towns.index],
        "population": np.rint(people).astype(int),
        "r0": town_r0(network),
        "links": geography.links.degrees(len(towns)),
        "spread": spread,
        "spread_rank": _rank(spread),
        "in_belt": np.isin(np.arange(len(towns)), list(belt)),
    }
    if belt:
        baseline = _outcome_columns(outcomes[0], people, reporting)
        columns |= {f"baseline_{name}": values for name, values in baseline.items()}
    if focus_season is not None:
        columns["focus_season"] = focus_season
    columns["latitude"] = towns["latitude"].to_numpy()
    columns["longitude"] = towns["longitude"].to_numpy()
    return gpd.GeoDataFrame(columns, geometry=_town_shapes(towns), crs=4326)


def links_table(geography: Geography, spread: Floats) -> gpd.GeoDataFrame:
    """Return the table of ``links.csv``, with a line from seat to seat."""
    towns = geography.towns
    first, second, flow = geography.links
    columns = {
        "origin_code": towns.index[first],
        "destination_code": towns.index[second],
        "origin": towns["name"].to_numpy()[first],
        "destination": towns["name"].to_numpy()[second],
        "flow": flow,
        "spread": spread,
        "spread_rank": _rank(spread),
    }
    if geography.link_status:
        columns["status"] = geography.link_status
    seats = towns[["longitude", "latitude"]].to_numpy(float)
    lines = shapely.linestrings(np.stack([seats[first], seats[second]], axis=1))
    return gpd.GeoDataFrame(columns, geometry=lines, crs=4326)


def totals_table(outcomes: list[TownOutcomes]) -> pd.DataFrame:
    """Return the table of ``totals.csv``, which has a row for each strategy and day."""
    tables = []
    for outcome in outcomes:
        columns = {
            "day": np.arange(len(outcome.totals)),
            "strategy": outcome.name,
            "removed": outcome.totals,
            "towns_reached": outcome.reached,
        }
        if outcome.totals_interval is not None:
            columns["removed_low"], columns["removed_high"] = outcome.totals_interval
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def series_table(
    outcomes: list[TownOutcomes], days: list[int], codes: "pd.Series[int]"
) -> pd.DataFrame:
    """Return the table of ``series.csv``, which has a row for each strategy, saved day and town."""
    strategies = [outcome.name for outcome in outcomes]
    levels: list[list[str] | list[int]] = [strategies, days, list(codes)]
    index = pd.MultiIndex.from_product(levels, names=["strategy", "day", "ibge_code"])
    percent = 100 * np.ravel([outcome.removed for outcome in outcomes])
    return pd.DataFrame({"removed_percent": percent}, index).reset_index()
