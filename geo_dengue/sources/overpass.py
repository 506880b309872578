"""This module downloads OpenStreetMap data for a box from Overpass, and keeps it."""

import datetime
import json
import logging
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from geo_dengue.language.errors import DownloadError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.sources import folders
from geo_dengue.sources.http import RetryableError, Service
from geo_dengue.sources.osm_tags import RULES, SPARED

Bounds = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""

OVERPASS = Service("Overpass", "https://overpass-api.de/api/interpreter")
FORMAT = 1
MAX_SQUARE_KM = 400
_PIECE_SQUARE_KM = 100
_MOST_HALVINGS = 4
_KM_PER_DEGREE = 111.2

_log = logging.getLogger(__name__)


def query_for(bounds: Bounds) -> str:
    """Return the Overpass QL for everything that we use, each way with all of its nodes.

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
    statements += [f'nwr["healthcare"]{box};', f'relation["type"="restriction"]{box};']
    return "\n".join(["[out:json][timeout:180];", "(", *statements, ");", "(._;>;);", "out body;"])


def incompleteness(reply: Any) -> str | None:
    """Return why a reply is not whole, if it is not. A time-out has status 200 and a remark."""
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        return Message("downloads.no_elements")
    return Message("downloads.remark", remark=reply["remark"]) if reply.get("remark") else None


def lacks_spared_places(path: Path) -> bool:
    """Say whether a saved download did not ask for all the places that are spared from fog."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 10_000, 0))  # its query is at its end
        return b'nwr[\\"healthcare' not in file.read()


def _saved_downloads(bounds: Bounds) -> Iterator[Path]:
    """Yield the saved downloads that cover ``bounds``, the newest first."""
    paths = folders.find("overpass/????-??-??_*.json")
    for path in sorted(paths, key=lambda each: each.name[:10], reverse=True):
        try:
            west, south, east, north = map(float, path.stem.split("_")[1:])
        except ValueError:
            continue  # not one of ours
        if west <= bounds[0] and south <= bounds[1] and east >= bounds[2] and north >= bounds[3]:
            yield path


def _square_km(bounds: Bounds) -> float:
    """Return the box's rough area, which serves only to limit the size of a request."""
    west, south, east, north = bounds
    return (east - west) * (north - south) * _KM_PER_DEGREE**2 * math.cos(math.radians(south))


def _halves(bounds: Bounds) -> list[Bounds]:
    """Return the two halves of a box, cut across its longer side in degrees."""
    west, south, east, north = bounds
    if east - west > north - south:
        middle = round((west + east) / 2, 6)
        return [(west, south, middle, north), (middle, south, east, north)]
    middle = round((south + north) / 2, 6)
    return [(west, south, east, middle), (west, middle, east, north)]


def _fetch(bounds: Bounds, offline: bool, halvings: int = 0) -> dict[str, Any]:
    """Return the reply for a box, in pieces if it is large or the server runs out of memory.

    ``halvings`` counts the times that the box has been halved for want of memory.
    """

    def attempt() -> dict[str, Any] | None:
        _log.info(Message("downloads.downloading_area", area=_square_km(bounds), url=OVERPASS.url))
        reply: dict[str, Any] = OVERPASS.json(form={"data": query_for(bounds)})
        cause = incompleteness(reply)
        if not cause:
            return reply
        if "out of memory" not in cause:
            raise RetryableError(Message("downloads.sent_partial_reply", cause=cause))
        if halvings == _MOST_HALVINGS:
            raise OVERPASS.failure(
                Message("downloads.server_out_of_memory"), Message("downloads.choose_smaller_area")
            )
        return None

    if _square_km(bounds) <= _PIECE_SQUARE_KM:
        whole = OVERPASS.fetch(attempt, offline=offline)
        if whole:
            return whole
        halvings += 1
    first, second = (_fetch(half, offline, halvings) for half in _halves(bounds))
    elements = {(each["type"], each["id"]): each for each in first["elements"] + second["elements"]}
    return first | {"elements": list(elements.values())}


def _download(bounds: Bounds, offline: bool) -> Path:
    """Save the reply for a box that is rounded outwards to 0.0001°, and return its path."""
    west, south = (math.floor(edge * 1e4) / 1e4 for edge in bounds[:2])
    east, north = (math.ceil(edge * 1e4) / 1e4 for edge in bounds[2:])
    bounds = (west, south, east, north)
    square_km = _square_km(bounds)
    if square_km > MAX_SQUARE_KM:
        raise DownloadError(
            Message("downloads.area_too_large", square_km=square_km, max_square_km=MAX_SQUARE_KM)
        )
    reply = _fetch(bounds, offline)
    if not reply["elements"]:
        raise DownloadError(Message("downloads.nothing_mapped", url=OVERPASS.url))
    today = datetime.date.today()
    reply["geo_dengue"] = {"format": FORMAT, "downloaded": str(today), "query": query_for(bounds)}
    name = f"overpass/{today}_{west:.4f}_{south:.4f}_{east:.4f}_{north:.4f}.json"
    return folders.keep(name, json.dumps(reply, separators=(",", ":")))


def download_osm(
    bounds: Bounds, *, offline: bool = False, refresh: bool = False, for_roads: Bounds | None = None
) -> Path:
    """Return the newest saved download that covers ``bounds``, or else a new one.

    A route also needs the wider box ``for_roads``, and the places to spare. If the server fails,
    a saved download serves.
    """
    wanted = for_roads or bounds
    if not refresh:
        for saved in _saved_downloads(wanted):
            if not (for_roads and lacks_spared_places(saved)):
                return saved
    try:
        return _download(wanted, offline)
    except DownloadError as error:
        path = next(_saved_downloads(wanted), None) or next(_saved_downloads(bounds), None)
        if path is None:
            raise
        notify("download_kept", cause=str(error), date=path.name[:10])
        return path
