"""Reading a run's towns and the links between them, joined by IBGE code."""

from importlib import resources
from pathlib import Path
from typing import TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd

from geo_dengue.base.text import fold
from geo_dengue.brazil.town_names import TownIndex, examples, state_code, state_of
from geo_dengue.language.errors import DownloadError, InputError, SchematicWarning
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.files import changed, shipped_names
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.scenarios.towns import NetworkScenario, Towns
from geo_dengue.sources import ibge
from geo_dengue.sources.cases import states_in
from geo_dengue.sources.flows import read_flows
from geo_dengue.sources.tables.headings import Choices, with_main
from geo_dengue.sources.town_tables import read_polygons, read_town_table
from geo_dengue.towns.geography import Geography
from geo_dengue.towns.links import Links, attraction, gravity_links, points_in_space

_SAO_PAULO_STATE, _SAO_PAULO_CITY = 35, 3550308
Frame = TypeVar("Frame", bound=pd.DataFrame)
_READING_B = 1_060_000
_COLUMNS = ["name", "population", "latitude", "longitude", "zone", "r0", "immune"]


def shipped_table(name: str) -> pd.DataFrame:
    with (resources.files("geo_dengue.scenarios") / f"tables/saopaulo60_{name}.csv").open(
        "rb"
    ) as f:
        return pd.read_csv(f)


def case_choices(scenario: NetworkScenario) -> Choices:
    return with_main(scenario.columns, "cases", scenario.start.column)


def _with_state(scenario: NetworkScenario) -> Towns:
    keys = scenario.towns
    cases = None if keys.shipped or keys.state or keys.file else scenario.start.cases
    if cases and (states := states_in(cases, case_choices(scenario))):
        keys = changed(
            keys, {"state": state_of(100_000 * min(states)) if len(states) == 1 else "all"}
        )
    if not (keys.shipped or keys.state or keys.file or keys.population):
        raise InputError(
            Message(
                "network_study.no_towns",
                name=scenario.name,
                shipped_names=", ".join(shipped_names("network")),
            )
        )
    return keys


