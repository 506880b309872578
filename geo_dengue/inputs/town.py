"""A list of cases says which town a run is about, and must agree with the user's choice."""

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats
from geo_dengue.brazil.town_names import TownIndex
from geo_dengue.inputs.cases import Cases
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.gazetteer import known_towns
from geo_dengue.sources.town_tables import codes_of

_LEAST_SHARE = 0.2  # of the rows of a list's commonest town, that its own town must have


def towns_of_rows(cases: Cases) -> Floats:
    """Return the code of the town where each row lives, or NaN if it does not say for sure."""
    texts = cases.table["town"]
    codes = codes_of(texts)
    is_name = np.isnan(codes) & texts.str.contains("[A-Za-z]")
    if is_name.any():
        known = known_towns(offline=True)
        index = TownIndex(known.index, known["name"])
        for text in texts[is_name].unique():
            if len(index.states_with(text)) != 1:
                continue
            row = index.find(text, Message("cases.the_list"))
            if row is not None:
                codes[texts == text] = known.index[row]
    return codes


def commonest_town(codes: Floats) -> int | None:
    """Return the code that most rows have, if any has one."""
    commonest = pd.Series(codes).mode()
    return int(commonest.iloc[0]) if len(commonest) else None


def require_cases_of(town: int, named_by: str | Source, codes: Floats, file: Source) -> None:
    """Refuse a list that has hardly any cases of the town that an option or a file names."""
    listed = commonest_town(codes)
    if listed and (codes == town).sum() < _LEAST_SHARE * (codes == listed).sum():
        raise InputError(
            Message("cases.list_of_another_town", path=file, own=listed, value=named_by, town=town)
        )
