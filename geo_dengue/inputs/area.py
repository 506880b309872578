"""A request's location becomes a study area."""

import shapely
from shapely.geometry.base import BaseGeometry

from geo_dengue.domain.area import StudyArea, is_around_brazil
from geo_dengue.inputs.request import PlaceRequest
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.neighbourhood import MAX_SIZE
from geo_dengue.sources import layers
from geo_dengue.sources.places import geometry_from_place

DEFAULT_SIZE = 1000.0
_MOST_DEGREES = 3


def stated_outline(request: PlaceRequest) -> BaseGeometry | None:
    """Return the centre, the boundary or the looked-up place, in degrees, if one is given."""
    keys = request.area
    if keys.center:
        return shapely.Point(keys.center[::-1])
    if keys.boundary:
        table = layers.read_layer(keys.boundary, layer=keys.boundary_layer, crs=keys.boundary_crs)
        return table.union_all()
    if keys.place:
        outline = geometry_from_place(keys.place, offline=request.offline)
        if not outline.area and not keys.size:
            notify("place_is_a_point", place=keys.place, metres=DEFAULT_SIZE)
        return outline
    return None


def side_of_square(outline: BaseGeometry, request: PlaceRequest) -> float | None:
    """Return the metres of the square round the outline, or None if the outline is the area."""
    return request.area.size or (None if outline.area else DEFAULT_SIZE)


def area_from_outline(outline: BaseGeometry, request: PlaceRequest) -> StudyArea:
    """Return the study area of an outline or a point, in degrees."""
    side = side_of_square(outline, request)
    if side:
        return StudyArea.square(outline.centroid.y, outline.centroid.x, side)
    west, south, east, north = outline.bounds
    if max(east - west, north - south) < _MOST_DEGREES:
        area = StudyArea.from_degrees(outline)
        if area.polygon.envelope.length <= 4 * MAX_SIZE:
            return area
    raise InputError(Message("maps.area_too_wide", name=request.name, max_size=MAX_SIZE // 1000))


def swap_hint(area: StudyArea, extent: BaseGeometry | None = None) -> str:
    """Return a sentence to add to an error if latitude and longitude seem swapped, or else nothing.

    They seem so if swapping them leads into the ``extent``, in degrees, or else into Brazil.
    """
    centre = area.in_degrees(area.point()).centroid
    if extent:
        is_swapped = extent.buffer(0.05).contains(shapely.Point(centre.y, centre.x))
    else:
        is_abroad = not is_around_brazil(centre.y, centre.x)
        is_swapped = is_abroad and is_around_brazil(centre.x, centre.y)
    hint = Message("maps.centre_swapped_hint", point=f"{centre.x:.4f},{centre.y:.4f}")
    return hint if is_swapped else ""
