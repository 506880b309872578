"""This module finds a place's outline from its name, through osmnx and Nominatim."""

import contextlib
import datetime
import json
import logging
from collections.abc import Iterator
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from geo_dengue.base.text import file_name, fold
from geo_dengue.language.errors import DownloadError, InputError
from geo_dengue.language.messages import Message
from geo_dengue.sources import folders
from geo_dengue.sources.http import USER_AGENT, Service

NOMINATIM = Service("Nominatim", "https://nominatim.openstreetmap.org")
FORMAT = 1

_log = logging.getLogger(__name__)


@contextlib.contextmanager
def _configured_osmnx() -> Iterator[Any]:
    """Yield osmnx under our rules for requests. By itself it retries a busy server for ever."""
    import osmnx  # slow, and needed only for a new name

    ours = {
        "nominatim_url": NOMINATIM.url,
        "requests_timeout": NOMINATIM.timeouts,
        "requests_kwargs": NOMINATIM.request_options,
        "http_user_agent": USER_AGENT,
        "http_referer": USER_AGENT,
        "use_cache": False,
    }
    theirs = {key: getattr(osmnx.settings, key) for key in ours}
    vars(osmnx.settings).update(ours)
    try:
        yield osmnx
    finally:
        vars(osmnx.settings).update(theirs)


def _look_up(place: str) -> dict[str, object]:
    """Return Nominatim's best match as a GeoJSON feature."""
    with _configured_osmnx() as osmnx:  # it waits a second before each request, as Nominatim asks
        try:
            match = osmnx.geocode_to_gdf(place, which_result=1).iloc[0]
        except osmnx._errors.InsufficientResponseError:
            raise InputError(Message("downloads.unknown_place", place=place)) from None
        except (KeyError, TypeError) as error:
            raise NOMINATIM.failure(Message("downloads.not_places")) from error
    return {
        "type": "Feature",
        "geometry": match.geometry.__geo_interface__,
        "properties": {
            "format": FORMAT,
            "query": place,
            "name": match.get("display_name", place),
            "licence": "© OpenStreetMap contributors, ODbL",
        },
    }


def geometry_from_place(place: str, *, offline: bool = False) -> BaseGeometry:
    """Return Nominatim's best match in degrees, which may be only a point or a line."""
    stem = f"places/{file_name(fold(place))}"
    path = next(folders.find(f"{stem}_????-??-??.geojson"), None)
    if path is None:
        try:
            feature = NOMINATIM.fetch(lambda: _look_up(place), offline=offline)
        except DownloadError as error:
            raise DownloadError(
                Message("downloads.place_lookup_failed", place=place, error=error)
            ) from error
        path = folders.keep(f"{stem}_{datetime.date.today()}.geojson", json.dumps(feature))
    try:
        feature = json.loads(path.read_bytes())
        _log.info(Message("downloads.place_found", name=feature["properties"]["name"]))
        return shapely.geometry.shape(feature["geometry"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(Message("downloads.saved_place_damaged", path=path)) from error
