"""Brazil's towns, for files that give only a name or only a code."""

import functools
import math
import re
from collections import Counter
from collections.abc import Iterable
from importlib import resources

import pandas as pd

from geo_dengue.base.arrays import Floats
from geo_dengue.brazil.town_names import TownIndex, examples, full_code, state_code, state_of
from geo_dengue.language.errors import DownloadError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify, quietly
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources import ibge
from geo_dengue.sources.town_tables import read_town_table


@functools.cache
def shipped_towns() -> pd.DataFrame:
    """Return every town's ``name``, ``population``, ``latitude`` and ``longitude``, by code.

    The names are IBGE's. The rest is from GeoNames, and is missing for a few towns.
    """
    with (resources.files(__package__) / "towns.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, index_col="code")


def _census(*, offline: bool) -> pd.DataFrame:
    """Return ``name`` and ``population`` by code, or an empty table if none can be had."""
    try:
        path = ibge.find_population(None) or ibge.download_population(None, offline=offline)
    except DownloadError:
        return pd.DataFrame({"name": [], "population": []})
    with quietly():  # it is not the file in question
        return read_town_table(path, "population").reindex(columns=["name", "population"])


def known_towns(*, offline: bool) -> pd.DataFrame:
    """Return every town's ``name`` and ``population`` by code, and whether that ``is_rough``.

    A table in a data folder, or IBGE's census, comes before the figures that ship. A name that it
    has means its town, and no namesake that it lacks.
    """
    census = _census(offline=offline).replace("", None)
    shipped = shipped_towns()
    names = shipped["name"].mask(shipped["name"].isin(census["name"]))
    towns = census.reindex(shipped.index.union(census.index.astype(int)))
    population = towns["population"].astype(float)
    return pd.DataFrame(
        {
            "name": towns["name"].astype(object).fillna(names).fillna(""),
            "population": population.fillna(shipped["population"]),
            "is_rough": population.isna(),
        }
    )


def populations_of(codes: Iterable[int], known: pd.DataFrame) -> Floats:
    """Return the towns' residents, or NaN, with a warning for figures that are not the census's."""
    towns = known.reindex(list(codes))
    is_rough = towns["is_rough"].eq(True) & towns["population"].notna()
    notify(
        "population_rough", count=int(is_rough.sum()), examples=examples(towns["name"][is_rough])
    )
    return towns["population"].to_numpy(float)


def town_code(text: str, where: str) -> int:
    """Return the code of a town that is given by its code or its name, with or without its state.

    >>> {town_code(text, "--town") for text in ("porto ferreira/sp", "Porto Ferreira", "354070")}
    {3540705}
    """
    code = full_code(text)
    if code:
        return code
    known = known_towns(offline=True)
    return int(known.index[TownIndex(known.index, known["name"]).require(text, where)])


def town_label(code: int) -> str:
    """Return the town's name and state, or its code if it is not known."""
    name = shipped_towns()["name"].get(code)
    return f"{name}/{state_of(code)}" if name else str(code)


def towns_near(latitude: float, longitude: float) -> list[int]:
    """Return the codes of the towns whose seats are within about 200 km, the nearest first."""
    towns = shipped_towns()
    east = (towns["longitude"] - longitude) * math.cos(math.radians(latitude))
    degrees = (east**2 + (towns["latitude"] - latitude) ** 2) ** 0.5
    return list(degrees[degrees < 2].sort_values().index)


def identify(
    texts: "pd.Series[str]", known: pd.DataFrame, path: Source, state: str | None = None
) -> pd.DataFrame:
    """``ibge_code`` and ``name`` for each text. Names are sought in ``state``; without one, in the
    state that holds nine in ten of them, if there is such a state."""
    firsts = texts.drop_duplicates()
    names = [text for text in firsts if text and not full_code(text)]
    index, only = TownIndex(known.index, known["name"]), state_code(state) if state else None
    if len(names) > 3 and not state:
        tally = Counter(s for name in names for s in index.states_with(name))
        only = next((s for s, count in tally.most_common(1) if count >= 0.9 * len(names)), None)
    if only:
        known = known[known.index // 100_000 == only]
        index = TownIndex(known.index, known["name"])
    found = {}
    for line, text in firsts.items():
        place = index.find(text, Message("towns.line", path=path, line=line)) if text else None
        written = re.sub(r"^\d{6,7}(\.0)?\W*", "", text)
        found[text] = (
            (full_code(text), written)
            if place is None
            else (known.index[place], known["name"].iloc[place])
        )
    strays = [text for text, (code, _) in found.items() if text and code is None]
    notify("towns_uncoded", count=len(strays), file=path.name, examples=examples(strays))
    table = pd.DataFrame(list(found.values()), list(found), ["ibge_code", "name"])
    return table.astype({"ibge_code": "Int64"}).reindex(texts).set_axis(texts.index)
