"""Finding the table in a file: its headings, and the rows that are data."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from geo_dengue.brazil.town_names import examples
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, joined
from geo_dengue.language.notices import Reading, notify, record
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.tables.files import grids_in
from geo_dengue.sources.tables.grid import RawTable, Rows, grid_of_frame
from geo_dengue.sources.tables.headings import Choices, Headings
from geo_dengue.sources.tables.numbers import BLANK
from geo_dengue.sources.tables.schema import KINDS, words_of
from geo_dengue.sources.tables.sheet import TOTAL, Sheet

_TITLE_ROWS = 60
_NUMERIC = re.compile(r"[-−+]?[.,]?\d[\d.,:/ TZ+-]*")
_NOTE = r"(?i)^\W*(?:(?:fontes?|sources?|notas?|notes?|obs|legenda)\.? ?:|gerado |generated )"
_PERSONAL = ("notification", "classification", "street", "latitude")

Test = Callable[[Headings], bool]


class _Found(NamedTuple):
    grid: RawTable
    top: int
    headings: Headings


def _rows_of_headings(
    grid: RawTable, kinds: Sequence[str], choices: Choices
) -> Iterator[list[_Found]]:
    """Each row that may be the headings, as those of each kind."""
    filled = [sum(map(bool, row)) for row in grid.head]
    for top, row in enumerate(grid.head[:_TITLE_ROWS]):
        # A title such as "DATA DE FUNDACAO:;26/05/07" is far narrower than the table. Headings that
        # are merged over several columns are not, as the row under them shows.
        span = max((place + 1 for place, cell in enumerate(row) if cell), default=0)
        is_wide = (
            span > max(filled[top : top + 30]) / 2 and not row[0].endswith(":") if row else False
        )
        if is_wide and filled[top] > (max(filled) > 1):
            title = words_of(" ".join(cell for above in grid.head[:top] for cell in above)[:5000])
            yield [_Found(grid, top, Headings(row, title, KINDS[kind], choices)) for kind in kinds]


def _fits(headings: Headings) -> bool:
    return not headings.lacking


def _best_in(grid: RawTable, kinds: Sequence[str], choices: Choices, fits: Test) -> _Found | None:
    """The first row that fits, unless the table's real headings come after a block of facts."""

    def doubt(found: _Found) -> tuple[bool, bool, int]:
        headings, kind = found.headings, found.headings.kind
        is_telling = not kind.telling or headings.has(*kind.telling)
        return not headings.layout.name, not is_telling, found.top

    fitting: list[_Found] = []
    for row in _rows_of_headings(grid, kinds, choices):
        if fitting and row[0].top > fitting[0].top + 3:
            break
        is_data = any(_NUMERIC.fullmatch(cell) for cell in grid.head[row[0].top][:1])
        fitting += [found for found in row if fits(found.headings) and not (fitting and is_data)]
    return min(fitting, key=doubt, default=None)


def _nothing_fits(
    path: Source, grids: list[RawTable], kinds: Sequence[str], choices: Choices
) -> InputError:
    rows = [found for g in grids for row in _rows_of_headings(g, kinds, choices) for found in row]
    # A row with numbers may be a patient's, and is not shown.
    rows = [found for found in rows if not any(map(_NUMERIC.fullmatch, found.headings.row))]
    if not rows:
        return InputError(Message("tables.no_row_headings", path=path))
    headings = min((found.headings for found in rows), key=lambda each: len(each.lacking))
    if len(kinds) > 1 and len(headings.lacking) == len(headings.kind.needs):
        return InputError(
            Message("tables.no_row_headings_tells", path=path, listing=headings.listing)
        )
    lacking = [
        next((n for n in names if n in headings.chosen), names[0]) for names in headings.lacking
    ]
    wanted = joined(
        Message("scenario.and"), [headings.chosen.get(name, name) for name in lacking]
    ) or Message("tables.what_needed")
    return InputError(
        Message(
            "tables.no_column",
            path=path,
            wanted=wanted,
            listing=headings.listing,
            lacking=" ".join(map(headings.option, lacking)) or "--column",
        )
    )


