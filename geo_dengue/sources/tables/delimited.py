"""CSV and its relatives, in any usual encoding and with any usual separator."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute
import pyarrow.csv

from geo_dengue.base.text import LEGACY_ENCODING, decode
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.sources.tables.grid import HEAD_ROWS, RawTable, Rows

_SEPARATORS = ";\t,|"
_SAMPLE_BYTES = 4_000_000


def _rows(text: str, separator: str, most: int | None = None) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return [[cell.strip() for cell in row] for row in itertools.islice(reader, most)]


def _sample(content: bytes) -> str:
    return "\n".join(content[:_SAMPLE_BYTES].decode(errors="ignore").split("\n", 200)[:200])


def _separator(sample: str) -> str:
    """The one that splits most lines into the same number of fields; then the heading too."""

    def fitness(separator: str) -> tuple[int, bool]:
        try:
            rows = [row[:-1] if row[-1:] == [""] else row for row in _rows(sample, separator)]
        except csv.Error:
            return 0, False
        whole = Counter(len(row) for row in _rows(sample, separator))
        tallies = [*whole.items(), *Counter(map(len, rows)).items()]
        return max((count for width, count in tallies if width > 1), default=0), separator != ","

    return max(_SEPARATORS, key=fitness)


def _normalised(content: bytes, name: str) -> bytes:
    """As UTF-8 with plain line ends."""
    if not content.isascii() or 0 in content[:2]:
        text, encoding = decode(content)
        content = text.encode()
        if encoding == LEGACY_ENCODING:
            notify("legacy_encoding", file=name)
    content = re.sub(rb"\r+\n?", b"\n", content).rstrip(b"\x1a")
    if content[:10_000].rstrip(b"\0").count(0) > 20:
        raise ValueError(Message("tables.not_text_nor_known"))
    # A spreadsheet that opened the file as one column saves each line in quotes.
    lines = [line for line in _sample(content).split("\n")[:-1] if line]
    if lines and all(re.fullmatch(r'"([^"]|"")*[,;\t]([^"]|"")*";*', line) for line in lines):
        content = re.sub(rb'(?m)^"|";*$', b"", content).replace(b'""', b'"')
    return content


def _refuse_an_open_quote(content: bytes, separator: str, width: int, name: str) -> None:
    """It would take the next lines into its cell, and they would be lost."""
    reader = csv.reader(io.StringIO(content.decode()), delimiter=separator)
    line = 1
    try:
        for row in reader:
            inner = (part for cell in row for part in cell.split("\n")[1:])
            if any(part.count(separator) >= max(1, width - 1) for part in inner):
                break
            line = reader.line_num + 1
        else:
            return
    except csv.Error:
        pass
    raise InputError(Message("tables.line_opens_quote_not", name=name, line=line))


def grid_of_text(content: bytes, name: str, label: str) -> RawTable:
    content = _normalised(content, name)
    separator = _separator(sample := _sample(content))
    head = _rows(sample, separator, HEAD_ROWS)

    def body(skipped: int, positions: Sequence[int]) -> pd.DataFrame:
        widths = Counter(len(row) for row in head[skipped - 1 :] if len(row) > 1)
        width = max(widths, key=widths.__getitem__, default=1)
        ragged: dict[int, list[str]] = {}

        def put_aside(row: pa.csv.InvalidRow) -> str:
            ragged[row.number] = next(iter(_rows(row.text, separator)), [])
            return "skip"

        names = [str(place) for place in range(width)]
        table = pa.csv.read_csv(
            pa.BufferReader(content),
            pa.csv.ReadOptions(use_threads=False, column_names=names, block_size=1 << 23),
            pa.csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=put_aside,
            ),
            pa.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=[str(place) for place in positions if place < width],
            ),
        )
        count = len(table) + len(ragged)
        if count < content.count(b"\n") + (not content.endswith(b"\n")):
            _refuse_an_open_quote(content, separator, width, name)
        lines = np.delete(np.arange(count), [line - 1 for line in ragged]) + 1
        columns = {
            int(place): pa.compute.utf8_trim(column, ' \t\n\xa0"\0').to_pandas().array
            for place, column in zip(table.column_names, table.columns, strict=True)
        }
        cells = pd.DataFrame(columns, lines)
        if odd := {line: dict(enumerate(row)) for line, row in ragged.items() if line > skipped}:
            others = pd.DataFrame(list(odd.values()), list(odd), dtype=str)
            cells = pd.concat([cells, others.loc[:, others.columns.isin(positions)]])
            cells = cells.sort_index().fillna("")
        return cells.loc[skipped + 1 :]

    return RawTable(label, head, body, separator)
