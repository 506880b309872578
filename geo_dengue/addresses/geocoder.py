"""This module chooses each address's street by its name and neighbourhood, or none if in doubt."""

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from geo_dengue.addresses.directory import MOST_COST, Directory, Neighbourhoods, Stretch
from geo_dengue.addresses.numbering import Position, position_from_number
from geo_dengue.addresses.spelling import (
    Street,
    number_from_text,
    readings_from_text,
    restore_accents,
)
from geo_dengue.base.arrays import Floats

# Metres from the typed neighbourhood, and their costs. Clerks often name the one next door.
_METRES = (60, 400, 1200, 2500)
_COSTS = (0.0, 0.5, 1.2, 2.4)
_SAME_POSTCODE = -0.5
_NO_NEIGHBOURHOOD = 0.9
_CUT_SHORT = 0.5  # for a reading of the field that leaves out what may be part of a name
_MARGIN = 0.45  # candidates whose costs differ by less are tied
NOWHERE = Position("none", np.full((1, 2), np.nan))


class Address(NamedTuple):
    """An address holds the four fields as they were typed."""

    street: str
    house_number: str
    neighbourhood: str
    postcode: str


class Match(NamedTuple):
    """A match says where an address is, and on which street if one was found."""

    place: Position
    street: str = ""
    """As the directory spells it."""
    candidates: Sequence[str] = ()
    """For an address that was not put on a street."""


class _Candidate(NamedTuple):
    """A candidate is a stretch of street that an address may be on, with the cost of that."""

    cost: float
    street: int
    stretch: Stretch
    number: int | None
    """From the street's field."""


def _is_distinctive(street: Street) -> bool:
    """Return whether another street, which the map lacks, is unlikely to have the same name."""
    return (
        len(street.words) > 1
        and len(street.key) >= 11
        and street.words[0] not in {"sao", "santa", "santo", "nosa"}
    )


def _cheapest_tied(ranked: Sequence[_Candidate]) -> list[_Candidate]:
    """Return the stretches tied with the first, each once; none if the first costs too much."""
    if not ranked or ranked[0].cost > MOST_COST:
        return []
    tied = [each for each in ranked if each.cost < ranked[0].cost + _MARGIN]
    by_stretch = {id(each.stretch): each for each in reversed(tied)}  # the cheapest stays
    return sorted(by_stretch.values(), key=lambda each: each.cost)


def _has_number_near(stretch: Stretch, number: int) -> bool:
    """Return whether the stretch has a house number within 60 of this one."""
    known = stretch.numbers[stretch.numbers > 0]
    return bool((np.abs(known - number) <= 60).any())