def _second_rows(head: Rows, top: int) -> int:
    """How many rows under the headings are units or more headings: words over numbers."""
    count = 0
    for row in head[top + 1 : top + 3]:
        words = [i for i, cell in enumerate(row) if not re.fullmatch(f"{BLANK}|-+", cell.lower())]
        later = head[top + count + 2 :][:10]
        over = [any(_NUMERIC.fullmatch(r[i]) for r in later if i < len(r)) for i in words]
        is_over_numbers = sum(over) > len(over) / 2 or (any(row) and not words and bool(later))
        if any(map(_NUMERIC.fullmatch, row)) or not is_over_numbers or row == head[top]:
            break
        count += 1
    return count


def _names(head: Rows, top: int, seconds: int) -> tuple[list[str], list[str]]:
    """Each column's heading and what is under it. A merged heading stands over all its parts."""
    rows = head[top : top + seconds + 1]
    width = max((place + 1 for row in rows for place, cell in enumerate(row) if cell), default=0)
    rows = [(row + [""] * width)[:width] for row in rows]
    for place in range(1, width):
        for level, row in enumerate(rows[:-1]):
            is_part = any(lower[place] for lower in rows[level + 1 :])
            is_under_one = all(upper[place] == upper[place - 1] for upper in rows[:level])
            if (
                not row[place]
                and is_part
                and is_under_one
                and any(r[place - 1] for r in rows[level + 1 :])
            ):
                row[place] = row[place - 1]
    below = [" ".join(filter(None, parts)) for _, *parts in zip(*rows, strict=True)]
    return [name or under for name, under in zip(rows[0], below, strict=True)], below


def _only_data(sheet: Sheet) -> Sheet:
    """Without repeated headings, further tables, totals and notes."""
    cells = sheet.cells
    first = cells.iloc[:, 0]
    if (is_heading := (first == cells.columns[0]) & (first != "")).any():
        is_other = is_heading & (cells != cells.columns).any(axis=1)
        is_other &= ~cells.index.to_series().sub(1).isin(cells.index)  # it follows an empty line
        sheet = sheet.without(is_other.cummax(), "of_another_table", warn=True)
        sheet = sheet.without(is_heading[sheet.cells.index], "headings")
    cells = sheet.cells
    filled = sum((column != "").to_numpy(int) for _, column in cells.items())
    label = cells.iloc[:, 0]
    for _, column in list(cells.items())[1:4]:
        label = label.mask(label == "", column)
    is_total = label.str.contains(TOTAL).to_numpy(bool) & (filled > 1)
    for _, column in list(cells.items())[1:4]:
        is_total |= column.str.fullmatch(r"(?i)(?:sub.?)?total(?: geral)?").to_numpy(bool)
    is_lone = (filled == 1) & (cells.shape[1] > 1) & label.str.contains(r"[A-Za-z]{4}|^\W*$")
    for street in (
        sheet.headings.candidates("street") if "street" in sheet.headings.kind.quantities else ()
    ):
        is_lone &= (cells[[street]] == "").all(axis=1)
    is_note = (is_lone | label.str.contains(_NOTE)).to_numpy(bool) & ~is_total
    sheet = replace(sheet, totals=cells[is_total]).without(is_total, "totals")
    return sheet.without(is_note[~is_total], "notes")


