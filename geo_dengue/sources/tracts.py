"""This module finds IBGE's census tracts and neighbourhoods of 2022, a state to a file."""

import contextlib
import re
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd

from geo_dengue.base.progress import Progress
from geo_dengue.brazil.town_names import state_of
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources import downloads, folders, layers
from geo_dengue.sources.gazetteer import town_label
from geo_dengue.sources.http import Service


class Division(NamedTuple):
    """A division is a kind of polygon into which IBGE divides towns."""

    folder: str
    """Where its files are, in a data folder."""
    word: str
    """What IBGE's files call it."""
    code: str
    """The column of its codes, which start with the town's."""
    service: Service


TRACTS = Division(
    "tracts",
    "setores",
    "CD_SETOR",
    Service(
        "TRACTS",
        "https://ftp.ibge.gov.br/Censos/Censo_Demografico_2022/Agregados_por_Setores_Censitarios"
        "/malha_com_atributos/setores/gpkg/UF",
    ),
)
NEIGHBOURHOODS = Division(
    "neighbourhoods",
    "bairros",
    "CD_BAIRRO",
    Service(
        "NEIGHBOURHOODS",
        "https://geoftp.ibge.gov.br/organizacao_do_territorio/malhas_territoriais"
        "/malhas_de_setores_censitarios__divisoes_intramunicipais/censo_2022/bairros/gpkg/UF",
    ),
)


def read_division(division: Division, path: Source, town: int) -> gpd.GeoDataFrame:
    """Return the town's polygons, with the file's own columns, in EPSG:4326."""
    is_of_town = f"{division.code} LIKE '{town}%'"
    polygons = layers.read_layer(path, where=is_of_town)
    in_capitals = polygons.rename(columns=str.upper)
    codes = in_capitals.reindex(columns=[division.code])[division.code]
    polygons = polygons[codes.astype(str).str.startswith(str(town))]  # not every format filters
    if polygons.empty:
        raise InputError(
            Message("faces.no_polygon", path=path, town=town_label(town), column=division.code)
        )
    return gpd.GeoDataFrame(polygons.reset_index(drop=True))


def find_division(division: Division, town: int) -> tuple[Path, gpd.GeoDataFrame] | None:
    """Return the first file in a data folder that has the town's polygons, and those polygons."""
    for path in folders.find(f"{division.folder}/[!.]*"):
        is_of_another_state = re.match(rf"(?!{state_of(town)}|BR)[A-Z]{{2}}_", path.name)
        if layers.is_a_layer(path) and not is_of_another_state:
            with contextlib.suppress(InputError):
                return path, read_division(division, path, town)
    return None


def _is_a_geopackage(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(15) == b"SQLite format 3"


def download_division(
    division: Division, town: int, *, offline: bool, progress: Progress
) -> tuple[Path, gpd.GeoDataFrame] | None:
    """Keep the state's file, unless it is kept already, and look for the town in it."""
    state = state_of(town)
    name = f"{state}_{division.word}_CD2022.gpkg"
    if any(folders.find(f"{division.folder}/{name}")):
        return None
    downloads.download_file(
        division.service,
        f"/{state}/{name}",
        division.folder,
        _is_a_geopackage,
        offline=offline,
        progress=progress,
    )
    return find_division(division, town)
