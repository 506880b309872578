"""Field surveys: counts from traps, and larval indices (LIRAa)."""

import numpy as np
import pandas as pd

from geo_dengue.sources.dates import dates_of
from geo_dengue.sources.tables import Sheet, heading_like
from geo_dengue.sources.town_tables import is_not_a_town

_PLACE = {"latitude": r"lat|latitude", "longitude": r"lon|lng|long|longitude"}
_COUNT = (
    r"(.* )?(eggs|ovos|adults|adultos|femeas|females|mosquitos|mosquitoes|count|contagem)( .*)?"
)
_TRAP = r"(.* )?(trap|ovitrap|armadilha|ovitrampa)( .*)?", r"id|codigo"
_INDICES = {
    "house_index": r"(.* )?(iip|ip|predial|house index)( .*)?",
    "breteau_index": r"(.* )?(ib|breteau)( .*)?",
}
AREA = r"area|bairro|estrato|quarteirao|setor|localidade|block|distrito|neighbourhood"


def is_traps_heading(row: list[str]) -> bool:
    return all(heading_like(row, pattern) for pattern in (*_PLACE.values(), _COUNT))


def is_larval_heading(row: list[str]) -> bool:
    return bool(heading_like(row, "|".join(_INDICES.values())))


def without_totals(sheet: Sheet) -> Sheet:
    first = sheet.cells.iloc[:, 0]
    is_total = first.map(is_not_a_town) & (first != "")
    return sheet.only(~is_total & ((sheet.cells != "").sum(axis=1) > 1))


def traps_of(sheet: Sheet, column: str | None) -> pd.DataFrame:
    """``trap``, ``latitude``, ``longitude``, ``date`` and ``count``."""
    sheet = without_totals(sheet)
    cells, trap, date = sheet.cells, sheet.column(*_TRAP), sheet.column(r"(data|date)( .*)?")
    table = pd.DataFrame({"trap": cells[trap] if trap else ""}, cells.index)
    for name, limit in (("latitude", 90), ("longitude", 180)):
        table[name] = values = sheet.numbers([heading := str(sheet.column(_PLACE[name]))])[:, 0]
        if (wrong := ~(abs(values) <= limit)).any():
            raise sheet.fault(cells.index[wrong.argmax()], heading, f"is not a {name} in degrees")
    table["date"] = cells[date].map(dates_of(cells[date])) if date else None
    if date and table["date"].isna().any():
        raise sheet.fault(table["date"].isna().idxmax(), date, "is not a date. Write 21/01/2024")
    counted = sheet.named(column) if column else str(sheet.column(_COUNT))
    return table.assign(count=sheet.numbers([counted], counts=True)[:, 0])


def larval_indices_of(sheet: Sheet) -> pd.DataFrame:
    """``area`` and the indices, in per cent of the premises."""
    area = sheet.column(AREA)
    table = pd.DataFrame({"area": sheet.cells[area] if area else ""}, sheet.cells.index)
    for name, pattern in _INDICES.items():
        heading = sheet.column(pattern)
        table[name] = sheet.numbers([heading], dash=np.nan)[:, 0] if heading else np.nan
    return table
