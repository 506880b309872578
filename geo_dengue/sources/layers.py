"""Analysts' own vector files, in any format and CRS that geopandas reads."""

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from geo_dengue.base.text import LEGACY_ENCODING, decode, fold
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, joined
from geo_dengue.language.notices import notify, quietly
from geo_dengue.scenarios.memory_table import MemoryTable, Source
from geo_dengue.sources import archives
from geo_dengue.sources.folders import require_file

MAX_BYTES = 2_000_000_000
POINTS, LINES, POLYGONS = 0, 1, 2
SUFFIXES = (".gpkg", ".shp", ".geojson", ".kml", ".kmz", ".gpx", ".fgb", ".geoparquet", ".zip")
_USUAL_COLUMNS = {
    "id": ("id", "block id", "quarteirao", "quadra", "codigo", "osmid", "osm id"),
    "name": ("name", "nome", "logradouro", "nm logrado", "nm log", "rua", "bairro", "nm bairro"),
    "kind": ("building", "highway", "leisure", "waterway", "kind", "tipo"),
    "storeys": ("building levels", "storeys", "levels", "pavimentos", "andares"),
    "height": ("height", "altura"),
    "width": ("width", "largura"),
    "lanes": ("lanes", "faixas"),
}


def is_a_layer(path: Source) -> bool:
    """A zip is one if it holds one."""
    if isinstance(path, Path) and path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        return bool(_packed_layers(path))
    if isinstance(path, Path) and path.suffix.lower() == ".json" and path.is_file():
        with path.open("rb") as file:
            return b"FeatureCollection" in file.read(999)
    return path.suffix.lower() in SUFFIXES and path.suffix.lower() != ".zip"


def holds_points(path: Source) -> bool:
    with contextlib.suppress(InputError), quietly():
        return is_a_layer(path) and not read_layer(path, dimensions=(POINTS,)).empty
    return False


def _packed_layers(path: Path) -> list[str]:
    with zipfile.ZipFile(path) as archive:
        archives.refuse_over(MAX_BYTES, archives.unpacked_size(archive), str(path))
        found = archives.list_members(
            archive, {".shp", ".gpkg", ".geojson", ".json", ".kml", ".fgb"}
        )
        return [
            name
            for name in found
            if not name.lower().endswith(".json")
            or b"FeatureCollection" in archive.open(name).read(999)
        ]


def _layers_in(path: Path) -> dict[str, tuple[str | bytes, str | None, str]]:
    """By name: where GDAL finds each, what it calls it there, and its type of geometry."""
    sources: list[str | bytes] = [str(path)]
    if path.suffix.lower() in {".json", ".geojson"}:  # GDAL takes only UTF-8
        archives.refuse_over(MAX_BYTES, path.stat().st_size, str(path))
        text, encoding = decode(path.read_bytes())
        sources = [text.encode()]
        if encoding == LEGACY_ENCODING:
            notify("legacy_encoding", file=path.name)
    elif path.suffix.lower() in {".zip", ".kmz"} and zipfile.is_zipfile(path):
        sources = [f"/vsizip/{{{path}}}/{member}" for member in _packed_layers(path)] or sources
    return {
        name: (source, None if isinstance(source, bytes) else name, geometry)
        for source in sources
        for name, geometry in pyogrio.list_layers(source)
        if geometry
    }


def _read_one(
    source: str | bytes, layer: str | None, path: Path, where: str | None
) -> pd.DataFrame:
    file = io.BytesIO(source) if isinstance(source, bytes) else source
    try:
        return gpd.read_file(file, layer=layer, where=where, on_invalid="fix")
    except UnicodeDecodeError:
        notify("legacy_encoding", file=path.name)
        return gpd.read_file(
            file, layer=layer, where=where, on_invalid="fix", encoding=LEGACY_ENCODING
        )


def _read(
    path: Source,
    layer: str | None,
    dimensions: tuple[int, ...],
    member: str | None,
    where: str | None,
) -> pd.DataFrame:
    if isinstance(path, MemoryTable):
        return path.frame.copy()
    if member:
        return _read_one(f"/vsizip/{{{path}}}/{member}", None, path, where)
    if path.suffix.lower() in {".parquet", ".geoparquet"}:
        return gpd.read_parquet(path)
    found = _layers_in(path)
    words = "|".join(["Unknown|Collection", *(("Point", "Line", "Polygon")[d] for d in dimensions)])
    names = [name for name in found if re.search(words, found[name][2])] or list(found)
    # A receiver's tracks are made of points too, and Google Earth's folders are parts of one map.
    names = [name for name in names if not re.fullmatch("(route|track)_points", name)]
    is_one_map = path.suffix.lower() in {".kml", ".kmz", ".gpx"}
    if layer not in found and (layer is not None or (len(names) > 1 and not is_one_map)):
        raise InputError(Message("layer_files.layers_choose", path=path, found=", ".join(found)))
    tables = [_read_one(*found[name][:2], path, where) for name in ([layer] if layer else names)]
    filled = [table for table in tables if len(table)] or tables[:1]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()


