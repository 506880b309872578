"""Origin–destination tables, as a list of pairs or as a matrix."""

import numpy as np
import pandas as pd

from geo_dengue.brazil.town_names import TownIndex, examples
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.tables.finding import read_sheet
from geo_dengue.sources.tables.headings import Choices, Headings
from geo_dengue.sources.tables.sheet import Sheet, is_total
from geo_dengue.sources.town_tables import positions_of_towns, town_texts

ENDS = ("origin", "destination")


def listed(sheet: Sheet) -> pd.DataFrame:
    """``origin`` and ``destination`` as written, and ``flow``, by line."""

    def ends(sheet: Sheet) -> pd.DataFrame:
        return pd.DataFrame({e: town_texts(sheet, f"{e}_code", e, f"{e}_state") for e in ENDS})

    heading = sheet.heading("flow")
    sheet = sheet.filled_down(["origin_code", "origin"], [ends(sheet)["destination"]])
    sheet.check_totals("flow", [heading], sheet.values("flow"))
    sheet = sheet.without((ends(sheet) == "").any(axis=1), "without_town", warn=True)
    flow = sheet.values("flow")
    notify("flows_blank", count=int(np.isnan(flow).sum()), file=sheet.path.name)
    return ends(sheet).assign(flow=flow)


def _from_matrix(sheet: Sheet) -> pd.DataFrame:
    first, *others = sheet.cells.columns
    sheet = sheet.without(sheet.cells[first] == "", "without_town", warn=True)
    towns = [heading for heading in others if not is_total(heading)]
    flows = sheet.matrix("flow", towns)
    sheet.note_columns("flow", towns)
    sheet.check_totals("flow", towns, flows)
    rows, columns = np.nonzero(flows > 0)
    table = {"origin": sheet.cells[first].iloc[rows], "destination": np.array(towns)[columns]}
    return pd.DataFrame(table).assign(flow=flows[rows, columns])


def read_flows(path: Source, index: TownIndex, choices: Choices = None) -> pd.DataFrame:
    """``first``, ``second`` (positions, the lower first) and ``flow``, both ways together."""

    def is_matrix(headings: Headings) -> bool:
        return sum(map(index.knows, headings.row)) > max(1, (len(headings.row) - 1) / 2)

    sheet = read_sheet(
        path, "flows", choices, fits=lambda each: not each.lacking or is_matrix(each)
    )
    table = _from_matrix(sheet) if is_matrix(sheet.headings) else listed(sheet)
    ends = np.array([positions_of_towns(table[end], index, path) for end in ENDS])
    texts = table[list(ENDS)].to_numpy().T
    is_inside, file = (ends >= 0).all(axis=0), path.name
    if not is_inside.any():
        raise InputError(Message("flows.links_no_two_towns", path=path))

    strangers = pd.unique(texts[ends < 0])
    unknown = [text for text in strangers if not index.is_elsewhere(text)]
    notify("towns_unknown", count=len(unknown), file=file, examples=examples(unknown))
    is_outside = ~is_inside & ~np.isin(texts, unknown).any(axis=0)
    notify("flows_outside", count=int(is_outside.sum()), file=file)
    pairs = pd.DataFrame({"from": ends[0], "to": ends[1], "flow": table["flow"].to_numpy()})
    pairs = pairs[np.asarray(is_inside)].dropna()
    notify("flows_within", count=int((pairs["from"] == pairs["to"]).sum()), file=file)
    notify("flows_zero", count=int((pairs["flow"] == 0).sum()), file=file)
    pairs = pairs[(pairs["from"] != pairs["to"]) & (pairs["flow"] > 0)]
    notify("rows_repeated", count=int(pairs.duplicated().sum()), file=file)
    pairs = pairs.drop_duplicates()
    sheet.reading.left_out.update(
        {"no_link": len(table) - len(pairs)} if len(table) > len(pairs) else {}
    )
    notify("flows_added", count=int(pairs.duplicated(["from", "to"]).sum()), file=file)
    low, high = np.sort(pairs[["from", "to"]].to_numpy()).T
    return (
        pairs.assign(first=low, second=high)
        .groupby(["first", "second"])["flow"]
        .sum()
        .reset_index()
    )