def _within(table: Frame, state: int | None) -> Frame:
    return table[table.index // 100_000 == state] if state else table


def _population_file(state: int | None, offline: bool) -> Path:
    try:
        return ibge.find_population(state) or ibge.download_population(state, offline=offline)
    except DownloadError as error:
        raise DownloadError(
            Message("network_study.no_populations_data_raw", error=error)
        ) from error


def _polygons(
    keys: Towns, state: int | None, choices: Choices, offline: bool
) -> tuple[Source | None, gpd.GeoDataFrame, str]:
    """The file, the state's polygons in it, and why a town may have none."""
    try:
        file = (
            keys.polygons
            or ibge.find_polygons(state)
            or ibge.download_polygons(state, offline=offline)
        )
    except DownloadError as error:
        return None, gpd.GeoDataFrame(geometry=[], crs=4326), str(error)
    polygons = read_polygons(
        file, keys.polygons_layer, keys.polygons_crs, choices if keys.polygons else None
    )
    return file, _within(polygons, state), Message("network_study.none_towns", name=file.name)


def _without(towns: gpd.GeoDataFrame, lacking: "pd.Series[bool]", warning: str) -> gpd.GeoDataFrame:
    labels = towns["name"][lacking].fillna(towns.index.to_series()[lacking])
    notify(warning, count=int(lacking.sum()), examples=examples(labels))
    return towns[~lacking]


def _read_towns(
    scenario: NetworkScenario, offline: bool
) -> tuple[Towns, gpd.GeoDataFrame, gpd.GeoSeries]:
    """The keys, now naming the files that were used; the towns; and the other polygons."""
    keys, choices = _with_state(scenario), scenario.columns
    state = _SAO_PAULO_STATE if keys.shipped else state_code(keys.state or "all")
    own = shipped_table("towns").set_index("ibge_code") if keys.shipped else None
    if keys.file:
        own = _within(read_town_table(keys.file, choices=choices), state)
        state = min(states) if len(states := {*own.index // 100_000}) == 1 else None
    if own is None or not {"latitude", "longitude"} <= {*own}:
        keys = changed(keys, {"seats": keys.seats or ibge.find_seats()})
    file, polygons, why_not = _polygons(keys, state, choices, offline)
    keys = changed(keys, {"polygons": file})
    named = polygons.drop(columns="geometry")
    tables = [read_town_table(keys.seats, "latitude", "longitude")] if keys.seats else []
    if own is None or keys.population or "population" not in own:
        known = next((_within(t, state)["name"] for t in [*tables, named] if "name" in t), None)
        file = keys.population or _population_file(state, offline)
        keys = changed(keys, {"population": file})
        tables.insert(
            0, _within(read_town_table(file, "population", known=known, choices=choices), state)
        )

    # A file named for its purpose comes before the list of towns, and the polygons' names last.
    joined = pd.DataFrame(index=tables[0].index.union(polygons.index) if own is None else own.index)
    names = [t[["name"]] for t in [own, *tables, named] if t is not None and "name" in t]
    for table in [*names, *tables, *([] if own is None else [own])]:
        joined = joined.combine_first(table.reindex(joined.index))
    joined = joined.reindex(columns=_COLUMNS).rename_axis("ibge_code")
    towns = gpd.GeoDataFrame(joined, geometry=polygons.geometry.reindex(joined.index), crs=4326)
    towns = _without(towns, towns["population"].isna(), "no_population")
    towns["name"] = towns["name"].astype(object).fillna(towns.index.to_series().astype(str))
    if len(towns) < 2:
        raise InputError(Message("network_study.run_fewer_than_two"))

    is_unseated = towns[["latitude", "longitude"]].isna().any(axis=1)
    centres = towns[is_unseated].representative_point()
    notify("no_seat", count=int(centres.notna().sum()))
    towns.loc[is_unseated, "latitude"], towns.loc[is_unseated, "longitude"] = centres.y, centres.x
    if towns["latitude"].isna().all():
        raise InputError(Message("network_study.towns_cannot_placed", why_not=why_not))
    towns = _without(towns, towns["latitude"].isna(), "no_place")
    if (is_bare := towns.geometry.isna()).all():
        notify("at_seats", SchematicWarning, cause=why_not)
    else:
        notify("no_polygon", count=int(is_bare.sum()), examples=examples(towns["name"][is_bare]))
    return keys, towns, polygons[~polygons.index.isin(towns.index)].geometry


def _fill_zones(towns: pd.DataFrame, scenario: NetworkScenario) -> None:
    zones = {fold(zone): zone for zone in scenario.published.zones}
    given = towns["zone"].astype(object).fillna("")
    if strangers := [zone for zone in given.unique() if zone and fold(zone) not in zones]:
        raise InputError(
            Message(
                "network_study.no_zone", strangers=strangers[0], values=", ".join(zones.values())
            )
        )
    notify("no_zone", count=int((given == "").sum()) * scenario.published.by_zone)
    towns["zone"] = [zones.get(fold(zone), "Interior") for zone in given]


def _shipped_links(index: TownIndex) -> tuple[Links, list[str]]:
    table = shipped_table("flows")
    first, second = (
        np.array([index.require(str(code), "flows") for code in table[end]])
        for end in ("origin_code", "destination_code")
    )
    return Links(first, second, np.array(table["vehicles_per_day"], float)), list(table["status"])


def _vehicles_per_gravity() -> float:
    """The median ratio of the thesis's counts to the gravity model, on its own links."""
    towns = shipped_table("towns")
    first, second, flow = _shipped_links(TownIndex(towns["ibge_code"], towns["name"]))[0]
    people = towns["population"].to_numpy(float)
    points = points_in_space(towns["latitude"], towns["longitude"])
    return float(np.median(flow / people[first] / attraction(people, points, first, second)))


def _links_from(file: Source, choices: Choices, index: TownIndex) -> Links:
    table = read_flows(file, index, choices)
    ends = (np.array(table[end], np.intp) for end in ("first", "second"))
    return Links(next(ends), next(ends), np.array(table["flow"], float))


def read_geography(
    scenario: NetworkScenario, *, offline: bool
) -> tuple[NetworkScenario, Geography]:
    """The scenario comes back naming the files that were used."""
    files, towns, others = _read_towns(scenario, offline)
    scenario = changed(scenario, {"towns": files})
    if scenario.published.reading == "B":
        towns.loc[_SAO_PAULO_CITY, "population"] = _READING_B
    if scenario.is_published:
        _fill_zones(towns, scenario)
    index, keys, status = TownIndex(towns.index, towns["name"]), scenario.flows, None
    if keys.file:
        links = _links_from(keys.file, with_main(scenario.columns, "flows", keys.column), index)
    elif scenario.towns.shipped and not keys.gravity:
        links, status = _shipped_links(index)
    else:
        scenario = changed(scenario, {"flows.gravity": True})
        points = points_in_space(towns["latitude"], towns["longitude"])
        links = gravity_links(towns["population"].to_numpy(float), points, keys.neighbours)
        links = links._replace(flow=links.flow * _vehicles_per_gravity())
    alone = towns["name"][links.totals(len(towns)) == 0]
    notify("towns_isolated", count=len(alone), examples=examples(alone))
    return scenario, Geography(towns, others, index, links, status)
