"""A run's results as tables and as ``summary.json``."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_dengue.domain.control import Application, Plans
from geo_dengue.domain.land_use import LandUse
from geo_dengue.domain.shapes import LINES, clipped, parts_of
from geo_dengue.export.city.run import STAGES, Outcome, percent_change, time_mean
from geo_dengue.scenarios.neighbourhood import CityScenario

_COVER_LAYERS = {
    "street_surface": "street",
    "parks": "park",
    "beach": "beach",
    "water": "water",
    "sea": "sea",
}
GEOMETRY_TYPES = {"streets": "LineString"}
"""Every other layer holds multipolygons."""


def describe_application(application: Application, scenario: CityScenario) -> dict[str, Any]:
    timing = application.timing
    is_continuous = timing.starts == (0,) and timing.duration >= scenario.days
    return {
        "kind": application.kind,
        "share" if application.kind == "removal" else "rate": application.strength,
        "hectares": application.hectares,
        "street_km": application.ground.street_km,
        "streets": application.ground.street_names,
        "days": None if is_continuous else list(timing.starts),
        "houses_shut": application.houses_shut,
        "dose": application.dose(scenario.days),
        "cost": application.cost(scenario.days, scenario.costs),
    }


def totals_table(outcomes: list[Outcome]) -> pd.DataFrame:
    days = np.arange(len(outcomes[0].totals["adults"]))
    tables = [
        pd.DataFrame({"day": days, "strategy": each.name, **each.totals}) for each in outcomes
    ]
    return pd.concat(tables, ignore_index=True)


def _blocks_with_results(blocks: gpd.GeoDataFrame, outcomes: list[Outcome]) -> gpd.GeoDataFrame:
    baseline = time_mean(outcomes[0].block_adults.astype(float))
    results = {
        "risk_rank": pd.Series(baseline).rank(method="min", ascending=False).astype("Int64"),
        "adults_per_ha": baseline,
        "final_adults_per_ha": outcomes[0].block_adults[-1].astype(float),
    }
    for outcome in outcomes[1:]:
        mean = time_mean(outcome.block_adults.astype(float))
        results[f"adults_per_ha_{outcome.folder}"] = mean
        results[f"change_percent_{outcome.folder}"] = percent_change(mean, baseline)
    return blocks.assign(**results)


def vector_layers(land_use: LandUse, plans: Plans, outcomes: list[Outcome]) -> dict[str, Any]:
    area = land_use.area
    lines, row = parts_of(clipped(land_use.streets.geometry.array, area.polygon), LINES)
    streets = land_use.streets.iloc[row].set_geometry(lines, crs=area.crs)
    treated = [
        (name, number, each.kind, shapely.multipolygons(each.ground.shapes))
        for number, (name, plan) in enumerate(plans.items())
        for each in plan
    ]
    return {
        "streets": streets[["id", "name", "kind", "width", "width_from", "geometry"]],
        "blocks": _blocks_with_results(land_use.blocks, outcomes),
        "buildings": land_use.buildings[["id", "kind", "storeys", "support", "geometry"]],
        **{
            layer: gpd.GeoDataFrame(geometry=land_use.cover[name], crs=area.crs)
            for layer, name in _COVER_LAYERS.items()
        },
        "treated": gpd.GeoDataFrame(
            treated, columns=["strategy", "strategy_number", "kind", "geometry"], crs=area.crs
        ),
        "area": gpd.GeoDataFrame(geometry=[area.polygon], crs=area.crs),
    }


def describe_strategies(outcomes: list[Outcome]) -> dict[str, Any]:
    baseline = outcomes[0]
    return {
        outcome.name: {
            "folder": outcome.folder,
            "final": {stage: float(outcome.totals[stage][-1]) for stage in STAGES},
            "final_change_percent": {s: outcome.final_change(baseline, s) for s in STAGES},
            "mean_change_percent": {s: outcome.mean_change(baseline, s) for s in STAGES},
            "dose": outcome.total("dose"),
            "cost": outcome.total("cost"),
            "treatments": outcome.treatments,
            "ledger": outcome.ledger,
        }
        for outcome in outcomes
    }


def describe_land(land_use: LandUse, hectares: dict[str, float]) -> dict[str, Any]:
    blocks = land_use.blocks
    mapped = blocks["hectares"][blocks["buildings"] > 0].sum()
    return {
        "hectares": hectares,
        "blocks": len(blocks),
        "buildings": len(land_use.buildings),
        "share_of_block_area_with_buildings": float(mapped / (blocks["hectares"].sum() or 1)),
    }
