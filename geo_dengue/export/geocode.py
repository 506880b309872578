"""The files that locate homes. They all go in ``confidential/``."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from geo_dengue.base.arrays import rows_of
from geo_dengue.base.text import printable
from geo_dengue.export.tables import write_csv
from geo_dengue.language.wording import Language

REVIEW = "confidential/to_review.xlsx"
_FORMAT = "1"
_WIDTHS = {"street": 42, "house_number": 10, "neighbourhood": 24, "right_street": 36}
_WIDTHS |= {"latitude": 13, "longitude": 13}
_HINTS = {"candidate_1": 36, "candidate_2": 36, "candidate_3": 36, "rows": 20}
_TO_FILL = ("right_street", "latitude", "longitude")


def _add_sheet(
    book: Workbook,
    key: str,
    widths: dict[str, int],
    rows: Iterable[Sequence[object]],
    language: Language,
) -> None:
    sheet = book.create_sheet(language(f"geocode.{key}"))
    sheet.freeze_panes = "A3"
    for place, width in enumerate(widths.values(), 1):
        sheet.column_dimensions[get_column_letter(place)].width = width

    def cell(value: object, heading: str = "") -> object:
        if not isinstance(value, str):
            return None if pd.isna([value])[0] else value
        text = WriteOnlyCell(sheet, printable(value))
        text.data_type = "s"  # never a formula
        if heading:
            text.font = Font(bold=True)
            text.fill = PatternFill("solid", fgColor="FFE699" if heading in _TO_FILL else "E7E6E6")
        return text

    sheet.append([language(f"geocode.{key}_hint")])
    sheet.append([cell(language(f"geocode.{name}"), name) for name in widths])
    for row in rows:
        sheet.append([cell(value) for value in row])


def write_located(
    folder: Path,
    located: pd.DataFrame,
    review: pd.DataFrame,
    corrections: pd.DataFrame,
    language: Language,
) -> None:
    """The workbook also carries every earlier correction, so it is the office's whole memory."""
    (folder / "confidential").mkdir(mode=0o700, exist_ok=True)
    write_csv(located, folder / "confidential/located.csv")
    book = Workbook(write_only=True)
    book.properties.version, book.properties.creator = _FORMAT, "geo-dengue"
    rows = (
        [
            *(each.street, each.house_number, each.neighbourhood, None, None, None),
            *[*each.candidates, None, None, None][:3],
            ", ".join(map(str, each.rows[:50])),
        ]
        for each in rows_of(review)
    )
    _add_sheet(book, "to_review", _WIDTHS | _HINTS, rows, language)
    _add_sheet(
        book, "remembered", _WIDTHS, corrections[list(_WIDTHS)].to_numpy().tolist(), language
    )
    book.save(folder / REVIEW)
