"""The routes as GPX, for navigation, and as KML."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import geopandas as gpd
import shapely

from geo_dengue.base.arrays import rows_of
from geo_dengue.base.version import __version__
from geo_dengue.control.trucks.schedule import Schedule
from geo_dengue.export.plan import words
from geo_dengue.export.scales import MAP_COLOURS
from geo_dengue.export.xml import element
from geo_dengue.language.wording import Language


def _write(root: ElementTree.Element, path: Path) -> None:
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, "utf-8", xml_declaration=True)


def _located(tag: str, point: Any, *content: Any) -> ElementTree.Element:
    return element(tag, *content, lat=f"{point[1]:.7f}", lon=f"{point[0]:.7f}")


def write_gpx(schedule: Schedule, title: str, credit: str, language: Language, path: Path) -> None:
    """A track for each shift, and a waypoint wherever the fog is switched on or off."""
    legs, depot = schedule.legs.to_crs(4326), schedule.depot.to_crs(4326).geometry.iloc[0]
    waypoints = [_located("wpt", depot.coords[0], element("name", language("layers.depot")))]
    tracks = []
    for shift in rows_of(schedule.shifts):
        own = legs[legs["shift"] == shift.shift]
        for leg in rows_of(own[own["fogging"] != own["fogging"].shift(fill_value=False)]):
            action = language("plan.fog_on" if leg.fogging else "plan.fog_off")
            name = f"{shift.shift}.{leg.step} {action}: {words.street_label(leg.street, language)}"
            waypoints.append(_located("wpt", leg.geometry.coords[0], element("name", name)))
        points = [
            own.geometry.iloc[0].coords[0],
            *(p for line in own.geometry for p in line.coords[1:]),
        ]
        segment = element("trkseg", *(_located("trkpt", point) for point in points))
        tracks.append(element("trk", element("name", words.shift_label(shift, language)), segment))
    _write_gpx(title, credit, path, *waypoints, *tracks)


def write_waypoints(
    points: gpd.GeoSeries, names: list[str], title: str, credit: str, path: Path
) -> None:
    places = shapely.get_coordinates(points.to_crs(4326))
    named = (
        _located("wpt", p, element("name", name)) for p, name in zip(places, names, strict=True)
    )
    _write_gpx(title, credit, path, *named)


def _write_gpx(title: str, credit: str, path: Path, *content: ElementTree.Element) -> None:
    about = element("metadata", element("name", title), element("desc", credit))
    marks = {"version": "1.1", "creator": f"geo-dengue {__version__}"}
    _write(
        element("gpx", about, *content, xmlns="http://www.topografix.com/GPX/1/1", **marks),
        path,
    )


def _placemark(name: str, shape: Any, *content: Any) -> ElementTree.Element:
    points = " ".join(f"{x:.7f},{y:.7f}" for x, y in shapely.get_coordinates(shape))
    geometry = element(shape.geom_type, element("coordinates", points))
    return element("Placemark", element("name", name), *content, geometry)


def _style(name: str, width: int) -> ElementTree.Element:
    red, green, blue = (MAP_COLOURS[name][at : at + 2] for at in (1, 3, 5))
    line = element("color", f"ff{blue}{green}{red}"), element("width", str(width))
    return element("Style", element("LineStyle", *line), id=name)


def write_kml(schedule: Schedule, title: str, credit: str, language: Language, path: Path) -> None:
    """A folder for each shift, with a line for each leg."""
    legs, folders = schedule.legs.to_crs(4326), []
    for shift in rows_of(schedule.shifts):
        marks = [
            _placemark(
                f"{leg.step}. {words.street_label(leg.street, language)}",
                leg.geometry,
                element("styleUrl", "#fogged" if leg.fogging else "#idle"),
            )
            for leg in rows_of(legs[legs["shift"] == shift.shift])
        ]
        folders.append(
            element("Folder", element("name", words.shift_label(shift, language)), *marks)
        )
    depot = _placemark(language("layers.depot"), schedule.depot.to_crs(4326).geometry.iloc[0])
    about = element("name", title), element("description", credit)
    document = element("Document", *about, _style("fogged", 5), _style("idle", 2), depot, *folders)
    _write(element("kml", document, xmlns="http://www.opengis.net/kml/2.2"), path)
