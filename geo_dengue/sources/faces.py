"""This module reads IBGE's street faces of 2022 (Base de Faces de Logradouros).

A face is the kerb on one side of a block. A state is published as one zip, with a file for each
town.
"""

import datetime
import hashlib
import io
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

import geopandas as gpd
import pandas as pd

from geo_dengue.base.progress import Progress
from geo_dengue.base.text import proper_name
from geo_dengue.brazil.town_names import examples, state_of
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources import archives, downloads, folders, layers
from geo_dengue.sources.cnefe import census_block_ids
from geo_dengue.sources.gazetteer import town_label
from geo_dengue.sources.http import Service

FACES = Service(
    "FACES",
    "https://geoftp.ibge.gov.br/recortes_para_fins_estatisticos/malha_de_setores_censitarios"
    "/censo_2022/base_de_faces_de_logradouros_versao_2022_censo_demografico/json",
)
MOST_FACES = 500_000
_MEMBER = re.compile(r"(\d{7})_faces.*\.(json|geojson|shp|gpkg)", re.IGNORECASE)
_NO_NAME = r"(?i)(sem (denomina[cç][aã]o|nome).*)?"


def _members_by_town(names: Iterable[str]) -> dict[int, str]:
    matches = {name: _MEMBER.fullmatch(PurePosixPath(name).name) for name in names}
    return {int(match[1]): name for name, match in matches.items() if match}


def _damaged_zip_error(path: Path) -> InputError:
    return InputError(Message("faces.not_a_whole_zip", path=path))


def packed_towns(path: Source) -> dict[int, str]:
    """Return each town's member of a zip that is laid out as IBGE's; nothing for any other file."""
    folders.require_file(path)
    if not isinstance(path, Path) or path.suffix.lower() != ".zip":
        return {}
    try:
        with zipfile.ZipFile(path) as archive:
            return _members_by_town(archive.namelist())
    except (*downloads.ZIP_ERRORS, OSError) as error:
        raise _damaged_zip_error(path) from error


def find_faces(town: int) -> Path | None:
    """Return the town's own file in a data folder's ``faces``, or else its state's zip."""
    for path in folders.find(f"faces/{town}*"):
        if path.suffix.lower() in {".json", *layers.SUFFIXES}:
            return path
    for path in folders.find(f"faces/{state_of(town)}_*.zip"):
        if town in packed_towns(path):
            return path
    return None


def download_faces(town: int, *, offline: bool, progress: Progress) -> Path:
    """Keep the town's faces alone if the server sends ranges of a file, or else the state's zip."""
    path = f"/{state_of(town)}_faces_de_logradouros_2022_json.zip"

    def choose(names: Iterable[str]) -> str:
        members = _members_by_town(names)
        if town not in members:
            cause = Message("cnefe.lists_no_file", town=town_label(town))
            raise FACES.failure(cause, Message("cnefe.check_the_town"))
        return members[town]

    member = downloads.download_member(FACES, path, choose, offline=offline)
    if member is None:
        kept = downloads.download_file(
            FACES, path, "faces", downloads.is_whole_zip, offline=offline, progress=progress
        )
        choose(packed_towns(kept).values())  # it raises if the zip lacks the town
        return kept
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(*member)
    return folders.keep(f"faces/{town}_faces_{datetime.date.today()}.zip", packed.getvalue())


def _require_town(town: int, towns: Iterable[int], path: Source) -> None:
    """Raise an error unless the town is among those that the file holds."""
    if town not in towns:
        raise InputError(
            Message(
                "faces.town_missing",
                path=path,
                towns=examples(map(town_label, towns), 3),
                town=town_label(town),
            )
        )


def digest_of_faces(path: Path, town: int) -> str:
    """Return a digest of all that holds the town's faces, which also shows that a zip is whole."""
    members = packed_towns(path)
    digest = hashlib.sha256()
    if not members:
        for file in sorted(path.parent.iterdir()):
            if file.stem == path.stem and file.is_file():  # a shapefile is several files
                digest.update(file.read_bytes())
        return digest.hexdigest()
    _require_town(town, members, path)
    stem = members[town].rpartition(".")[0]
    try:
        with zipfile.ZipFile(path) as archive:
            for part in archive.filelist:
                if part.filename.startswith(f"{stem}."):
                    archives.refuse_over(layers.MAX_BYTES, part.file_size, str(path))
                    digest.update(archive.read(part))
    except downloads.ZIP_ERRORS as error:
        raise _damaged_zip_error(path) from error
    return digest.hexdigest()


def _column_as_text(table: gpd.GeoDataFrame, column: str) -> "pd.Series[str]":
    """Return a column as text, blank where it or its value is missing."""
    if column not in table:
        return pd.Series("", table.index)
    values = table[column]
    spellings = {value: layers.as_text(value) for value in values.dropna().unique()}
    return values.map(spellings).astype(object).fillna("").astype(str)


def _street_names(table: gpd.GeoDataFrame) -> "pd.Series[str]":
    """Return each face's street as a map would write it, or NaN if it has no name."""
    own_name = _column_as_text(table, "NM_LOG")
    street_type = _column_as_text(table, "NM_TIP_LOG")
    title = _column_as_text(table, "NM_TIT_LOG")
    whole = street_type + " " + title + " " + own_name
    names = whole.map({text: proper_name(text) for text in whole.unique()})
    return names.mask(own_name.str.fullmatch(_NO_NAME))


def _homes_of_faces(table: gpd.GeoDataFrame, path: Source) -> "pd.Series[float]":
    """Return the homes on each face, or NaN throughout if the file counts none."""
    texts = _column_as_text(table, "TOT_RES")
    is_odd = ~texts.str.fullmatch(r"\d{0,6}(\.0*)?")
    if is_odd.any():
        raise InputError(
            Message("faces.bad_count_of_homes", path=path, value=texts[is_odd].iloc[0])
        )
    homes = pd.to_numeric(texts, errors="coerce")
    return homes.fillna(0) if homes.sum() > 0 else homes * float("nan")


def read_faces(path: Source, town: int | None) -> gpd.GeoDataFrame:
    """Return the faces of a town, or of all in a plain layer, as lines in EPSG:4326.

    They have ``town``, ``tract``, ``census_block`` (blank if none), ``name`` and ``homes``. Where a
    file counts no homes at all, every face has NaN.
    """
    members = packed_towns(path)
    if town and members:
        _require_town(town, members, path)
    table = layers.read_layer(path, dimensions=(layers.LINES,), member=members.get(town or 0))
    table = table.rename(columns={name: str(name).upper() for name in table if name != "geometry"})
    tracts = _column_as_text(table, "CD_SETOR")
    if not tracts.str.fullmatch(r"\d{15}P?").all():
        raise InputError(Message("faces.not_from_ibge", path=path))
    faces = table[["geometry"]].assign(
        town=tracts.str[:7].astype(int),
        tract=tracts.str[7:15],
        census_block=census_block_ids(tracts, _column_as_text(table, "CD_QUADRA")),
        name=_street_names(table),
        homes=_homes_of_faces(table, path),
    )
    if town:
        _require_town(town, faces["town"].unique().tolist(), path)
        faces = faces[faces["town"] == town]
    if len(faces) > MOST_FACES:
        raise InputError(Message("faces.too_many", path=path, count=len(faces), limit=MOST_FACES))
    return gpd.GeoDataFrame(faces)
