"""This module holds a town's streets and neighbourhoods as named sets of points, in metres."""

import functools
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from rapidfuzz import fuzz, process
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from geo_dengue.addresses.likeness import numbers_in, unlikeness
from geo_dengue.addresses.spelling import Street, neighbourhood_key, street_from_name
from geo_dengue.base.arrays import Floats, Integers, Mask

MOST_COST = 2.6
"""A match that costs more than this is not taken."""
_LONGEST_GAP = 300.0  # metres; beyond it, the same name is another street
_CELL = 40.0  # metres; a street's outline has one point in each cell
_SHORTLIST = 8
_NAMES_AT_ONCE = 2000  # bounds the memory of the table of scores


def _rows_by_label(labels: Integers) -> list[Integers]:
    """Return, for each distinct label in rising order, the rows that have it."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def _join_into_stretches(xy: Floats, street: Integers) -> tuple[Integers, Mask]:
    """Return each point's connected stretch of street, and whether it is in the outline."""
    cells = pd.DataFrame(xy // _CELL).assign(street=street)
    cell = cells.groupby(list(cells.columns), sort=False).ngroup().to_numpy()
    is_outline = ~cells.duplicated().to_numpy()
    # A third coordinate keeps different streets too far apart to be joined.
    nodes = np.column_stack([xy, 10 * _LONGEST_GAP * street])[is_outline]
    first, second = KDTree(nodes).query_pairs(_LONGEST_GAP, output_type="ndarray").T
    links = coo_array((np.ones(len(first), bool), (first, second)), (len(nodes), len(nodes)))
    _, stretch_of_cell = connected_components(links, directed=False)
    return stretch_of_cell[cell], is_outline


class Neighbourhoods:
    """This finds a town's neighbourhoods by name. ``points`` holds the points of each."""

    def __init__(self, names: Sequence[str], points: Sequence[Floats]) -> None:
        parts = defaultdict(list)
        for name, each in zip(names, points, strict=True):
            parts[neighbourhood_key(name)].append(each)
        parts.pop((), None)
        self._keys = list(parts)
        self.points = [np.concatenate(each) for each in parts.values()]
        self._joined = ["".join(key) for key in self._keys]
        self.tree = functools.cache(lambda place: KDTree(self.points[place]))

    def has(self, name: str) -> bool:
        """Return whether a neighbourhood has this name, by sound."""
        return "".join(neighbourhood_key(name)) in self._joined

    def find(self, name: str) -> tuple[int, ...]:
        """Return the index of the one of that name; else of those with all its words, or a slip."""
        key = neighbourhood_key(name)
        if not key:
            return ()
        joined = "".join(key)
        if joined in self._joined:
            return (self._joined.index(joined),)
        longer = [place for place, other in enumerate(self._keys) if set(key) < set(other)]
        if longer:
            return tuple(longer) if len(longer) < 5 else ()
        near = process.extract(joined, self._joined, scorer=fuzz.ratio, score_cutoff=85, limit=3)
        nearest = [place for _, score, place in near if score > near[0][1] - 3]
        return tuple(place for place in nearest if numbers_in(self._keys[place]) == numbers_in(key))

    def distances(self, places: tuple[int, ...], points: Floats) -> Floats:
        """Return the metres from each point to the nearest of these neighbourhoods."""
        metres = [self.tree(place).query(points)[0] for place in places]
        return np.asarray(np.array(metres).min(axis=0))


class Stretch(NamedTuple):
    """A stretch is one connected street. Streets of the same name far apart are separate ones."""

    name: str
    points: Floats
    numbers: Integers
    """Of each point, rising; 0 where there is none."""
    postcodes: Integers
    outline: Floats
    """A few of its points, for distances."""


class Directory:
    """A directory finds the streets that a typed name may mean.

    ``points`` has ``street``, ``x`` and ``y``, and may have ``number`` and ``postcode``.
    """

    def __init__(self, points: pd.DataFrame) -> None:
        points = points.reindex(columns=["street", "x", "y", "number", "postcode"], fill_value=0)
        points = points.sort_values("number", kind="stable")
        spelling, names = pd.factorize(points["street"])
        streets = [street_from_name(name) for name in names.tolist()]
        by_sound = {street[:-1]: street for street in streets}  # all but the letters as spelt
        places = {sound: place for place, sound in enumerate(by_sound)}
        self.streets = list(by_sound.values())
        street = np.array([places[each[:-1]] for each in streets])[spelling]

        xy = points[["x", "y"]].to_numpy(float)
        stretch_labels, is_outline = _join_into_stretches(xy, street)
        numbers = points["number"].to_numpy(int)
        postcodes = points["postcode"].to_numpy(int)
        self.stretches: list[list[Stretch]] = [[] for _ in self.streets]
        for rows in _rows_by_label(stretch_labels):
            name = str(names[spelling[rows[0]]])
            outline = xy[rows[is_outline[rows]]]
            stretch = Stretch(name, xy[rows], numbers[rows], postcodes[rows], outline)
            self.stretches[street[rows[0]]].append(stretch)

        # A small town has one postcode for every street, which tells nothing.
        shared = pd.Series(street).groupby(postcodes).nunique()
        self.telling_postcodes = set(shared.index[shared <= 5]) - {0}
        self._by_key: dict[str, list[int]] = defaultdict(list)
        self._by_word: dict[str, list[int]] = defaultdict(list)
        for place, each in enumerate(self.streets):
            self._by_key[each.key].append(place)
            for word in {*each.words}:
                self._by_word[word].append(place)
        self._keys = list(self._by_key)

    def _sharing_words(self, typed: Street) -> set[int]:
        """Return the streets with two of the typed words, or one where either has only one."""
        shared = Counter(place for word in {*typed.words} for place in self._by_word.get(word, []))
        return {
            place
            for place, count in shared.items()
            if count > 1 or 1 in (len(typed.words), len(self.streets[place].words))
        }

    def shortlists(self, streets: Iterable[Street]) -> dict[Street, list[tuple[float, int]]]:
        """Return for each street the cost and index of those that it may be, likeliest first."""
        distinct = list(dict.fromkeys(streets))
        shortlists = {}
        for start in range(0, len(distinct), _NAMES_AT_ONCE):
            chunk = distinct[start : start + _NAMES_AT_ONCE]
            keys = [typed.key for typed in chunk]
            scores = process.cdist(
                keys, self._keys, scorer=fuzz.ratio, score_cutoff=70, dtype=np.uint8, workers=-1
            )
            for typed, row in zip(chunk, scores, strict=True):
                shortlists[typed] = self._shortlist(typed, row)
        return shortlists

    def _shortlist(self, typed: Street, scores: Integers) -> list[tuple[float, int]]:
        """Return one street's shortlist, given how alike its key is to each known key."""
        alike = np.flatnonzero(scores)
        most_alike = alike[np.argsort(scores[alike], kind="stable")[-_SHORTLIST:]]
        places = self._sharing_words(typed)
        for key in most_alike:
            places.update(self._by_key[self._keys[key]])
        costs = [(unlikeness(typed, self.streets[place]), place) for place in places]
        return sorted((cost, place) for cost, place in costs if cost <= MOST_COST + 1)

    def suggestions(self, typed: Street) -> list[str]:
        """Return the nearest names, however far off, for a person to choose from."""
        near = process.extract(typed.key, self._keys, scorer=fuzz.ratio, limit=3, score_cutoff=55)
        by_word = [self._by_word[word] for word in typed.words if word in self._by_word]
        rarest = min(by_word, key=len, default=[])
        places = [place for key, *_ in near for place in self._by_key[key]] + rarest[:3]
        return [self.stretches[place][0].name for place in places]
