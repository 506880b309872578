"""OpenStreetMap data for a box, from Overpass, kept under ``data/raw/overpass``."""

import datetime
import json
import logging
import math
from pathlib import Path
from typing import Any

from geo_dengue.errors import DownloadError
from geo_dengue.sources import folders
from geo_dengue.sources.http import RetryableError, Service
from geo_dengue.sources.osm_tags import RULES, SPARED

Bounds = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""

OVERPASS = Service("Overpass", "https://overpass-api.de/api/interpreter")
FORMAT = 1
MAX_SQUARE_KM = 400
_KM_PER_DEGREE = 111.2

_log = logging.getLogger(__name__)


def query_for(bounds: Bounds) -> str:
    """Overpass QL for everything that we use, each way with all of its nodes.

    The box goes on each statement, because a global one would also cut the recursion's nodes.
    """
    west, south, east, north = bounds
    box = f"({south},{west},{north},{east})"
    statements = []
    for layer, key, values in RULES:
        tag = f'["{key}"~"^({"|".join(values)})$"]' if values else f'["{key}"]'
        statements.append(f"way{tag}{box};")
        if layer != "coastline":
            statements.append(f'relation["type"="multipolygon"]{tag}{box};')
    statements.append(f'nwr["amenity"~"^({"|".join(SPARED)})$"]{box};')
    return "\n".join(["[out:json][timeout:180];", "(", *statements, ");", "(._;>;);", "out body;"])


def incompleteness(reply: Any) -> str | None:
    """Why a reply is not whole. Overpass reports a time-out with status 200 and a remark."""
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        return "no list of elements"
    return f"the remark {reply['remark']!r}" if reply.get("remark") else None


def _asked_for_spared_places(path: Path) -> bool:
    """Not every stored download did. Its query is at its end."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 10_000, 0))
        return b'nwr[\\"amenity' in file.read()


def _saved(bounds: Bounds, with_spared: bool) -> Path | None:
    for path in folders.find("overpass/????-??-??_*.json"):
        try:
            west, south, east, north = map(float, path.stem.split("_")[1:])
        except ValueError:
            continue  # not one of ours
        covers = (
            west <= bounds[0] and south <= bounds[1] and east >= bounds[2] and north >= bounds[3]
        )
        if covers and (not with_spared or _asked_for_spared_places(path)):
            return path
    return None


def download_osm(bounds: Bounds, *, offline: bool = False, with_spared: bool = False) -> Path:
    """The newest saved download that covers ``bounds``, else a new one. ``with_spared`` insists on
    one that has the schools and hospitals."""
    if path := _saved(bounds, with_spared):
        return path
    west, south = (math.floor(edge * 1e4) / 1e4 for edge in bounds[:2])
    east, north = (math.ceil(edge * 1e4) / 1e4 for edge in bounds[2:])
    square_km = (east - west) * (north - south) * _KM_PER_DEGREE**2 * math.cos(math.radians(south))
    if square_km > MAX_SQUARE_KM:
        raise DownloadError(f"{square_km:,.0f} km² is over the {MAX_SQUARE_KM} km² of one download")
    query = query_for((west, south, east, north))

    def attempt() -> dict[str, Any]:
        _log.info("Downloading %.1f km² from %s", square_km, OVERPASS.url)
        reply: dict[str, Any] = OVERPASS.json(form={"data": query})
        if cause := incompleteness(reply):
            raise RetryableError(f"sent a partial reply, with {cause}")
        return reply

    reply = OVERPASS.fetch(attempt, offline=offline)
    if not reply["elements"]:
        raise DownloadError(f"{OVERPASS.url} has nothing mapped there, so it may be at sea")
    today = datetime.date.today()
    reply["geo_dengue"] = {"format": FORMAT, "downloaded": str(today), "query": query}
    name = f"overpass/{today}_{west:.4f}_{south:.4f}_{east:.4f}_{north:.4f}.json"
    return folders.keep(name, json.dumps(reply, separators=(",", ":")))
