"""A study area's features are read from the best map that there is, and the user's layers."""

import datetime

import geopandas as gpd
import pandas as pd
import shapely

from geo_dengue.domain.land_use import FEATURE_COLUMNS
from geo_dengue.domain.schematics import schematic_features
from geo_dengue.inputs.area import swap_hint
from geo_dengue.inputs.maps import Maps
from geo_dengue.language.errors import DownloadError, InputError, SchematicWarning
from geo_dengue.language.messages import Message, degrees_spanned
from geo_dengue.language.notices import notify
from geo_dengue.place.district import features_from_ground
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.scenarios.neighbourhood import Area, Layer
from geo_dengue.sources import layers
from geo_dengue.sources.osm import read_extract

_KIND_IF_UNTOLD = {"streets": "road", "parks": "park", "water": "canal"}
_OLD_AFTER = 365  # days


def _no_map_error(maps: Maps) -> DownloadError:
    """Return the error that says why there is no map, and how to give one."""
    cause = maps.failures.get("osm") or maps.failures.get("faces")
    return DownloadError(
        Message(
            "maps.no_map",
            name=maps.request.name,
            error=cause or Message("maps.no_blocks_nearby"),
            swap_hint=swap_hint(maps.area),
        )
    )


def choose_source(maps: Maps) -> str:
    """Return ``osm`` if it can be had, else ``ibge``, else ``own``, else ``schematic``."""
    asked = maps.request.area.source
    if asked == "schematic":
        notify("schematic", SchematicWarning)
        return "schematic"
    if maps.osm_file:
        return "osm"
    cause = str(maps.failures.get("osm", ""))
    if maps.faces:
        notify("faces_instead", count=int(bool(cause)), cause=cause)
        return "ibge"
    if asked.endswith("-or-schematic"):
        notify("schematic_instead", SchematicWarning, cause=cause)
        return "schematic"
    if maps.own_ground and asked != "ibge":
        notify("own_layers_alone", count=int(bool(cause)), cause=cause)
        return "own"
    if asked == "own":
        raise InputError(Message("maps.needs_own_layers"))
    raise _no_map_error(maps)


def _osm_features(file: Source, maps: Maps) -> gpd.GeoDataFrame:
    """Return what an extract has of the area, in the area's CRS."""
    area = maps.area
    keys = maps.request.area
    frame = area.in_degrees(area.frame)
    is_all_of_it = not (keys.center or keys.boundary or keys.place)
    extract = maps.whole_extract if is_all_of_it else read_extract(file, frame.bounds)
    extent = shapely.box(*extract.extent)
    if not frame.intersects(extent):
        raise InputError(
            Message(
                "maps.area_outside_extract",
                file=file,
                degrees_spanned=degrees_spanned(extract.extent),
            )
            + (swap_hint(area, extent) or Message("maps.move_or_change_extract"))
        )
    downloaded = Area.date_of_download(file)
    if downloaded and (datetime.date.today() - downloaded).days > _OLD_AFTER:
        notify("download_old", date=str(downloaded))
    return extract.features.to_crs(area.crs)


def _own_features(layer: Layer, maps: Maps) -> gpd.GeoDataFrame:
    """Return what one of the user's layers has of the area, each feature with an id and a kind."""
    area = maps.area
    widths = maps.request.widths
    table = layers.with_usual_columns(maps.as_given(layer), layer.columns, layer.file)
    table["id"] = table["id"].astype(object).fillna(pd.Series(table.index + 1).astype(str))
    table = table[table.intersects(area.in_degrees(area.frame))].to_crs(area.crs)
    if not table.intersects(area.polygon).any():
        raise InputError(Message("maps.outside_area_check_location", file=layer.file))
    if layer.kind in _KIND_IF_UNTOLD:
        known = widths.waterways if layer.kind == "water" else widths.streets
        table["kind"] = table["kind"].where(table["kind"].isin(known), _KIND_IF_UNTOLD[layer.kind])
    return gpd.GeoDataFrame(table.assign(layer=layer.kind, geometry=table.make_valid()))


def read_features(maps: Maps, source: str) -> gpd.GeoDataFrame:
    """Return `FEATURE_COLUMNS` in the area's CRS, with the ``origin`` of each feature."""
    area = maps.area
    request = maps.request
    own = [layer for layer in request.layers if layer.kind != "neighbourhoods"]
    replaced = {layer.kind for layer in own if layer.replace}
    if source == "osm" and maps.osm_file:
        features = _osm_features(maps.osm_file, maps)
    elif source == "ibge" and maps.faces:
        features = features_from_ground(maps.faces.ground, area)
        replaced = {layer.kind for layer in own}
    elif source == "schematic":
        features = schematic_features(request.area.schematic, area)
    else:
        features = gpd.GeoDataFrame(columns=[*FEATURE_COLUMNS, "geometry"], crs=area.crs)
        own += [layer for layer in maps.own_ground if layer not in own]
    features = features[~features["layer"].replace("coastline", "sea").isin(replaced)]
    tables = [features.assign(origin=source)]
    tables += [_own_features(layer, maps).assign(origin="own") for layer in own]
    everything = pd.concat(tables, ignore_index=True).astype(dict.fromkeys(FEATURE_COLUMNS, object))
    return gpd.GeoDataFrame(everything)
