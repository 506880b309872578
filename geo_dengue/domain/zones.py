"""The ground that a scenario's zone keys point at."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from geo_dengue.base.text import closest, fold
from geo_dengue.domain.land_use import LandUse, surfaces
from geo_dengue.domain.shapes import Shapes, clipped, dissolved, polygons, segments, without
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, joined
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.zones import Zone

_STAND_IN_PARK = 80.0  # metres a side
_SMALLEST_PARK = 200.0  # m²

Drawings = Mapping[Hashable, gpd.GeoDataFrame]
"""The layers that zones name, by `Zone.drawing`."""


class Ground(NamedTuple):
    shapes: Shapes
    """Disjoint dry polygons inside the area."""
    street_km: float
    street_names: list[str]
    """Empty unless particular streets were chosen."""


def _folded_names(table: gpd.GeoDataFrame) -> Any:
    return table["name"].map(fold, na_action="ignore")


def _check_names(names: list[str], known: list[str], where: str) -> None:
    folded = set(map(fold, known))
    for name in names:
        if fold(name) not in folded:
            if near := closest(name, known):
                remedy = Message(
                    "domain.did_mean", near=joined(Message("words.or"), map(repr, near))
                )
            else:
                remedy = Message(
                    "domain.streets_include",
                    streets=", ".join(sorted(set(known))[:8]) or Message("domain.none_named"),
                )
            raise InputError(
                Message("domain.area_no_street_named", where=where, name=name, remedy=remedy)
            )


def _street_near(zone: Zone, streets: gpd.GeoDataFrame, point: shapely.Point, where: str) -> Any:
    """The whole of the nearest street that runs the right way; a named one if there is any."""
    keys = _folded_names(streets).astype(object).fillna(streets.index.to_series().map("#{}".format))
    starts, ends, line = segments(streets.geometry.array)
    runs = pd.DataFrame(np.abs(ends - starts)).groupby(keys.to_numpy()[line]).sum()
    east_west = keys.map(runs[0] >= runs[1]).astype(bool)
    fitting = streets[east_west == (zone.heading == "east-west")] if zone.heading else streets
    if fitting["name"].notna().any():
        fitting = fitting[fitting["name"].notna()]
    if fitting.empty:
        raise InputError(
            Message(
                "domain.area_no_street",
                where=where,
                heading=zone.heading or Message("domain.mapped"),
            )
        )
    return streets[keys == keys[fitting.distance(point).idxmin()]]


def _square(centre: shapely.Point, size: float) -> shapely.Polygon:
    return centre.buffer(size / 2, cap_style="square")


def _park_near(point: shapely.Point, land_use: LandUse) -> BaseGeometry:
    parks = land_use.parks
    parks = parks[parks.intersection(land_use.area.polygon).area >= _SMALLEST_PARK]
    if (parks["kind"] == "park").any():  # rather than a lawn or a wood
        parks = parks[parks["kind"] == "park"]
    if parks.empty:
        notify("no_park", metres=_STAND_IN_PARK)
        return _square(point, _STAND_IN_PARK)
    return parks.geometry.iloc[int(parks.distance(point).argmin())]


def ground_of(
    zone: Zone, land_use: LandUse, drawn: Drawings, where: str, reach: float = 0.0
) -> Ground:
    """The zone, widened by ``reach`` metres. ``where`` names it in errors."""
    area, plazas = land_use.area, land_use.plazas.iloc[:0]
    streets, names = land_use.streets.iloc[:0], []
    inside = land_use.streets[land_use.streets.intersects(area.polygon)]
    shapes: Any = []
    if zone.streets == ["all"]:
        streets, plazas = land_use.streets, land_use.plazas
    elif zone.streets:
        plazas = land_use.plazas[land_use.plazas.intersects(area.polygon)]
        _check_names(zone.streets, [*inside["name"].dropna(), *plazas["name"].dropna()], where)
        wanted = set(map(fold, zone.streets))
        streets, plazas = (t[_folded_names(t).isin(wanted)] for t in (land_use.streets, plazas))
        names = sorted({*streets["name"], *plazas["name"]})
    elif zone.street_near:
        streets = _street_near(zone, inside, area.point(zone.street_near), where)
        names = sorted(set(streets["name"].dropna()))
    elif zone.park_near:
        shapes = [_park_near(area.point(zone.park_near), land_use)]
    elif zone.square:
        shapes = [_square(area.point(zone.square.offset), zone.square.size)]
    elif zone.polygon:
        outline = shapely.Polygon([(longitude, latitude) for latitude, longitude in zone.polygon])
        shapes = gpd.GeoSeries([outline], crs=4326).to_crs(area.crs).make_valid()
    elif zone.file:
        shapes = drawn[zone.drawing].geometry.to_crs(area.crs)
    else:
        shapes = [area.polygon]

    widened = [
        *surfaces(streets.assign(width=streets["width"] + 2 * reach)),
        *(shape.buffer(reach) if reach else shape for shape in [*shapes, *plazas.geometry]),
    ]
    dry = polygons(without(dissolved(polygons(clipped(widened, area.polygon))), land_use.sea))
    if not len(dry):
        raise InputError(Message("domain.covers_no_land_inside", where=where))
    return Ground(dry, float(streets.intersection(area.polygon).length.sum()) / 1000, names)
