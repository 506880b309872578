"""What each kind of table holds and how each publisher lays it out, from the files beside this."""

import contextlib
import functools
import math
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import resources
from typing import Any, NamedTuple

from geo_dengue.base.text import fold


def _declared(name: str) -> dict[str, Any]:
    return tomllib.loads((resources.files(__package__) / f"{name}.toml").read_text("utf-8"))


_KINDS = _declared("kinds")


@functools.lru_cache(maxsize=20_000)
def words_of(heading: str) -> str:
    """
    >>> words_of("TempBulboSeco"), words_of("Umidade (%)"), words_of("Temp (Â°C)")
    ('temp bulbo seco', 'umidade percent', 'temp c')
    """
    with contextlib.suppress(UnicodeError):
        heading = heading.encode("cp1252").decode()
    return fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading).replace("%", " percent "))


def _without(pattern: str, words: str) -> str:
    return " ".join(re.sub(rf"\b(?:{pattern})\b", " ", words).split()) if pattern else words


class Unit(NamedTuple):
    name: str
    words: str
    scale: float = 1.0
    shift: float = 0.0
    hours: float | None = None


@dataclass(frozen=True)
class Quantity:
    name: str
    headings: Sequence[str]
    qualifiers: str = ""
    units: Sequence[Unit] = ()
    """The first is the one that values are converted to."""
    range: tuple[float, float] = (-math.inf, math.inf)
    counts: bool = False
    """Whether 1.234 is a thousand and more, and a printed total is its sum."""
    strict: bool = False
    """Whether one value out of range stops the run, instead of being a gap."""
    mistyped: bool = False
    """Whether a text that is no number is out of range too."""
    gaps: str = ""
    """Texts that mean "not measured", besides blanks."""
    unit_in_doubt: bool = False
    """Whether the range cannot tell its units apart."""

    def unit_in(self, text: str) -> Unit | None:
        words = words_of(text)
        return next((u for u in self.units if re.search(rf"\b(?:{u.words})\b", words)), None)

    def unit_named(self, text: str) -> Unit | None:
        return next((u for u in self.units if re.fullmatch(u.words, words_of(text))), None)

    def rank(self, heading: str) -> int | None:
        """Of the first entry that the whole heading matches."""
        words, unit = words_of(heading), self.unit_in(heading)
        plain = _without(_KINDS["connectives"], _without(unit.words if unit else "", words))
        forms = {words, plain, _without(self.qualifiers, plain)}
        return next(
            (
                r
                for r, each in enumerate(self.headings)
                if any(re.fullmatch(each, f) for f in forms)
            ),
            None,
        )

    def resembles(self, heading: str) -> bool:
        """Whether some word of the heading would be accepted alone."""
        return any(re.fullmatch(self.headings[0], word) for word in words_of(heading).split())


@dataclass(frozen=True)
class Kind:
    name: str
    quantities: Mapping[str, Quantity]
    needs: Sequence[Sequence[str]]
    telling: Sequence[str] = ()
    main: str | None = None
    """The quantity that a heading chosen without one is for."""
    flag: str | None = None
    """One that also chooses it."""
    megabytes: int | None = None
    """Its limit, if that is not the usual one."""


@dataclass(frozen=True)
class Layout:
    name: str = ""
    kind: str = ""
    headings: Sequence[str] = ()
    title: str = ""
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    parts: Mapping[str, str] = field(default_factory=dict)
    town_in_title: str = ""
    utc: bool = False
    rows_share_a_day: bool = False

    def fits(self, headings: Iterable[str], title: str) -> bool:
        words = [words_of(heading) for heading in headings]
        return bool(re.search(self.title, title)) and all(
            any(re.fullmatch(pattern, each) for each in words) for pattern in self.headings
        )


def _kind(name: str, shared: Sequence[str] = (), **keys: Any) -> Kind:
    tables = [*(_KINDS["shared"][group] for group in shared), keys.pop("quantities", {})]
    quantities = {}
    for key, each in (item for table in tables for item in table.items()):
        units = [Unit(n, **u) for n, u in _KINDS["units"].get(each.get("units"), {}).items()]
        quantities[key] = Quantity(key, **each | {"units": units})
    return Kind(name, quantities, **keys)


KINDS = {name: _kind(name, **keys) for name, keys in _KINDS["kinds"].items()}
LAYOUTS = [Layout(**keys) for keys in _declared("layouts")["layouts"]]