def _sheet(path: Source, found: _Found, choices: Choices) -> Sheet:
    grid, top, headings = found
    seconds = _second_rows(grid.head, top)
    names, below = _names(grid.head, top, seconds)
    if seconds:
        layout, headings = headings.layout, Headings(names, "", headings.kind, choices)
        headings.layout = layout
    positions = [place for place, name in enumerate(names) if name or not place]
    is_personal = (
        headings.kind.name == "cases" and headings.has(*_PERSONAL) and not headings.has("periods")
    )
    if is_personal or headings.kind.name == "addresses":  # names and documents are never read
        known = {h for name in headings.kind.quantities for h in headings.candidates(name)}
        positions = [place for place in positions if names[place] in known]
    cells = grid.body(top + seconds + 1, [*positions, len(names)])
    if len(names) in cells and grid.separator:
        is_long = (cells[len(names)] != "") & (cells[positions[:2]] != "").all(axis=1)
        if is_long.any():
            raise InputError(
                Message(
                    "tables.line_more_fields_than",
                    path=path,
                    line=is_long.idxmax(),
                    separator=grid.separator,
                )
            )
    # The parts of a merged heading are told apart by what is under them.
    labels = [
        f"{n}\n{below[i]}" if names.count(n) > 1 and below[i] else n for i, n in enumerate(names)
    ]
    cells = cells.reindex(columns=positions, fill_value="").set_axis(
        [labels[i] for i in positions], axis=1
    )
    cells = cells[np.any([(column != "").to_numpy(bool) for _, column in cells.items()], axis=0)]
    if seconds and labels != names:
        headings = _with_parts(headings, labels, choices)
    name = f"{path.name}: {grid.label}" if grid.label else path.name
    reading = Reading(name, headings.kind.name, headings.layout.name, len(cells) + seconds)
    reading.left_out.update({"headings": seconds} if seconds else {})
    under = dict(zip(labels, below, strict=True))
    sheet = Sheet(
        path,
        grid.head[:top],
        headings,
        under,
        cells,
        cells[:0],
        grid.separator,
        reading,
        top + seconds + 2,
    )
    return sheet if cells.empty else _only_data(sheet)


def _with_parts(headings: Headings, labels: list[str], choices: Choices) -> Headings:
    """Columns under a merged heading are known by both rows, or periods by the upper one."""
    periods = set(headings.candidates("periods")) if "periods" in headings.kind.quantities else ()
    if periods:
        return headings
    parted = Headings(labels, "", headings.kind, choices)
    parted.layout = headings.layout
    return parted


def read_sheets(
    path: Source,
    kinds: Sequence[str],
    choices: Choices = None,
    *,
    fits: Test = _fits,
    table: pd.DataFrame | None = None,
    may_be_empty: bool = False,
) -> list[Sheet]:
    """Every table of one of ``kinds`` in the file, or in the ``table`` that came from it."""
    try:
        grids = (
            grids_in(path, KINDS[kinds[0]].megabytes) if table is None else [grid_of_frame(table)]
        )
        found = [each for grid in grids if (each := _best_in(grid, kinds, choices, fits))]
        sheets = [_sheet(path, each, choices) for each in found]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each format's library has errors of its own
        cause = str(error).split("\n")[0][:200].rstrip(".")
        raise InputError(Message("tables.cannot_read_table", path=path, cause=cause)) from error
    if not grids:
        raise InputError(Message("tables.holds_no_table", path=path))
    if not sheets:
        raise _nothing_fits(path, grids, kinds, choices)
    if not any(map(len, sheets)) and not may_be_empty:
        raise InputError(Message("tables.headings_but_no_rows", path=path))
    return [sheet for sheet in sheets if len(sheet)]


def longest(sheets: Sequence[Sheet]) -> Sheet:
    """It is put on record, and the others are named in a warning."""
    sheet = max(sheets, key=len)
    others = [each.reading.file.rpartition(": ")[2] for each in sheets if each is not sheet]
    notify("sheets_unread", count=len(others), file=sheet.reading.file, examples=examples(others))
    record(sheet.reading)
    return sheet


def read_sheet(path: Source, kind: str, choices: Choices = None, *, fits: Test = _fits) -> Sheet:
    return longest(read_sheets(path, [kind], choices, fits=fits))


def read_attributes(path: Source, layer: pd.DataFrame, kind: str, choices: Choices) -> Sheet:
    """A layer's, with a row for every feature."""
    grid = grid_of_frame(layer)
    headings = Headings(names := grid.head[0], "", KINDS[kind], choices)
    cells = (
        grid.body(1, range(len(names))).set_axis(names, axis=1).reindex(range(2, len(layer) + 2))
    )
    record(reading := Reading(path.name, kind, "", len(cells)))
    return Sheet(path, [], headings, {}, cells, cells[:0], "", reading)
