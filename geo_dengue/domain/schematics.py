"""This module draws made-up districts of any size, for when there is no map."""

import math
import string
from typing import NamedTuple

import geopandas as gpd
import shapely

from geo_dengue.domain.area import StudyArea
from geo_dengue.domain.land_use import FEATURE_COLUMNS

_STREET_WIDTH = "10"
_FAR = 1e6


class _Drawing(NamedTuple):
    """A drawing's streets repeat every ``period``. All is in metres from the area's centre."""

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


def _street_positions(
    offsets: tuple[float, ...], period: float, nearest: float, farthest: float
) -> list[float]:
    """Return the offsets' repeats that are between two distances from the centre, in metres."""
    most = math.ceil(farthest / period) + 1
    everywhere = [
        offset + repeat * period for repeat in range(-most, most + 1) for offset in offsets
    ]
    return [position for position in everywhere if nearest <= abs(position) < farthest]


def _letter(index: int) -> str:
    """Return a street's letter.

    >>> _letter(0), _letter(25), _letter(26)
    ('A', 'Z', 'A1')
    """
    lap, place = divmod(index, 26)
    return string.ascii_uppercase[place] + (str(lap) if lap else "")


def schematic_features(
    name: str | None, area: StudyArea, *, beyond: bool = False
) -> gpd.GeoDataFrame:
    """Return the drawing of this name as mapped features.

    Streets are lettered from south to north and numbered from west to east, so that none can be
    mistaken for a real one. With ``beyond``, the streets are instead those that pass the area by.
    """
    drawing = _DRAWINGS[name or "grid"]
    west, _, east, _ = area.polygon.bounds
    edge = (east - west) / 2 + 5
    frame_west, _, frame_east, _ = area.frame.bounds
    reach = (frame_east - frame_west) / 2 + 10
    nearest = edge if beyond else 0
    farthest = reach if beyond else edge
    southmost = drawing.shore[0] + 5 if drawing.shore else -reach

    ys = _street_positions(drawing.east_west, drawing.period, nearest, farthest)
    ys = [y for y in ys if y >= southmost]
    xs = _street_positions(drawing.north_south, drawing.period, nearest, farthest)
    lines = {_letter(index): [(-reach, y), (reach, y)] for index, y in enumerate(ys)}
    lines |= {str(index + 1): [(x, southmost), (x, reach)] for index, x in enumerate(xs)}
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
    centre = area.point()
    return features.set_geometry(features.translate(centre.x, centre.y))
