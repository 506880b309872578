"""This module writes routes as GPX, for navigation, and as KML."""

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


def _write_xml(root: ElementTree.Element, path: Path) -> None:
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, "utf-8", xml_declaration=True)


def _gpx_point(tag: str, point: Any, *content: ElementTree.Element) -> ElementTree.Element:
    """Return a GPX element at a point, which is a longitude and a latitude."""
    return element(tag, *content, lat=f"{point[1]:.7f}", lon=f"{point[0]:.7f}")


def _waypoint(name: str, point: Any) -> ElementTree.Element:
    return _gpx_point("wpt", point, element("name", name))


def _track(name: str, lines: gpd.GeoSeries) -> ElementTree.Element:
    """Return a GPX track along lines of which each starts where the last one ends."""
    points = [lines.iloc[0].coords[0]]
    for line in lines:
        points.extend(line.coords[1:])
    segment = element("trkseg", *(_gpx_point("trkpt", point) for point in points))
    return element("trk", element("name", name), segment)


def write_gpx(schedule: Schedule, title: str, credit: str, language: Language, path: Path) -> None:
    """Write a track for each shift, and a waypoint wherever the fog is switched on or off."""
    all_legs = schedule.legs.to_crs(4326)
    depot = schedule.depot.to_crs(4326).geometry.iloc[0]
    waypoints = [_waypoint(language("layers.depot"), depot.coords[0])]
    tracks = []
    for shift in rows_of(schedule.shifts):
        legs = all_legs[all_legs["shift"] == shift.shift]
        is_switched = legs["fogging"] != legs["fogging"].shift(fill_value=False)
        for leg in rows_of(legs[is_switched]):
            action = language("plan.fog_on" if leg.fogging else "plan.fog_off")
            name = f"{shift.shift}.{leg.step} {action}: {words.street_label(leg.street, language)}"
            waypoints.append(_waypoint(name, leg.geometry.coords[0]))
        tracks.append(_track(words.shift_label(shift, language), legs.geometry))
    _write_gpx(title, credit, path, *waypoints, *tracks)


def write_waypoints(
    points: gpd.GeoSeries, names: list[str], title: str, credit: str, path: Path
) -> None:
    """Write a GPX file of named points."""
    degrees = shapely.get_coordinates(points.to_crs(4326))
    waypoints = [_waypoint(name, point) for name, point in zip(names, degrees, strict=True)]
    _write_gpx(title, credit, path, *waypoints)


def _write_gpx(title: str, credit: str, path: Path, *content: ElementTree.Element) -> None:
    """Write a GPX file of these waypoints and tracks."""
    metadata = element("metadata", element("name", title), element("desc", credit))
    root = element(
        "gpx",
        metadata,
        *content,
        xmlns="http://www.topografix.com/GPX/1/1",
        version="1.1",
        creator=f"geo-dengue {__version__}",
    )
    _write_xml(root, path)


def _placemark(name: str, shape: Any, *content: Any) -> ElementTree.Element:
    """Return a KML placemark for a point or a line, given in degrees."""
    points = " ".join(f"{x:.7f},{y:.7f}" for x, y in shapely.get_coordinates(shape))
    geometry = element(shape.geom_type, element("coordinates", points))
    return element("Placemark", element("name", name), *content, geometry)


def _kml_style(name: str, width: int) -> ElementTree.Element:
    """Return the style of one kind of leg. KML spells a colour alpha, blue, green, red."""
    red, green, blue = (MAP_COLOURS[name][at : at + 2] for at in (1, 3, 5))
    colour = element("color", f"ff{blue}{green}{red}")
    line = element("LineStyle", colour, element("width", str(width)))
    return element("Style", line, id=name)


def write_kml(schedule: Schedule, title: str, credit: str, language: Language, path: Path) -> None:
    """Write a KML folder for each shift, with a line for each leg."""
    legs = schedule.legs.to_crs(4326)
    depot = schedule.depot.to_crs(4326).geometry.iloc[0]
    document = element(
        "Document",
        element("name", title),
        element("description", credit),
        _kml_style("fogged", 5),
        _kml_style("idle", 2),
        _placemark(language("layers.depot"), depot),
    )
    for shift in rows_of(schedule.shifts):
        folder = element("Folder", element("name", words.shift_label(shift, language)))
        for leg in rows_of(legs[legs["shift"] == shift.shift]):
            name = f"{leg.step}. {words.street_label(leg.street, language)}"
            style = element("styleUrl", "#fogged" if leg.fogging else "#idle")
            folder.append(_placemark(name, leg.geometry, style))
        document.append(folder)
    _write_xml(element("kml", document, xmlns="http://www.opengis.net/kml/2.2"), path)