def _restore_accents(value: object) -> object:
    """A shapefile with no ``.cpg`` is read as Latin-1, which turns UTF-8's ã into Ã£."""
    if isinstance(value, str) and not value.isascii():
        with contextlib.suppress(UnicodeError):
            return value.encode("latin-1").decode("utf-8")
    return value


def _in_degrees(table: gpd.GeoDataFrame, path: Source, crs: str | None) -> Any:
    remedy = Message("layer_files.state_scenario_such_crs")
    try:
        table = table.set_crs(crs, allow_override=True) if crs else table
    except pyproj.exceptions.CRSError as error:
        raise InputError(
            Message("layer_files.not_known_crs", path=path, crs=crs, remedy=remedy)
        ) from error
    if table.crs is None or table.crs.is_engineering or "undefined" in table.crs.name.lower():
        raise InputError(Message("layer_files.no_crs", path=path, remedy=remedy))
    converted = table.to_crs(4326)
    if not (np.abs(converted.total_bounds) <= (180, 90, 180, 90)).all():
        raise InputError(
            Message(
                "layer_files.coordinates_not_fit", path=path, name=table.crs.name, remedy=remedy
            )
        )
    return converted


def read_layer(
    path: Source,
    *,
    layer: str | None = None,
    crs: str | None = None,
    dimensions: tuple[int, ...] = (POLYGONS,),
    member: str | None = None,
    where: str | None = None,
) -> gpd.GeoDataFrame:
    """Return the file's valid 2-D geometries of the given ``dimensions``, in EPSG:4326.

    ``member`` is the one file to read out of a zip, and ``where`` a condition on rows, in SQL.
    """
    require_file(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's; the faults are counted below
            table = _read(path, layer, dimensions, member, where)
    except InputError:
        raise
    except (
        RuntimeError,
        ValueError,
        OSError,
        zipfile.BadZipFile,
        shapely.errors.ShapelyError,
    ) as error:
        cause = str(error).split(";")[0].rstrip(".")
        raise InputError(
            Message("layer_files.cannot_read_map_layer", path=path, cause=cause)
        ) from error
    if not isinstance(table, gpd.GeoDataFrame):
        raise InputError(Message("layer_files.no_geometry", path=path))
    table = table.rename_geometry("geometry") if table.geometry.name != "geometry" else table
    wanted = (
        np.isin(shapely.get_dimensions(table.geometry.to_numpy()), dimensions) & ~table.is_empty
    )
    if not wanted.any():
        kinds = joined(
            Message("words.or"),
            [
                (
                    Message("layer_files.points"),
                    Message("layer_files.lines"),
                    Message("layer_files.polygons"),
                )[each]
                for each in dimensions
            ],
        )
        raise InputError(Message("layer_files.no_check", path=path, kinds=kinds))
    notify("layer_skipped", count=int((~wanted).sum()), file=path.name)
    table = _in_degrees(table[wanted], path, crs).reset_index(drop=True)
    table.geometry = table.force_2d()
    invalid = ~table.is_valid
    notify("layer_repaired", count=int(invalid.sum()), file=path.name)
    if invalid.any():
        repaired = table[invalid].make_valid(method="structure", keep_collapsed=False)
        table.loc[invalid, "geometry"] = repaired
    for column in table.columns.drop("geometry"):
        texts = table[column]
        is_text = pd.api.types.is_string_dtype(texts.dtype)
        if is_text and (texts.dtype == object or texts.str.contains("[ÃÂ]").any()):
            table[column] = texts.map(_restore_accents)
    return gpd.GeoDataFrame(table)


def as_text(value: object) -> str | None:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return None if pd.isna(value) is True else str(value).strip() or None


def with_usual_columns(table: gpd.GeoDataFrame, chosen: Mapping[Any, str], path: Source) -> Any:
    """The attributes that we use, as text under our names: ``chosen``, else found by name."""
    by_fold = {fold(str(column)): column for column in table.columns.drop("geometry")}
    result = table[["geometry"]].copy()
    for ours, usual in _USUAL_COLUMNS.items():
        if ours in chosen and fold(chosen[ours]) not in by_fold:
            raise InputError(
                Message(
                    "layer_files.no_column",
                    path=path,
                    chosen=chosen[ours],
                    values=", ".join(by_fold.values()),
                )
            )
        names = [fold(chosen[ours])] if ours in chosen else usual
        theirs = next((by_fold[name] for name in names if name in by_fold), None)
        result[ours] = None if theirs is None else table[theirs].map(as_text)
    return result
