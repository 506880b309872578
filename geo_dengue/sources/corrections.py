"""What an office wrote in the spreadsheet of addresses that could not be placed."""

from collections.abc import Iterable

import pandas as pd

from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.points import coordinates_of
from geo_dengue.sources.tables.finding import read_sheets
from geo_dengue.sources.tables.sheet import Sheet

TYPED = ["street", "house_number", "neighbourhood"]
COLUMNS = [*TYPED, "right_street", "latitude", "longitude"]


def _corrections_of(sheet: Sheet) -> pd.DataFrame:
    table = coordinates_of(sheet).assign(**{name: sheet.texts(name) for name in COLUMNS[:4]})
    if (is_half := table["latitude"].isna() != table["longitude"].isna()).any():
        raise InputError(
            Message("tables.line_only_one_latitude", path=sheet.path, line=is_half.idxmax())
        )
    return table.loc[(table["right_street"] != "") | table["latitude"].notna(), COLUMNS]


def read_corrections(paths: Iterable[Source]) -> pd.DataFrame:
    """`COLUMNS`. An earlier file, sheet or row outranks a later one."""
    sheets = [
        sheet for path in paths for sheet in read_sheets(path, ["corrections"], may_be_empty=True)
    ]
    tables = [_corrections_of(sheet) for sheet in sheets] or [pd.DataFrame(columns=COLUMNS)]
    return pd.concat(tables).drop_duplicates(TYPED, ignore_index=True)
