"""A town's blocks and streets are made from IBGE's faces once, and then kept in the cache."""

import contextlib
import hashlib
import io
import zipfile
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

import geo_dengue.place
from geo_dengue.base.progress import Progress
from geo_dengue.domain.area import utm_crs_round
from geo_dengue.language.messages import Message
from geo_dengue.place.from_faces import TownGround, ground_from_faces
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources import downloads, faces, folders
from geo_dengue.sources.gazetteer import town_label


def _cache_file(file: Path, town: int) -> Path:
    """Return a name that changes with the faces, and with the code that makes blocks of them."""
    digest = hashlib.sha256(faces.digest_of_faces(file, town).encode())
    for module in sorted(Path(geo_dengue.place.__file__).parent.glob("*.py")):
        digest.update(module.read_bytes())
    digest.update(geo_dengue.__version__.encode())
    return folders.cache() / "ground" / f"{town}-{digest.hexdigest()[:16]}.zip"


def _read_cached(path: Path) -> TownGround:
    with zipfile.ZipFile(path) as archive:
        members: list[Any] = [io.BytesIO(archive.read(name)) for name in TownGround._fields]
    blocks, streets, dwellings = members
    return TownGround(
        gpd.read_parquet(blocks), gpd.read_parquet(streets), pd.read_parquet(dwellings)
    )


def _write_cached(ground: TownGround, path: Path) -> None:
    """Store the ground as a zip of Parquet files, in place of any older one of the town."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, table in ground._asdict().items():
            with archive.open(name, "w") as member:
                table.to_parquet(member)
    path.parent.mkdir(parents=True, exist_ok=True)
    town = path.name.partition("-")[0]
    for outdated in path.parent.glob(f"{town}-*.zip"):
        outdated.unlink()
    folders.write_whole(path, packed.getvalue())


def read_ground(file: Source, town: int, progress: Progress) -> TownGround:
    """Return the ground of a town whose faces are in this file, in the town's UTM zone."""
    kept = _cache_file(file, town) if isinstance(file, Path) else None
    if kept:
        with contextlib.suppress(OSError, KeyError, ValueError, *downloads.ZIP_ERRORS):
            return _read_cached(kept)
    progress(Message("maps.making_blocks", town=town_label(town)), 0.0)
    lines = faces.read_faces(file, town)
    ground = ground_from_faces(lines.to_crs(utm_crs_round(lines)))
    if kept:
        with contextlib.suppress(OSError):  # it is only slower without a cache
            _write_cached(ground, kept)
    return ground
