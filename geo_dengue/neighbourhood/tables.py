"""A run's results as tables."""

import datetime

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_dengue.domain.control import Application
from geo_dengue.domain.shapes import LINES, clipped, dissolved, parts_of
from geo_dengue.neighbourhood.burden import burden, percent_change, time_mean
from geo_dengue.neighbourhood.district import District
from geo_dengue.neighbourhood.run import Outcome
from geo_dengue.scenarios.neighbourhood import CityScenario

_COVER_LAYERS = {
    "street_surface": "street",
    "parks": "park",
    "beach": "beach",
    "water": "water",
    "sea": "sea",
}


def describe_application(application: Application, scenario: CityScenario) -> dict[str, object]:
    timing = application.timing
    is_continuous = timing.starts == (0,) and timing.duration >= scenario.days
    return {
        "kind": application.kind,
        application.control.dosing.key: application.strength,
        "hectares": application.hectares,
        "street_km": application.ground.street_km,
        "streets": application.ground.street_names,
        "days": None if is_continuous else list(timing.starts),
        "houses_shut": application.houses_shut,
        "dose": application.dose(scenario.days),
        "cost": application.cost(scenario.days, scenario.costs),
    }


def totals_table(outcomes: list[Outcome], start: datetime.date | None) -> pd.DataFrame:
    days = np.arange(len(outcomes[0].totals["adults"]))
    tables = [
        pd.DataFrame({"day": days, "strategy": each.name, **each.totals}) for each in outcomes
    ]
    table = pd.concat(tables, ignore_index=True)
    if start:
        table["date"] = pd.Timestamp(start) + pd.to_timedelta(table["day"], "D")
    return table


def _blocks_with_results(district: District, outcomes: list[Outcome]) -> gpd.GeoDataFrame:
    first = outcomes[0].blocks
    baseline = time_mean(first["adults"].astype(float))
    risk = burden("cases", first["cases"]) if district.measure == "cases" else baseline
    results = {
        "risk_rank": pd.Series(risk).rank(method="min", ascending=False).astype("Int64"),
        "adults_per_ha": baseline,
        "final_adults_per_ha": first["adults"][-1].astype(float),
    }
    if district.homes:
        results["residents"] = district.homes.by_block
    if "cases" in first:
        results["reproduction"] = first["reproduction"].mean(axis=0, dtype=float)
        results["cases"] = first["cases"][-1].astype(float)
    for outcome in outcomes[1:]:
        mean = time_mean(outcome.blocks["adults"].astype(float))
        results[f"adults_per_ha_{outcome.folder}"] = mean
        results[f"change_percent_{outcome.folder}"] = percent_change(mean, baseline)
        if "cases" in first:
            results[f"cases_{outcome.folder}"] = outcome.blocks["cases"][-1].astype(float)
    return district.land_use.blocks.assign(**results)


def _treated(district: District) -> gpd.GeoDataFrame:
    """The ground of each strategy's treatments and releases, with a row for each kind."""
    rows = []
    for number, (name, plan) in enumerate(district.plans.items()):
        for kind in dict.fromkeys(each.kind for each in plan):
            grounds = [each.ground.shapes for each in plan if each.kind == kind]
            rows.append(
                (name, number, kind, shapely.multipolygons(dissolved(np.concatenate(grounds))))
            )
    columns = ["strategy", "strategy_number", "kind", "geometry"]
    return gpd.GeoDataFrame(rows, columns=columns, crs=district.land_use.area.crs)


def vector_layers(district: District, outcomes: list[Outcome]) -> dict[str, gpd.GeoDataFrame]:
    land_use, area = district.land_use, district.land_use.area
    lines, row = parts_of(clipped(land_use.streets.geometry.array, area.polygon), LINES)
    streets = land_use.streets.iloc[row].set_geometry(lines, crs=area.crs)
    neighbourhoods = district.place.with_origin(
        "neighbourhoods", district.place.neighbourhoods[["name", "geometry"]]
    )
    return {
        "streets": streets[["id", "name", "kind", "width", "width_from", "origin", "geometry"]],
        "blocks": district.place.with_origin("blocks", _blocks_with_results(district, outcomes)),
        "buildings": land_use.buildings[["id", "kind", "storeys", "support", "origin", "geometry"]],
        **{
            layer: gpd.GeoDataFrame(geometry=land_use.cover[name], crs=area.crs)
            for layer, name in _COVER_LAYERS.items()
        },
        **({"neighbourhoods": neighbourhoods} if len(neighbourhoods) else {}),
        "treated": _treated(district),
        "area": gpd.GeoDataFrame(geometry=[area.polygon], crs=area.crs),
        **({"traps": district.traps.traps} if district.traps else {}),
    }
