"""Built-in drawings of districts, for when there is no map. They repeat to any size."""

import math
from typing import NamedTuple

import geopandas as gpd
import shapely

from geo_dengue.domain.area import StudyArea
from geo_dengue.domain.land_use import FEATURE_COLUMNS

_STREET_WIDTH = "10"
_FAR = 1e6


class _Drawing(NamedTuple):
    """Metres east and north of the centre."""

    period: float
    east_west: tuple[float, ...]
    north_south: tuple[float, ...]
    park: tuple[float, float, float, float] | None = None
    shore: tuple[float, float] | None = None
    """Where the beach begins and where the sea does, going south."""


_DRAWINGS = {
    "grid": _Drawing(70, (35,), (35,)),
    "juizdefora": _Drawing(500, (-150, -50, 50, 150), (-170, -85, 0, 85, 170), (5, -45, 80, 45)),
    "copacabana": _Drawing(
        400, (-70, 15, 100), (-100, 0, 100), park=(-145, 110, -105, 150), shore=(-75, -140)
    ),
}


def schematic_features(
    name: str | None, area: StudyArea, *, beyond: bool = False
) -> gpd.GeoDataFrame:
    """The drawing as features. Streets are lettered from south to north and numbered from west
    to east, so that none can be mistaken for a real one. With ``beyond``, the streets are instead
    those that pass the area by."""
    drawing = _DRAWINGS[name or "grid"]
    half = (area.polygon.bounds[2] - area.polygon.bounds[0]) / 2
    reach = (area.frame.bounds[2] - area.frame.bounds[0]) / 2 + 10
    repeats = range(-math.ceil(reach / drawing.period), math.ceil(reach / drawing.period) + 1)
    nearest, farthest = (half + 5, reach) if beyond else (0, half + 5)
    southmost = drawing.shore[0] + 5 if drawing.shore else -reach

    def positions(offsets: tuple[float, ...]) -> list[float]:
        everywhere = (offset + repeat * drawing.period for repeat in repeats for offset in offsets)
        return [position for position in everywhere if nearest <= abs(position) < farthest]

    lines = {
        chr(ord("A") + index % 26) + str(index // 26 or ""): [(-reach, y), (reach, y)]
        for index, y in enumerate(y for y in positions(drawing.east_west) if y >= southmost)
    } | {
        str(index + 1): [(x, southmost), (x, reach)]
        for index, x in enumerate(positions(drawing.north_south))
    }
    street = {"layer": "streets", "kind": "residential", "width": _STREET_WIDTH}
    rows = [
        street | {"name": "" if beyond else f"Rua {label}", "geometry": shapely.LineString(points)}
        for label, points in lines.items()
    ]
    if drawing.park:
        rows.append({"layer": "parks", "kind": "park", "geometry": shapely.box(*drawing.park)})
    if drawing.shore:
        beach, sea = drawing.shore
        rows.append({"layer": "beach", "geometry": shapely.box(-_FAR, sea, _FAR, beach)})
        rows.append({"layer": "sea", "geometry": shapely.box(-_FAR, -_FAR, _FAR, sea)})
    features = gpd.GeoDataFrame(rows, columns=[*FEATURE_COLUMNS, "geometry"], crs=area.crs)
    return features.set_geometry(features.translate(area.point().x, area.point().y))
