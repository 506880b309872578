"""OpenStreetMap data for a box, from Overpass, kept among the downloads."""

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
    statements += [f'nwr["healthcare"]{box};', f'relation["type"="restriction"]{box};']
    return "\n".join(["[out:json][timeout:180];", "(", *statements, ");", "(._;>;);", "out body;"])


def incompleteness(reply: Any) -> str | None:
    """Why a reply is not whole. Overpass reports a time-out with status 200 and a remark."""
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        return Message("downloads.no_list_elements")
    return Message("downloads.remark", remark=reply["remark"]) if reply.get("remark") else None


def lacks_spared_places(path: Path) -> bool:
    """Whether a stored download did not ask for them all. Its query is at its end."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 10_000, 0))
        return b'nwr[\\"healthcare' not in file.read()


def _saved(bounds: Bounds) -> Iterator[Path]:
    """Those that cover ``bounds``, the newest first."""
    paths = folders.find("overpass/????-??-??_*.json")
    for path in sorted(paths, key=lambda each: each.name[:10], reverse=True):
        try:
            west, south, east, north = map(float, path.stem.split("_")[1:])
        except ValueError:
            continue  # not one of ours
        if west <= bounds[0] and south <= bounds[1] and east >= bounds[2] and north >= bounds[3]:
            yield path


def _square_km(bounds: Bounds) -> float:
    west, south, east, north = bounds
    return (east - west) * (north - south) * _KM_PER_DEGREE**2 * math.cos(math.radians(south))


def _halves(bounds: Bounds) -> list[Bounds]:
    west, south, east, north = bounds
    x, y = round((west + east) / 2, 6), round((south + north) / 2, 6)
    if east - west > north - south:
        return [(west, south, x, north), (x, south, east, north)]
    return [(west, south, east, y), (west, y, east, north)]


def _fetched(bounds: Bounds, offline: bool, halvings: int = 0) -> dict[str, Any]:
    """In pieces, if the area is large or the server runs out of memory."""

    def attempt() -> dict[str, Any] | None:
        _log.info(Message("downloads.downloading_km", area=_square_km(bounds), url=OVERPASS.url))
        reply: dict[str, Any] = OVERPASS.json(form={"data": query_for(bounds)})
        if not (cause := incompleteness(reply)):
            return reply
        if "out of memory" not in cause:
            raise RetryableError(Message("downloads.sent_partial_reply", cause=cause))
        if halvings == _MOST_HALVINGS:
            raise OVERPASS.failure(
                Message("downloads.ran_out_memory_even"), Message("downloads.choose_smaller_area")
            )
        return None

    is_large = _square_km(bounds) > _PIECE_SQUARE_KM
    if not is_large and (whole := OVERPASS.fetch(attempt, offline=offline)):
        return whole
    first, second = (_fetched(half, offline, halvings + (not is_large)) for half in _halves(bounds))
    elements = {(each["type"], each["id"]): each for each in first["elements"] + second["elements"]}
    return first | {"elements": list(elements.values())}


def _download(bounds: Bounds, offline: bool) -> Path:
    west, south = (math.floor(edge * 1e4) / 1e4 for edge in bounds[:2])
    east, north = (math.ceil(edge * 1e4) / 1e4 for edge in bounds[2:])
    if (square_km := _square_km(bounds := (west, south, east, north))) > MAX_SQUARE_KM:
        raise DownloadError(
            Message("downloads.km_over_km_one", square_km=square_km, max_square_km=MAX_SQUARE_KM)
        )
    if not (reply := _fetched(bounds, offline))["elements"]:
        raise DownloadError(Message("downloads.nothing_mapped", url=OVERPASS.url))
    today = datetime.date.today()
    reply["geo_dengue"] = {"format": FORMAT, "downloaded": str(today), "query": query_for(bounds)}
    name = f"overpass/{today}_{west:.4f}_{south:.4f}_{east:.4f}_{north:.4f}.json"
    return folders.keep(name, json.dumps(reply, separators=(",", ":")))


def download_osm(
    bounds: Bounds, *, offline: bool = False, refresh: bool = False, for_roads: Bounds | None = None
) -> Path:
    """The newest saved download that covers ``bounds``, else a new one. A route also wants the
    wider box ``for_roads`` and the places to spare. If the server fails, a saved one serves."""
    wanted = for_roads or bounds
    fitting = (path for path in _saved(wanted) if not (for_roads and lacks_spared_places(path)))
    if not refresh and (path := next(fitting, None)):
        return path
    try:
        return _download(wanted, offline)
    except DownloadError as error:
        if not (path := next(_saved(wanted), None) or next(_saved(bounds), None)):
            raise
        notify("download_kept", cause=str(error), date=path.name[:10])
        return path
