"""This module reads SINAN's DBF and DATASUS's DBC, and decodes only the columns asked for."""

import contextlib
import struct
from typing import NamedTuple

import numpy as np
import pandas as pd

from geo_dengue.base.text import LEGACY_ENCODING
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.sources.archives import refuse_over
from geo_dengue.sources.tables.raw_table import RawTable, raw_table_from_columns, text_from_cell

_DOS_CODE_PAGES = {0x01, 0x02, 0x24, 0x37}
_DELETED = ord("*")
_END_OF_FIELDS = 0x0D


class _Field(NamedTuple):
    """A field is a column, which takes ``size`` bytes of each record from ``offset`` on."""

    heading: str
    is_number: bool
    offset: int
    size: int


def _decompress_dbc(content: bytes, name: str) -> bytes:
    from dbctodbf import DBCDecompress

    try:
        return bytes(DBCDecompress().decompress(content))
    except Exception as error:  # it raises whatever a broken stream trips over
        raise InputError(Message("tables.broken_dbc", name=name)) from error


def _decode_cell(cell: bytes, is_number: bool, encoding: str) -> str | float:
    """Return a number, or text in UTF-8, or failing those text in the file's own encoding."""
    with contextlib.suppress(ValueError):
        return float(cell) if is_number else cell.decode().strip("\0 ")
    return cell.decode(encoding, errors="replace").strip("\0 ")


def _read_fields(header: bytes) -> list[_Field]:
    """Return the fields, which a header describes in 32 bytes each."""
    fields = []
    offset = 1  # a record's first byte says whether it is deleted
    for place in range(32, len(header) - 32, 32):
        if header[place] == _END_OF_FIELDS:
            break
        padded_heading, kind, size = struct.unpack_from("<11sc4xB", header, place)
        heading = padded_heading.split(b"\0")[0].decode("latin-1")
        fields.append(_Field(heading, kind in b"NF", offset, size))
        offset += size
    return fields


def raw_table_from_dbase(content: bytes, name: str, label: str, *, limit: int) -> RawTable:
    """Return the records that are not deleted. A DBC may expand to ``limit`` bytes at most."""
    count, start, length = struct.unpack("<IHH", content[4:12].ljust(8, b"\0"))
    fields = _read_fields(content[:start])
    if not fields or fields[-1].offset + fields[-1].size != length:
        raise InputError(Message("tables.broken_dbf", name=name))
    if name.lower().endswith(".dbc"):
        refuse_over(limit, count * length, name)
        content = _decompress_dbc(content, name)
    whole = max(0, len(content) - start) // length
    if whole < count:
        raise InputError(Message("tables.cut_off", name=name, whole=whole, count=count))
    records = np.frombuffer(content, np.uint8, count * length, start).reshape(count, length)
    is_live = records[:, 0] != _DELETED
    encoding = "cp850" if content[29] in _DOS_CODE_PAGES else LEGACY_ENCODING

    def read(places: list[int]) -> pd.DataFrame:
        columns = {}
        for place in places:
            _, is_number, offset, size = fields[place]
            cells = records[is_live, offset : offset + size].view(f"S{size}")[:, 0]
            which, distinct = pd.factorize(cells.astype(object))
            values = [text_from_cell(_decode_cell(cell, is_number, encoding)) for cell in distinct]
            columns[place] = pd.array(values, dtype=str).take(which)
        return pd.DataFrame(columns)

    return raw_table_from_columns(label, [field.heading for field in fields], read)
