"""The blocks that crews have treated, as the office records them."""

import numpy as np
import pandas as pd

from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.tables.finding import read_sheet
from geo_dengue.sources.tables.headings import Choices

_YES = r"x|1|s|sim|y|yes|ok|true|verdadeiro|feito|done|✓|✔"
_NO = r"|0|n|n[aã]o|no|false|falso|-"


def read_work_done(path: Source, choices: Choices = None) -> pd.DataFrame:
    """``block``, ``date`` and ``cycle``. If the table has a column ``done``, only the rows marked
    in it count; without cycles, each of a block's days is one."""
    sheet = read_sheet(path, "work", choices)
    if sheet.has("done"):
        marks = sheet.texts("done")
        if (is_odd := ~marks.str.fullmatch(f"{_YES}|{_NO}", case=False)).any():
            raise sheet.fault(
                is_odd.idxmax(), sheet.heading("done"), Message("tables.neither_yes_nor_no")
            )
        sheet = sheet.without(~marks.str.fullmatch(_YES, case=False), "not_done")
        if not len(sheet):
            raise InputError(Message("tables.no_row_marked_done", path=path))
    (dates,) = sheet.days("date")
    if dates.isna().any():
        raise sheet.fault(
            dates.isna().idxmax(), sheet.heading("date"), Message("tables.not_date_again")
        )
    counted = dates.groupby(sheet.texts("block")).rank(method="dense")
    cycles = np.where(np.isnan(stated := sheet.values("cycle")), counted, stated)
    return pd.DataFrame({"block": sheet.texts("block"), "date": dates, "cycle": cycles})