class _StreetSearch:
    """This matches addresses in one directory. ``texts`` are all their street fields.

    In its methods, ``within`` holds the indices of the neighbourhoods that the address may name.
    """

    def __init__(
        self, directory: Directory, neighbourhoods: Neighbourhoods, texts: set[str]
    ) -> None:
        self._directory = directory
        self._neighbourhoods = neighbourhoods
        self._readings = {text: readings_from_text(text) for text in texts}
        typed = (street for readings in self._readings.values() for street, _ in readings)
        self._shortlists = directory.shortlists(typed)
        self._metres: dict[tuple[int, tuple[int, ...]], Floats] = {}

    def _distances(self, stretch: Stretch, within: tuple[int, ...], *, of_all: bool) -> Floats:
        """Return the metres to the neighbourhoods from all the stretch's points, or its outline."""
        points = stretch.points if of_all else stretch.outline
        key = id(points), within
        if key not in self._metres:
            self._metres[key] = self._neighbourhoods.distances(within, points)
        return self._metres[key]

    def _location_cost(
        self, typed: Street, stretch: Stretch, within: tuple[int, ...], postcode: int
    ) -> float:
        """Return the cost of where a stretch lies, given the typed neighbourhood and postcode."""
        if postcode and postcode in stretch.postcodes:
            return _SAME_POSTCODE
        if not within:
            return _NO_NEIGHBOURHOOD
        metres = self._distances(stretch, within, of_all=False).min()
        cost = float(np.interp(metres, _METRES, _COSTS))
        if cost == _COSTS[-1]:  # far away, only a distinctive name is believed
            cost += -0.3 if _is_distinctive(typed) else 0.3
        return cost

    def _candidates(
        self, text: str, within: tuple[int, ...], postcode: int
    ) -> Iterator[_Candidate]:
        """Yield the stretches that a street field may mean, from its longest reading down."""
        name_cost_to_beat = MOST_COST
        cut_cost = 0.0
        for typed, number in reversed(self._readings[text]):
            for name_cost, street in self._shortlists[typed]:
                name_cost += cut_cost
                if name_cost >= name_cost_to_beat + _MARGIN:
                    continue
                for stretch in self._directory.stretches[street]:
                    cost = name_cost + self._location_cost(typed, stretch, within, postcode)
                    name_cost_to_beat = min(name_cost_to_beat, cost - _SAME_POSTCODE)
                    yield _Candidate(cost, street, stretch, number)
            if self._shortlists[typed]:
                cut_cost = _CUT_SHORT

    def _telling_postcode(self, text: str) -> int:
        """Return the typed postcode as a number, or 0 if it does not narrow down the street."""
        digits = "".join(filter(str.isdecimal, text.removesuffix(".0")))
        postcode = int(digits[:9] or 0)
        return postcode if postcode in self._directory.telling_postcodes else 0

    def _is_one_local_street(self, tied: Sequence[_Candidate], within: tuple[int, ...]) -> bool:
        """Return whether these are all stretches of one street, near the typed neighbourhood."""
        if not within or len({each.street for each in tied}) != 1:
            return False
        metres = [self._distances(each.stretch, within, of_all=False).min() for each in tied]
        return bool(max(metres) <= _METRES[1])

    def _suggestions(self, text: str, ranked: Sequence[_Candidate]) -> list[str]:
        """Return up to three names for a person to choose from."""
        names = [each.stretch.name for each in ranked]
        if self._readings[text] and len(set(names)) < 3:
            shortest_reading, _ = self._readings[text][0]
            names += self._directory.suggestions(shortest_reading)
        return list(dict.fromkeys(names))[:3]

    def match(self, address: Address, within: tuple[int, ...]) -> Match:
        """Return the address's position and street, or only suggestions if there is a doubt."""
        postcode = self._telling_postcode(address.postcode)
        candidates = self._candidates(address.street, within, postcode)
        ranked = sorted(candidates, key=lambda each: each.cost)
        best = _cheapest_tied(ranked)
        if not best:
            return Match(NOWHERE, "", self._suggestions(address.street, ranked))
        number = number_from_text(address.house_number) or best[0].number
        if len(best) > 1 and number:  # a long street with gaps in it, or namesakes of other lengths
            fitting = [each for each in best if _has_number_near(each.stretch, number)]
            if len(fitting) == 1 and fitting[0].street == best[0].street:
                best = fitting
        if len(best) > 1 and not self._is_one_local_street(best, within):
            return Match(NOWHERE, "", self._suggestions(address.street, ranked))
        positions = [self._position(each.stretch, number, within, postcode) for each in best]
        if len(positions) == 1:
            return Match(positions[0], best[0].stretch.name)
        points = np.concatenate([position.points for position in positions])
        return Match(Position("street", points), best[0].stretch.name)

    def _position(
        self, stretch: Stretch, number: int | None, within: tuple[int, ...], postcode: int
    ) -> Position:
        """Return the number's position on a stretch, preferring its postcode or neighbourhood."""
        is_local = (stretch.postcodes == postcode) & bool(postcode)
        if within and not is_local.any():
            metres = self._distances(stretch, within, of_all=True)
            reach = _METRES[0] if metres.min() <= _METRES[0] else metres.min() + 300
            is_local = metres <= reach
        return position_from_number(number, stretch.numbers, stretch.points, is_local)


def match_addresses(
    addresses: pd.DataFrame, directories: Sequence[Directory], neighbourhoods: Neighbourhoods
) -> list[Match]:
    """Return each row's match in the first directory with its street, or else its neighbourhood."""
    restored = restore_accents([*addresses["street"], *addresses["neighbourhood"]])
    columns = (addresses[name].tolist() for name in Address._fields)
    rows = [
        Address(restored[street], number, restored[neighbourhood], postcode)
        for street, number, neighbourhood, postcode in zip(*columns, strict=True)
    ]
    within = functools.cache(neighbourhoods.find)
    matches = dict.fromkeys(rows, Match(NOWHERE))
    for directory in directories:
        unmatched = [address for address, match in matches.items() if not match.street]
        search = _StreetSearch(directory, neighbourhoods, {address.street for address in unmatched})
        for address in unmatched:
            match = search.match(address, within(address.neighbourhood))
            candidates = matches[address].candidates or match.candidates
            matches[address] = match._replace(candidates=candidates)
    for address, match in matches.items():
        if match.street:
            continue
        places = within(address.neighbourhood)
        if len(places) == 1:
            position = Position("neighbourhood", neighbourhoods.points[places[0]])
            matches[address] = match._replace(place=position)
    return [matches[address] for address in rows]
