"""From a file of any usual format, packed or not, to the grids in it."""

import io
import json
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePath

import pandas as pd
import pyarrow.parquet
import pyogrio
from python_calamine import CalamineWorkbook

from geo_dengue.base.text import decode
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.scenarios.memory_table import MemoryTable, Source
from geo_dengue.sources import archives
from geo_dengue.sources.folders import require_file
from geo_dengue.sources.tables.dbase import grid_of_dbase
from geo_dengue.sources.tables.delimited import grid_of_text
from geo_dengue.sources.tables.grid import RawTable, grid_of_columns, grid_of_frame, grid_of_rows

MAX_BYTES = 500_000_000
MAX_CELLS = 200_000_000
_TABLES = {".csv", ".txt", ".tsv", ".dbf", ".dbc", ".xlsx", ".xls", ".ods", ".json", ".parquet"}


def _is_sparse(workbook: zipfile.ZipFile) -> bool:
    """Whether a stray cell lies so far off that the rectangle up to it would fill the memory."""
    for name in workbook.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            sheet = workbook.read(name)
            last = re.match(rb'<row r="(\d+)', sheet[sheet.rfind(b'<row r="') :][:20])
            is_long = last and int(last[1]) > 2 * sheet.count(b"<row ") + 10_000
            if is_long or re.search(rb'<c r="[B-Z][A-Z]{2}', sheet):
                return True
    return False


def _of_a_workbook(content: bytes, is_sparse: bool) -> Iterator[RawTable]:
    if is_sparse:
        import openpyxl  # slower, but it skips what is empty

        for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True):
            sheet.reset_dimensions()
            rows = enumerate(sheet.iter_rows(values_only=True), 1)
            yield grid_of_rows(sheet.title, {line: row[:2000] for line, row in rows if row})
        return
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for name in workbook.sheet_names:
        cells = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        yield grid_of_rows(name, dict(enumerate(cells, 1)))


def _of_json(content: bytes, label: str) -> Iterator[RawTable]:
    data = json.loads(decode(content)[0])
    if isinstance(data, dict) and "features" in data:
        data = [each["properties"] for each in data["features"]]
    if not isinstance(data, dict) or all(isinstance(each, list) for each in data.values()):
        yield grid_of_frame(pd.DataFrame(data), label)
        return
    # A service's reply: facts, and beside them records or columns with their units.
    facts = {key: value for key, value in data.items() if not isinstance(value, dict | list)}
    if not facts:
        yield grid_of_frame(pd.DataFrame(data), label)
    for key, value in data.items():
        if isinstance(value, list) or (
            isinstance(value, dict) and all(isinstance(each, list) for each in value.values())
        ):
            table, units = pd.DataFrame(value, dtype=object), data.get(f"{key}_units", {})
            headings = [f"{name} ({units[name]})" if name in units else name for name in table]
            rows = [list(facts), list(facts.values()), headings, *table.to_numpy().tolist()]
            yield grid_of_rows(key, dict(enumerate(rows, 1)))


def _of_parquet(content: bytes, name: str, label: str) -> RawTable:
    file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
    headings = [h for h in file.schema_arrow.names if h != "geometry" and not h.startswith("__")]
    if file.metadata.num_rows * len(headings) > MAX_CELLS:
        raise InputError(Message("tables.over_cells_limit_table", name=name, max_cells=MAX_CELLS))

    def read(places: list[int]) -> pd.DataFrame:
        table = file.read([headings[place] for place in places])
        return pd.DataFrame(table.to_pandas(ignore_metadata=True))

    return grid_of_columns(label, headings, read)


def _grids(content: bytes, name: str, label: str, limit: int, depth: int = 0) -> Iterator[RawTable]:
    suffix, mark = PurePath(name).suffix.lower(), content[:4]
    if depth > 2:
        raise ValueError(Message("tables.packed_over_over"))
    if archives.is_compressed(mark):
        unpacked = archives.decompressed(content, limit, name)
        yield from _grids(
            unpacked, re.sub(r"(?i)\.(gz|bz2|xz)$", "", name), label, limit, depth + 1
        )
    elif mark == archives.ZIP:
        archive = zipfile.ZipFile(io.BytesIO(content))
        archives.refuse_over(limit, sum(each.file_size for each in archive.filelist), name)
        if {"[Content_Types].xml", "content.xml"} & {*archive.namelist()}:
            yield from _of_a_workbook(content, _is_sparse(archive))
            return
        for member in archives.members(archive, _TABLES | {".zip"} if not depth else _TABLES):
            yield from _grids(archive.read(member), member, member, limit, depth + 1)
    elif mark == b"\xd0\xcf\x11\xe0":
        yield from _of_a_workbook(content, is_sparse=False)
    elif mark == b"PAR1":
        yield _of_parquet(content, name, label)
    elif suffix in {".dbf", ".dbc"}:
        yield grid_of_dbase(content, name, label, limit=limit)
    elif suffix in {".json", ".geojson"}:
        yield from _of_json(content, label)
    else:
        yield grid_of_text(content, PurePath(name).name, label)


def grids_in(path: Source, megabytes: int | None = None) -> list[RawTable]:
    """Raises whatever a format's library does for a broken file."""
    if isinstance(path, MemoryTable):
        return [grid_of_frame(path.frame)]
    require_file(path)
    if path.suffix.lower() in {".gpkg", ".shp"}:
        return [grid_of_frame(pyogrio.read_dataframe(path, read_geometry=False))]
    files, limit = [path], megabytes * 10**6 if megabytes else MAX_BYTES
    if path.is_dir():
        files = sorted(f for f in path.iterdir() if f.suffix.lower() in _TABLES | {".zip", ".gz"})
    archives.refuse_over(limit, sum(file.stat().st_size for file in files), str(path))
    return [
        grid
        for file in files
        for grid in _grids(file.read_bytes(), str(file), file.name if path.is_dir() else "", limit)
    ]
