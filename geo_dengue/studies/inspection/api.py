"""The ``inspect`` job: any table that the product takes, as it will be read."""

import functools
import logging

import numpy as np
import pandas as pd
from epiweeks import Week

from geo_dengue.brazil.town_names import TownIndex
from geo_dengue.inputs.options.declaring import choices_of, takes
from geo_dengue.language.errors import require_choice
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import collecting
from geo_dengue.scenarios.memory_table import source_of
from geo_dengue.sources import flows, layers, surveys
from geo_dengue.sources.cases import Records, records_of
from geo_dengue.sources.gazetteer import identify, known_towns
from geo_dengue.sources.points import sheets_of_points
from geo_dengue.sources.tables.finding import longest, read_sheets
from geo_dengue.sources.tables.sheet import Sheet
from geo_dengue.sources.town_tables import by_code, town_texts, towns_of
from geo_dengue.sources.weather import weather_of
from geo_dengue.studies.inspection.options import InspectOptions

_log = logging.getLogger(__name__)
# In the order in which they are tried, since a table of cases may carry weather or populations.
_KINDS = ["traps", "larvae", "cases", "weather", "flows", "population", "towns"]


def _label(start: pd.Timestamp, period: str) -> str:
    if period == "week":
        return "{}-W{:02}".format(*Week.fromdate(start.date()).weektuple())
    return str(start.strftime("%Y-%m" if period == "month" else "%Y"))


def _cases(records: Records, towns: pd.DataFrame) -> pd.DataFrame:
    rows, days = np.broadcast_arrays(np.arange(len(towns))[:, None], records.starts)
    which, starts = pd.factorize(pd.Series(days.ravel()))
    labels = pd.array([_label(start, records.period) for start in starts], dtype=str)
    columns = {"cases": records.counts, **(records.extras or {})}
    table = towns.iloc[rows.ravel()].assign(
        period=labels.take(which), **{name: values.ravel() for name, values in columns.items()}
    )
    first_seen = table.groupby(["ibge_code", "name"], sort=False, dropna=False).ngroup()
    return table.iloc[np.lexsort((days.ravel(), first_seen))]


def _tidy(kind: str, sheets: list[Sheet], options: InspectOptions) -> pd.DataFrame:
    if kind == "weather":
        return weather_of(longest(sheets))
    if kind == "traps":
        table = surveys.traps_of(longest(sheets))
        return table.assign(
            date=table["date"].dt.date.astype(object).where(table["date"].notna(), None)
        )
    known = known_towns(offline=options.offline)
    towns = functools.partial(identify, known=known, path=sheets[0].path, state=options.state)
    if kind == "cases":
        records = records_of(sheets, TownIndex(known.index, known["name"]))
        return _cases(records, towns(records.towns))
    sheet = longest(sheets)
    if kind == "flows":
        table = flows.listed(sheet)
        ends = {end: towns(table[end]) for end in flows.ENDS}
        columns = {f"{end}_code": each["ibge_code"] for end, each in ends.items()}
        columns |= {end: each["name"] for end, each in ends.items()}
        return pd.DataFrame(columns).assign(flow=table["flow"])
    if kind == "larvae":
        return towns(town_texts(sheet)).join(surveys.larval_indices_of(sheet))
    table = towns_of(sheet)
    found = towns(table["text"])
    if "name" not in table:
        table.insert(0, "name", found["name"])
    return by_code(table, found["ibge_code"].to_numpy(float, na_value=np.nan), sheet.path)


@takes(InspectOptions)
def inspect(options: InspectOptions) -> pd.DataFrame:
    """The file as a tidy table. ``attrs["kind"]`` says what it was taken for, and
    ``attrs["tables"]`` which column became which quantity and which rows were left out."""
    require_choice(Message("inspection_study.kind"), options.kind or "cases", _KINDS)
    path, choices = source_of(options.file, "file"), choices_of(options.column)
    kinds = [options.kind] if options.kind else _KINDS
    with collecting() as logbook:
        read = sheets_of_points if layers.holds_points(path) else read_sheets
        sheets = read(path, kinds, choices)
        kind = max(sheets, key=len).reading.kind
        table = _tidy(kind, [each for each in sheets if each.reading.kind == kind], options)
    for reading in logbook.tables.values():
        for line in reading.lines():
            _log.info(line)
    table = table.reset_index(drop=True)
    table.attrs = {"kind": kind, "tables": logbook.summary()["tables"]}
    return table
