"""SINAN's DBF and DATASUS's DBC. Only the columns that are asked for are decoded, in memory."""

import contextlib
import struct

import numpy as np
import pandas as pd

from geo_dengue.base.text import LEGACY_ENCODING
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.sources.archives import refuse_over
from geo_dengue.sources.tables.grid import RawTable, as_text, grid_of_columns

_DOS_CODE_PAGES = {0x01, 0x02, 0x24, 0x37}
_DELETED = ord("*")


def _expanded(content: bytes, name: str) -> bytes:
    from dbctodbf import DBCDecompress

    try:
        return bytes(DBCDecompress().decompress(content))
    except Exception as error:  # it raises whatever a broken stream trips over
        raise InputError(Message("tables.broken_cut_off_dbc", name=name)) from error


def _value(cell: bytes, is_number: bool, encoding: str) -> str | float:
    with contextlib.suppress(ValueError):
        return float(cell) if is_number else cell.decode().strip("\0 ")
    return cell.decode(encoding, errors="replace").strip("\0 ")


def grid_of_dbase(content: bytes, name: str, label: str, *, limit: int) -> RawTable:
    count, start, length = struct.unpack("<IHH", content[4:12].ljust(8, b"\0"))
    fields, offset = [], 1
    for place in range(32, min(start, len(content)) - 32, 32):
        if content[place] == 0x0D:
            break
        heading, kind, size = struct.unpack_from("<11sc4xB", content, place)
        fields.append((heading.split(b"\0")[0].decode("latin-1"), kind in b"NF", offset, size))
        offset += size
    if not fields or offset != length:
        raise InputError(Message("tables.not_dbf_start_broken", name=name))
    if name.lower().endswith(".dbc"):
        refuse_over(limit, count * length, name)
        content = _expanded(content, name)
    if (whole := max(0, len(content) - start) // length) < count:
        raise InputError(Message("tables.cut_off", name=name, whole=whole, count=count))
    records = np.frombuffer(content, np.uint8, count * length, start).reshape(count, length)
    is_live = records[:, 0] != _DELETED
    encoding = "cp850" if content[29] in _DOS_CODE_PAGES else LEGACY_ENCODING

    def read(places: list[int]) -> pd.DataFrame:
        columns = {}
        for place in places:
            _, is_number, first, size = fields[place]
            cells = records[is_live, first : first + size].view(f"S{size}")[:, 0]
            which, distinct = pd.factorize(cells.astype(object))
            values = [as_text(_value(cell, is_number, encoding)) for cell in distinct]
            columns[place] = pd.array(values, dtype=str).take(which)
        return pd.DataFrame(columns)

    return grid_of_columns(label, [heading for heading, *_ in fields], read)
