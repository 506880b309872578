"""This module tells from an OpenStreetMap object's tags whether it matters, and as what."""

import re
from collections.abc import Mapping

Tags = Mapping[str, str]

# (layer, key, values); no values means any. The first rule that fits wins.
RULES: tuple[tuple[str, str, tuple[str, ...]], ...] = (
    ("coastline", "natural", ("coastline",)),
    ("buildings", "building", ()),
    ("streets", "highway", ()),
    ("water", "natural", ("water",)),
    ("water", "landuse", ("reservoir",)),
    ("water", "waterway", ("riverbank", "dock", "river", "canal", "stream")),
    ("beach", "natural", ("beach",)),
    (
        "parks",
        "leisure",
        ("park", "garden", "pitch", "playground", "recreation_ground", "golf_course"),
    ),
    ("parks", "landuse", ("grass", "forest", "meadow", "recreation_ground", "village_green")),
    ("parks", "natural", ("wood", "scrub", "grassland")),
)
SPARED = (
    "school",
    "kindergarten",
    "childcare",
    "hospital",
    "clinic",
    "nursing_home",
    "social_facility",
    "doctors",
    "healthcare",
)
"""Amenities, and kinds of building, that are never fogged."""
_UNBUILT = {"proposed", "planned", "abandoned", "razed", "demolished"}
_ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential"}
_ROADS |= {"living_street", "service", "road"}
_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
_ONEWAY_KEYS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
_OPEN_ACCESS = {
    "yes",
    "permissive",
    "designated",
    "destination",
    "public",
    "unknown",
    "motorcar",
    "motor_vehicle",
    "vehicle",
}
_PASSABLE_BARRIERS = {
    "no",
    "entrance",
    "cattle_grid",
    "toll_booth",
    "border_control",
    "sally_port",
    "arch",
    "height_restrictor",
}
_TRUCK_SIZE = {
    "maxheight": 2.5,
    "maxwidth": 2.0,
    "maxweight": 3.0,
}  # metres and tonnes, with its tank
_SCALE_OF_UNIT = {"'": 0.3048, "ft": 0.3048, "kg": 0.001}  # to metres and tonnes
_LINEAR_WATER = {"river", "canal", "stream"}


def classify(tags: Tags) -> tuple[str, str] | None:
    """Return the layer and the kind within it, or None for an object that we do not use.

    >>> classify({"highway": "service", "service": "driveway"}), classify({"building": "no"})
    (('streets', 'driveway'), None)
    """
    for layer, key, values in RULES:
        value = tags.get(key, "no")
        if value != "no" and (not values or value in values):
            is_private = value == "service" and tags.get("service") in {"driveway", "parking_aisle"}
            return layer, tags["service"] if is_private else value
    return None


def is_line(layer: str, kind: str, tags: Tags) -> bool:
    """Say whether a way with these tags is a line even when it is closed."""
    if layer == "streets":
        return tags.get("area") != "yes"
    return layer == "coastline" or (layer == "water" and kind in _LINEAR_WATER)


def is_on_the_surface(layer: str, kind: str, tags: Tags) -> bool:
    """Say whether it stands in the open, unlike a tunnel, a culvert, a corridor or a mere plan."""
    levels = tags.get("level", "0").split(";")
    return layer == "coastline" or not (
        tags.get("tunnel", "no") != "no"
        or tags.get("indoor", "no") != "no"
        or tags.get("location") in {"underground", "underwater", "indoor"}
        or all(level.strip().startswith("-") for level in levels)
        or kind in _UNBUILT
        or (layer == "streets" and kind in {"corridor", "construction", "elevator"})
        or (layer == "buildings" and tags.get("parking") == "underground")
        or (layer == "buildings" and tags.get("building:levels") == "0" and "height" not in tags)
    )


def spared_kind(tags: Tags) -> str | None:
    """Return which of `SPARED` the object is, if any.

    >>> spared_kind({"healthcare": "centre"}), spared_kind({"amenity": "bar"})
    ('healthcare', None)
    """
    care = "healthcare" if tags.get("healthcare", "no") != "no" else None
    kinds = (tags.get("amenity"), tags.get("building"), care)
    return next((kind for kind in kinds if kind in SPARED), None)


def _first_value(tags: Tags, keys: tuple[str, ...], default: str) -> str:
    return next((tags[key] for key in keys if key in tags), default)


def _fits_the_truck(tags: Tags) -> bool:
    """Say whether the truck is within every limit of height, width and weight.

    >>> [_fits_the_truck({"maxheight": each}) for each in ("2,2 m", "7'", "14'6", "default")]
    [False, False, True, True]
    """
    for key, size in _TRUCK_SIZE.items():
        limit = re.match(r"(?P<number>\d+(?:[.,]\d+)?) ?(?P<unit>'|ft|kg)?", tags.get(key, ""))
        if limit:
            number = float(limit["number"].replace(",", "."))
            if number * _SCALE_OF_UNIT.get(limit["unit"], 1) < size:
                return False
    return True


def _is_allowed(tags: Tags, default: str) -> bool:
    """Say whether the truck may pass, where ``default`` is the access if no tag gives one."""
    access = _first_value(tags, _ACCESS_KEYS, default).split(";")
    return any(value in _OPEN_ACCESS for value in access) and _fits_the_truck(tags)


def stops_a_truck(node: Tags) -> bool:
    """Say whether a barrier stops the truck. A gate does unless open to all: a crew has no key.

    >>> [stops_a_truck({"barrier": each}) for each in ("bollard", "gate", "toll_booth")]
    [True, True, False]
    """
    is_passable = node["barrier"] in _PASSABLE_BARRIERS or node.get("kerb") in {"lowered", "flush"}
    return not _is_allowed(node, "yes" if is_passable else "no")


def restriction_of(tags: Tags) -> str:
    """Return a rule such as ``no_left_turn``, or a blank if it is only for other vehicles.

    A rule that holds only at times is always obeyed.
    """
    endings = (":hgv", ":motorcar", ":motor_vehicle", "", ":conditional")
    keys = tuple(f"restriction{ending}" for ending in endings)
    return _first_value(tags, keys, "").split(" ")[0]


def directions(tags: Tags) -> tuple[bool, bool]:
    """Say whether a small truck may drive a way forwards, and backwards, as in OSRM's car profile.

    >>> [directions({"highway": "primary", "oneway": each}) for each in ("yes", "-1", "no")]
    [(True, False), (False, True), (True, True)]
    >>> directions({"highway": "residential", "access": "no", "motor_vehicle": "yes"})
    (True, True)
    """
    is_implied = tags.get("junction") in {"roundabout", "circular"} or tags["highway"] == "motorway"
    oneway = _first_value(tags, _ONEWAY_KEYS, "yes" if is_implied else "no")
    is_road = tags["highway"].removesuffix("_link") in _ROADS and tags.get("area") != "yes"
    is_road &= tags.get("service") != "emergency_access" and tags.get("impassable") != "yes"
    # A reversible road's direction depends on the hour, which the map does not tell.
    if not is_road or not _is_allowed(tags, "yes") or oneway == "reversible":
        return False, False
    return oneway not in {"-1", "reverse"}, oneway not in {"yes", "true", "1"}
