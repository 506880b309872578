"""Which heading is which quantity: the user's choice, else the layout's, else the schema's."""

import re
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from geo_dengue.base.text import closest, fold
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, joined
from geo_dengue.sources.tables.schema import KINDS, LAYOUTS, Kind, Layout, Unit, words_of

Choices: TypeAlias = Mapping[str, str] | None
"""Headings by ``quantity`` or ``kind.quantity``. A unit may follow a heading, in brackets."""


def with_main(choices: Choices, kind: str, heading: str | None) -> Choices:
    """With ``heading``, if there is one, chosen for the kind's counts."""
    return {**(choices or {}), f"{kind}.{KINDS[kind].main}": heading} if heading else choices


def _check(choices: Mapping[str, str]) -> None:
    known = [f"{kind.name}.{name}" for kind in KINDS.values() for name in kind.quantities]
    for key in choices:
        if key and not any(key in (each, each.partition(".")[2]) for each in known):
            raise InputError(
                Message(
                    "tables.column_no",
                    key=key,
                    closest=joined(Message("words.or"), closest(key, known)) or "weather.rain_mm",
                )
            )


class Headings:
    """A row of a table, taken as the headings of one kind."""

    def __init__(self, row: Sequence[str], title: str, kind: Kind, choices: Choices) -> None:
        _check(choices := choices or {})
        self.row, self.kind = [heading for heading in row if heading], kind
        fitting = (each for each in LAYOUTS if each.kind == kind.name and each.fits(row, title))
        self.layout = next(fitting, Layout())
        self.chosen = {
            name: choices[key]
            for name in kind.quantities
            for key in [*[""] * (name == kind.main), name, f"{kind.name}.{name}"]
            if key in choices
        }
        self._found: dict[str, list[str]] = {}

    def _named(self, text: str) -> list[str]:
        exact = [heading for heading in self.row if heading == text]
        return exact or [heading for heading in self.row if fold(heading) == fold(text)]

    def choice(self, name: str) -> tuple[list[str], Unit | None]:
        """What the user's choice for a quantity names, and the unit that it states."""
        text, quantity = self.chosen[name], self.kind.quantities[name]
        if (found := self._named(text)) or not (split := re.fullmatch(r"(.+?) *\(([^(]+)\)", text)):
            return found, None
        if unit := quantity.unit_named(split[2]):
            return self._named(split[1]), unit
        return [], None

    def _candidates(self, name: str) -> list[str]:
        if name in self.chosen:
            return self.choice(name)[0]
        taken = {heading for other in self.chosen for heading in self.choice(other)[0]}
        free = [heading for heading in self.row if heading not in taken]
        if (patterns := self.layout.columns.get(name)) is not None:
            tiers = ([h for h in free if re.fullmatch(each, words_of(h))] for each in patterns)
            return next(filter(None, tiers), [])
        ranks = [(self.kind.quantities[name].rank(heading), heading) for heading in free]
        best = min((rank for rank, _ in ranks if rank is not None), default=-1)
        return [heading for rank, heading in ranks if rank == best]

    def candidates(self, name: str) -> list[str]:
        if name not in self._found:
            self._found[name] = self._candidates(name)
        return self._found[name]

    def has(self, *names: str) -> bool:
        """Whether there is a candidate for any of them."""
        return any(map(self.candidates, names))

    @property
    def lacking(self) -> list[Sequence[str]]:
        return [names for names in self.kind.needs if not self.has(*names)]

    @property
    def listing(self) -> str:
        return ", ".join(dict.fromkeys(self.row[:30])) + ", …" * (len(self.row) > 30)

    def option(self, name: str, heading: str = "HEADING") -> str:
        other = (
            Message("tables.or", flag=self.kind.flag)
            if self.kind.flag and name == self.kind.main
            else ""
        )
        return f'--column "{self.kind.name}.{name}={heading}"{other}'
