"""A network run's results as tables."""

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

_DISC_DEGREES = 0.03


def _rank(values: Floats) -> Integers:
    return np.array(pd.Series(values).rank(method="first", ascending=False), int)


def _results(outcome: TownOutcomes, people: Floats, reporting: float | None) -> dict[str, object]:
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


def towns_table(
    geography: Geography,
    network: Network,
    focus_season: Floats | None,
    outcomes: list[TownOutcomes],
    belt: frozenset[int],
    spread: Floats,
    reporting: float | None,
) -> gpd.GeoDataFrame:
    """The results are the scenario's own, which has its belt; ``baseline_…`` is without."""
    towns, people = geography.towns, geography.people
    columns = {
        "ibge_code": towns.index.to_numpy(),
        "name": towns["name"].to_numpy(),
        **_results(outcomes[-1], people, reporting),
        "state": [state_of(code) for code in towns.index],
        "population": np.rint(people).astype(int),
        "r0": town_r0(network),
        "links": geography.links.degrees(len(towns)),
        "spread": spread,
        "spread_rank": _rank(spread),
        "in_belt": np.isin(np.arange(len(towns)), list(belt)),
    }
    if belt:
        columns |= {f"baseline_{k}": v for k, v in _results(outcomes[0], people, reporting).items()}
    if focus_season is not None:
        columns["focus_season"] = focus_season
    columns |= {key: towns[key].to_numpy() for key in ("latitude", "longitude")}
    shapes = seats = shapely.points(towns["longitude"], towns["latitude"])
    if towns.geometry.notna().any():
        shapes = np.where(
            towns.geometry.isna(), np.asarray(shapely.buffer(seats, _DISC_DEGREES)), towns.geometry
        )
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=4326)


def links_table(geography: Geography, spread: Floats) -> gpd.GeoDataFrame:
    towns, (first, second, flow) = geography.towns, geography.links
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
    tables = []
    for outcome in outcomes:
        columns = {"day": np.arange(len(outcome.totals)), "strategy": outcome.name}
        columns |= {"removed": outcome.totals, "towns_reached": outcome.reached}
        if outcome.totals_interval is not None:
            columns["removed_low"], columns["removed_high"] = outcome.totals_interval
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def series_table(
    outcomes: list[TownOutcomes], days: list[int], codes: "pd.Series[int]"
) -> pd.DataFrame:
    keys: list[list[str] | list[int]] = [[each.name for each in outcomes], days, list(codes)]
    index = pd.MultiIndex.from_product(keys, names=["strategy", "day", "ibge_code"])
    percent = 100 * np.ravel([outcome.removed for outcome in outcomes])
    return pd.DataFrame({"removed_percent": percent}, index).reset_index()
