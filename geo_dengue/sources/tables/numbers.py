"""Numbers as they are typed, with either decimal mark."""

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats
from geo_dengue.sources.tables.schema import Quantity

BLANK = (
    r"|na|n/a|n/d|nd|s/d|s/i|nan|null|none|<na>|\.{2,3}|\*+|#.*[!?ad]|falha|sem (dados?|informa\S+)"
)
_MISSING = (-9999, -999, -999.9, -99.9, -9999.9)
_GROUPED = {".": r"-?[1-9]\d{0,2}(\.\d{3})+(,\d+)?", ",": r"-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?"}
_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?"
_NEVER_GROUPED = 2000


def _decimal_mark(texts: "pd.Series[str]", counts: bool, separator: str) -> str:
    """The mark that some value cannot have as a thousands separator. Failing one, counts have no
    decimals, and other numbers follow the separator: a comma goes with a semicolon."""
    for mark, other in (",.", ".,"):
        marked = texts[texts.str.contains(mark, regex=False)]
        if not marked.str.fullmatch(_GROUPED[mark]).all():
            return mark if marked.str.contains(f"[{mark}][^{other}]*$").any() else other
    if counts and texts.str.contains("[.,]").any():
        return "," if texts.str.fullmatch(_GROUPED["."]).any() else "."
    return "," if separator == ";" else "."


def numbers_of(texts: "pd.Series[str]", quantity: Quantity, separator: str = "") -> Floats:
    """NaN for a gap, and infinity for a text that is no number. Footnote marks are dropped, and a
    dash is zero unless it is one of the quantity's gaps."""
    which, distinct = pd.factorize(texts)
    texts = pd.Series(distinct, dtype=str).str.replace("[−–—]", "-", regex=True)
    if texts.str.contains("[０-９]").any():
        texts = texts.str.normalize("NFKC")
    plain = texts.str.lower().str.replace("ã", "a")
    is_blank = plain.str.fullmatch(f"(?:{BLANK}|{quantity.gaps})").to_numpy(bool)
    texts = texts.mask(is_blank, "").replace("-", "0" if quantity.counts else "")
    is_blank = (texts == "").to_numpy(bool)
    texts = texts.str.replace("[\\s\xa0\u202f']|\\([\\d*]+\\)$", "", regex=True)
    if quantity.range[1] <= _NEVER_GROUPED:
        texts = texts.str.replace(",", ".")
    else:
        mark = _decimal_mark(texts, quantity.counts, separator)
        other = "." if mark == "," else ","
        texts = texts.mask(texts.str.fullmatch(_GROUPED[other]), texts.str.replace(other, ""))
        texts = texts.mask(texts.str.contains(other, regex=False), "?").str.replace(mark, ".")
    values = texts.where(texts.str.fullmatch(_NUMBER), "inf").astype(float).to_numpy()
    return np.where(is_blank | np.isin(values, _MISSING), np.nan, values)[which]
