"""Tables with a row for each town: populations, seats, and the user's own lists."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.brazil.town_names import TownIndex, examples, full_code
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.layers import read_layer
from geo_dengue.sources.tables.finding import read_sheet
from geo_dengue.sources.tables.headings import Choices, Headings
from geo_dengue.sources.tables.schema import KINDS
from geo_dengue.sources.tables.sheet import Sheet, Texts

_NUMBERS = ("population", "latitude", "longitude", "r0", "immune")


def codes_of(texts: Texts) -> Floats:
    """NaN where a text does not start with a town's code."""
    which, distinct = pd.factorize(texts)
    return np.array([full_code(text) for text in distinct.tolist()], float)[which]


def town_texts(
    sheet: Sheet, code: str = "town_code", name: str = "town_name", state: str = "state"
) -> Texts:
    """For each row, its town's code if it has one, else its name and state."""
    codes = sheet.texts(code)
    if code == "town_code" and sheet.has("state_code"):  # IBGE's spreadsheets split the code
        is_split = codes.str.fullmatch(r"\d{1,5}")
        codes = codes.mask(is_split, sheet.texts("state_code") + codes.str.zfill(5))
    is_code = ~np.isnan(codes_of(codes))
    if not is_code.any():  # a row's number, say
        sheet.reading.columns.pop(code, None)
        codes = pd.Series("", codes.index, dtype=str)
    elif is_code.all():
        return codes
    names = sheet.texts(name)
    if (states := sheet.texts(state)).str.len().max() == 2:
        names = names.mask((names != "") & (states != ""), names + "/" + states)
    return codes.where(is_code | (names == ""), names)


def positions_of_towns(texts: Texts, index: TownIndex, path: Source) -> Integers:
    """The position of the town that each text names, or −1. ``texts`` is indexed by line."""
    firsts = texts.drop_duplicates()
    found = {
        text: index.find(text, Message("towns.line", path=path, line=line))
        for line, text in firsts.items()
    }
    return np.asarray(texts.map(found).astype(float).fillna(-1), int)


def towns_of(sheet: Sheet) -> pd.DataFrame:
    """By line: ``text``, and those of ``name``, ``zone``, ``population``, ``latitude``,
    ``longitude``, ``r0`` and ``immune`` that the table has."""
    sheet = sheet.without(town_texts(sheet) == "", "without_town", warn=True)
    table = pd.DataFrame({"text": town_texts(sheet)})
    if sheet.has("town_name"):
        table["name"] = sheet.texts("town_name").str.replace(r"^\d{6,7}\W+", "", regex=True)
    if sheet.has("zone"):
        table["zone"] = sheet.texts("zone")
    for name in filter(sheet.has, _NUMBERS):
        table[name] = sheet.values(name)
    if "population" in table:
        sheet.check_totals("population", [sheet.heading("population")], sheet.values("population"))
    is_repeated = table.duplicated()
    sheet.without(is_repeated, "repeated", warn=True)
    return table[~is_repeated]


def by_code(table: pd.DataFrame, codes: Floats, path: Source) -> pd.DataFrame:
    """`towns_of` with ``ibge_code`` in place of ``text``."""
    table = table.drop(columns="text")
    table.insert(0, "ibge_code", pd.Series(codes, table.index).astype("Int64"))
    table = table.drop_duplicates()
    if (twice := table["ibge_code"].dropna().duplicated()).any():
        raise InputError(
            Message(
                "towns.line_town",
                path=path,
                line=twice.idxmax(),
                ibge_code=table["ibge_code"][twice.index[twice][0]],
            )
        )
    return table


def read_town_table(
    path: Source, *needed: str, known: "pd.Series[str] | None" = None, choices: Choices = None
) -> pd.DataFrame:
    """`towns_of` by seven-digit code. Rows without one are matched to ``known``, names by code."""
    sheet = read_sheet(path, "population" if "population" in needed else "towns", choices)
    for name in needed:
        sheet.heading(name)
    table = towns_of(sheet)
    codes = codes_of(table["text"])
    if known is not None and (is_name := np.isnan(codes)).any():
        places = positions_of_towns(table["text"][is_name], TownIndex(known.index, known), path)
        codes[is_name] = np.where(places < 0, np.nan, known.index[places])
    if np.isnan(codes).all():
        raise InputError(Message("towns.no_ibge_codes", path=path))
    strays = table["text"][np.isnan(codes)]
    notify("towns_unknown", count=len(strays), file=path.name, examples=examples(strays))
    sheet.reading.left_out.update({"unknown_town": len(strays)} if len(strays) else {})
    table = by_code(table, codes, path).dropna(subset="ibge_code")
    return table.astype({"ibge_code": int}).set_index("ibge_code")


def read_polygons(
    path: Source, layer: str | None = None, crs: str | None = None, choices: Choices = None
) -> gpd.GeoDataFrame:
    """``geometry`` and, if the file has it, ``name``, by seven-digit code."""
    polygons = read_layer(path, layer=layer, crs=crs)
    headings = Headings(
        list(map(str, polygons.columns.drop("geometry"))), "", KINDS["towns"], choices
    )
    found = [codes_of(polygons[each].map(str)) for each in headings.candidates("town_code")]
    if not (found := [codes for codes in found if not np.isnan(codes).all()]):
        raise InputError(
            Message(
                "towns.no_column_ibge_codes",
                path=path,
                listing=headings.listing,
                option=headings.option("town_code"),
            )
        )
    is_coded = ~np.isnan(codes := found[0])
    notify("polygons_without_code", count=int((~is_coded).sum()), file=path.name)
    names = {"name": polygons[named[0]]} if (named := headings.candidates("town_name")) else {}
    table = gpd.GeoDataFrame(polygons[["geometry"]].assign(ibge_code=codes, **names)[is_coded])
    table["ibge_code"] = table["ibge_code"].astype(int)
    if table["ibge_code"].duplicated().any():  # a town's islands as rows of their own
        return table.dissolve("ibge_code")
    return table.set_index("ibge_code")
