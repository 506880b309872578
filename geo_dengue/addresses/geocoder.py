"""Choosing each address's street by its name and its neighbourhood. A doubt leaves it unplaced."""

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from geo_dengue.addresses.directory import MOST_COST, Directory, Neighbourhoods, Stretch
from geo_dengue.addresses.numbering import Position, place_of
from geo_dengue.addresses.spelling import Street, number_of, readings_of, with_accents_restored
from geo_dengue.base.arrays import Floats

# Metres from the typed neighbourhood, and their costs. Clerks often name the one next door.
_METRES, _COSTS = (60, 400, 1200, 2500), (0.0, 0.5, 1.2, 2.4)
_NO_NEIGHBOURHOOD = 0.9
_CUT_SHORT = 0.5  # for a reading of the field that leaves out what may be part of a name
_MARGIN = 0.45
NOWHERE = Position("none", np.full((1, 2), np.nan))


class Address(NamedTuple):
    street: str
    house_number: str
    neighbourhood: str
    postcode: str


class Match(NamedTuple):
    place: Position
    street: str = ""
    """As the directory spells it."""
    candidates: Sequence[str] = ()
    """For an address that was not put on a street."""


class _Candidate(NamedTuple):
    cost: float
    street: int
    stretch: Stretch
    number: int | None
    """From the street's field."""


def _is_distinctive(street: Street) -> bool:
    """Whether another street, which the map lacks, is unlikely to have the same name."""
    return (
        len(street.words) > 1
        and len(street.key) >= 11
        and street.words[0] not in {"sao", "santa", "santo", "nosa"}
    )


class _Search:
    def __init__(
        self, directory: Directory, neighbourhoods: Neighbourhoods, texts: set[str]
    ) -> None:
        self._directory, self._neighbourhoods = directory, neighbourhoods
        self._readings = {text: readings_of(text) for text in texts}
        typed = (street for readings in self._readings.values() for street, _ in readings)
        self._shortlists = directory.shortlists(typed)
        self._metres: dict[tuple[int, tuple[int, ...]], Floats] = {}

    def _distances(self, stretch: Stretch, within: tuple[int, ...], *, of_all: bool) -> Floats:
        points = stretch.points if of_all else stretch.outline
        if (key := (id(points), within)) not in self._metres:
            self._metres[key] = self._neighbourhoods.distances(within, points)
        return self._metres[key]

    def _candidates(
        self, text: str, within: tuple[int, ...], postcode: int
    ) -> Iterator[_Candidate]:
        least, longer = MOST_COST, 0.0
        for typed, number in reversed(self._readings[text]):
            cut, longer = longer, _CUT_SHORT if self._shortlists[typed] else longer
            for name_cost, street in self._shortlists[typed]:
                name_cost += cut
                for stretch in (
                    self._directory.stretches[street] if name_cost < least + _MARGIN else ()
                ):
                    if postcode and postcode in stretch.postcodes:
                        cost = -0.5
                    elif not within:
                        cost = _NO_NEIGHBOURHOOD
                    else:
                        metres = self._distances(stretch, within, of_all=False).min()
                        cost = float(np.interp(metres, _METRES, _COSTS))
                        cost += (
                            0.3 * (cost == _COSTS[-1]) * (1 if not _is_distinctive(typed) else -1)
                        )
                    least = min(least, name_cost + cost + 0.5)
                    yield _Candidate(name_cost + cost, street, stretch, number)

    def match(self, address: Address, within: tuple[int, ...]) -> Match:
        digits = "".join(filter(str.isdecimal, address.postcode.removesuffix(".0")))
        postcode = int(digits[:9] or 0)
        postcode *= postcode in self._directory.telling_postcodes
        ranked = sorted(
            self._candidates(address.street, within, postcode), key=lambda each: each.cost
        )
        tied = {id(c.stretch): c for c in ranked[::-1] if c.cost < ranked[0].cost + _MARGIN}
        best = (
            sorted(tied.values(), key=lambda each: each.cost)
            if ranked and ranked[0].cost <= MOST_COST
            else []
        )
        number = number_of(address.house_number) or (best[0].number if best else None)
        if len(best) > 1 and number:  # a long street with gaps in it, or namesakes of other lengths
            fitting = [
                c
                for c in best
                if np.abs(c.stretch.numbers[c.stretch.numbers > 0] - number).min(initial=999) <= 60
            ]
            best = fitting if len(fitting) == 1 and fitting[0].street == best[0].street else best
        is_local = bool(within) and all(
            self._distances(c.stretch, within, of_all=False).min() <= _METRES[1] for c in best
        )
        if not best or (len(best) > 1 and not (is_local and len({c.street for c in best}) == 1)):
            names = [each.stretch.name for each in ranked]
            for typed, _ in self._readings[address.street][:1]:
                names += self._directory.suggestions(typed) if len({*names}) < 3 else []
            return Match(NOWHERE, "", list(dict.fromkeys(names))[:3])
        places = [self._place(each.stretch, number, within, postcode) for each in best]
        if len(places) > 1:
            places = [Position("street", np.concatenate([each.points for each in places]))]
        return Match(places[0], best[0].stretch.name)

    def _place(
        self, stretch: Stretch, number: int | None, within: tuple[int, ...], postcode: int
    ) -> Position:
        is_local = (stretch.postcodes == postcode) & bool(postcode)
        if within and not is_local.any():
            metres = self._distances(stretch, within, of_all=True)
            is_local = metres <= (_METRES[0] if metres.min() <= _METRES[0] else metres.min() + 300)
        return place_of(number, stretch.numbers, stretch.points, is_local)


def matches_of(
    addresses: pd.DataFrame, directories: Sequence[Directory], neighbourhoods: Neighbourhoods
) -> list[Match]:
    """For each row, from the first directory that has its street, or else its neighbourhood."""
    restored = with_accents_restored([*addresses["street"], *addresses["neighbourhood"]])
    columns = (addresses[name].tolist() for name in Address._fields)
    rows = [
        Address(restored[street], number, restored[neighbourhood], postcode)
        for street, number, neighbourhood, postcode in zip(*columns, strict=True)
    ]
    within = functools.cache(neighbourhoods.find)
    found = dict.fromkeys(rows, Match(NOWHERE))
    for directory in directories:
        left = [address for address, match in found.items() if not match.street]
        search = _Search(directory, neighbourhoods, {address.street for address in left})
        for address in left:
            match = search.match(address, within(address.neighbourhood))
            found[address] = match._replace(
                candidates=found[address].candidates or match.candidates
            )
    for address, match in found.items():
        if not match.street and len(places := within(address.neighbourhood)) == 1:
            found[address] = match._replace(
                place=Position("neighbourhood", neighbourhoods.points[places[0]])
            )
    return [found[address] for address in rows]
