"""From mapped features to classes of land that do not overlap."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from geo_dengue.domain.area import StudyArea
from geo_dengue.domain.blocks import describe_blocks, is_sliver
from geo_dengue.domain.measures import with_support, with_widths
from geo_dengue.domain.sea import sea_from_coastline
from geo_dengue.domain.shapes import (
    LINES,
    Shapes,
    clipped,
    disjoint,
    dissolved,
    parts_of,
    polygons,
    without,
)
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.neighbourhood import Buildings, Widths

FEATURE_COLUMNS = ["layer", "kind", "id", "name", "width", "lanes", "storeys", "height", "bridge"]
_FAR_FROM_STREETS = 200.0  # metres


@dataclass(frozen=True)
class LandUse:
    area: StudyArea
    streets: gpd.GeoDataFrame
    """Centre lines within the frame: ``name``, ``kind``, ``width``, ``width_from``."""
    plazas: gpd.GeoDataFrame
    """Streets that are mapped as areas."""
    parks: gpd.GeoDataFrame
    """As mapped, with their paths and ponds."""
    sea: Shapes
    water: Shapes
    """Inland, within the frame."""
    buildings: gpd.GeoDataFrame
    """Disjoint footprints within the area: ``kind``, ``storeys``, ``support``."""
    cover: dict[str, Shapes]
    """Disjoint polygons within the area for each class but ``block``, which is what remains."""
    blocks: gpd.GeoDataFrame
    unbuilt: gpd.GeoDataFrame | None = None
    """The open ground of blocks whose ``support`` comes from their homes, for want of buildings."""


def surfaces(lines: gpd.GeoDataFrame) -> Shapes:
    """The ground that lines cover at their ``width``."""
    half_widths = lines["width"].to_numpy(float) / 2
    return np.asarray(shapely.buffer(_shapes(lines), half_widths, quad_segs=4))


def _shapes(table: gpd.GeoDataFrame) -> Shapes:
    return np.asarray(table.geometry.array, dtype=object)


def _single(table: gpd.GeoDataFrame, shapes: Shapes, dimension: int = 2) -> Any:
    """``table`` with a row for each single polygon (or line) of ``shapes``."""
    parts, row = parts_of(shapes, dimension)
    return table.iloc[row].set_geometry(parts, crs=table.crs).reset_index(drop=True)


def report_unmapped_land(land_use: LandUse) -> None:
    """Warn of blocks with no buildings, and of land that the map seems not to reach."""
    blocks, area = land_use.blocks, land_use.area.polygon
    if land_use.unbuilt is None:
        unbuilt = int((blocks["buildings"] == 0).sum())
        notify("blocks_without_buildings", count=unbuilt, total=len(blocks))
    west, south, east, north = area.bounds
    x, y = np.meshgrid(np.linspace(west, east, 40), np.linspace(south, north, 40))
    probes = np.asarray(shapely.points(x.ravel(), y.ravel()))
    probes = probes[shapely.STRtree(probes).query(_shapes(blocks), "intersects")[1]]
    mapped = np.concatenate([_shapes(land_use.streets), _shapes(land_use.buildings)])
    near = shapely.STRtree(mapped).query_nearest(probes, _FAR_FROM_STREETS, all_matches=False)
    if len(probes) and (percent := round(100 * (1 - near.shape[1] / len(probes)))) >= 5:
        notify("land_unmapped", percent=percent, metres=_FAR_FROM_STREETS)


def land_use_from_features(
    features: gpd.GeoDataFrame,
    area: StudyArea,
    widths: Widths,
    building_rules: Buildings,
    building_support: float,
) -> LandUse:
    """Share the area out. Where features overlap the order is: sea, building, street, water,
    beach, park. Buildings come before streets because they are drawn and most widths are not.

    ``features`` has `FEATURE_COLUMNS`, in the area's CRS.
    """
    frame = area.frame

    def layer(name: str, dimension: int = 2) -> Any:
        table = features[features["layer"] == name]
        return _single(table, clipped(_shapes(table), frame), dimension)

    def of_kinds(table: gpd.GeoDataFrame, by_kind: dict[str, float]) -> Any:
        return table[table["kind"].map(by_kind).astype(float) > 0].reset_index(drop=True)

    ways = layer("streets", LINES)
    streets = with_widths(of_kinds(ways, widths.streets), widths.streets, widths.lane)
    notify("paths_left_out", count=len(ways) - len(streets))
    plazas = of_kinds(layer("streets"), widths.streets)
    waterways = of_kinds(layer("water", LINES), widths.waterways)
    waterways = with_widths(waterways, widths.waterways, widths.lane)
    buildings = with_support(layer("buildings"), building_rules, building_support)
    parks, own_blocks = layer("parks"), features[features["layer"] == "blocks"]

    grounded = streets[streets["bridge"].isna() | (streets["bridge"] == "no")]
    coast = _shapes(features[features["layer"] == "coastline"])
    town = np.concatenate([_shapes(grounded), _shapes(buildings)])
    beaches = dissolved(_shapes(features[features["layer"] == "beach"]))
    sea = dissolved([*sea_from_coastline(coast, frame, town, beaches), *_shapes(layer("sea"))])

    buildings = buildings.iloc[np.argsort(buildings.area.to_numpy(), kind="stable")]
    footprints = without(disjoint(_shapes(buildings)), sea)
    buildings = _single(buildings, clipped(footprints, area.polygon))

    paving = np.concatenate([surfaces(streets), _shapes(plazas)])
    paving = polygons(without(paving, _shapes(own_blocks)))
    paved = dissolved(paving)
    between = polygons(frame.difference(shapely.multipolygons(paved)))
    slivers = is_sliver(between)
    open_ground = {
        "water": np.concatenate([_shapes(layer("water")), surfaces(waterways)]),
        "beach": _shapes(layer("beach")),
        "park": _shapes(parks),
    }

    def uncovered(shapes: Shapes, *above: Shapes) -> Shapes:
        inside = polygons(clipped(shapes, area.polygon))
        return polygons(without(inside, np.concatenate([sea, *above])))

    cover = {"sea": polygons(clipped(sea, area.polygon)), "building": _shapes(buildings)}
    above = [cover["building"]]
    cover["street"] = uncovered(paved, *above)
    above.append(paving)
    for name, shapes in open_ground.items():
        cover[name] = uncovered(dissolved(shapes), *above)
        above.append(shapes)
    islands = uncovered(between[slivers], *above, _shapes(own_blocks))
    cover["street"] = np.concatenate([cover["street"], islands])

    if len(own_blocks):
        parts, row = parts_of(clipped(_shapes(own_blocks), area.polygon))
        rows, index = np.unique(row, return_inverse=True)
        shapes = np.asarray(shapely.multipolygons(parts, indices=index)) if len(parts) else parts
        ids = own_blocks["id"].to_numpy()[rows]
    else:
        shapes = uncovered(between[~slivers], *open_ground.values())
        shapes = shapes[~is_sliver(shapes)]
        x, y = shapely.get_coordinates(shapely.centroid(shapes)).round(1).T
        shapes = shapes[np.lexsort((x, -y))]
        ids = np.arange(1, len(shapes) + 1).astype(str)
    blocks = describe_blocks(shapes, ids, streets, cover["building"])

    return LandUse(
        area, streets, plazas, parks, sea, open_ground["water"], buildings, cover, blocks
    )
