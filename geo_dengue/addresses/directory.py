"""A town's streets and neighbourhoods as named sets of points, in metres."""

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

from geo_dengue.addresses.likeness import unlikeness
from geo_dengue.addresses.spelling import Street, neighbourhood_key, street_of
from geo_dengue.base.arrays import Floats, Integers

MOST_COST = 2.6
_LONGEST_GAP = 300.0  # metres; beyond it, the same name is another street
_CELL = 40.0
_SHORTLIST = 8


def _groups(labels: Integers) -> list[Integers]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


class Neighbourhoods:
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
        return "".join(neighbourhood_key(name)) in self._joined

    def find(self, name: str) -> tuple[int, ...]:
        """The one of that name; else those that have all its words, or a slip from it."""
        if not (key := neighbourhood_key(name)):
            return ()
        if (joined := "".join(key)) in self._joined:
            return (self._joined.index(joined),)
        if nested := [i for i, each in enumerate(self._keys) if {*key} < {*each}]:
            return tuple(nested) if len(nested) < 5 else ()
        near = process.extract(joined, self._joined, scorer=fuzz.ratio, score_cutoff=85, limit=3)
        digits = [word for word in key if word.isdigit()]
        return tuple(
            place
            for _, score, place in near
            if score > near[0][1] - 3 and [w for w in self._keys[place] if w.isdigit()] == digits
        )

    def distances(self, places: tuple[int, ...], points: Floats) -> Floats:
        return np.asarray(
            np.array([self.tree(each).query(points)[0] for each in places]).min(axis=0)
        )


class Stretch(NamedTuple):
    """One connected street."""

    name: str
    points: Floats
    numbers: Integers
    """Of each point, rising; 0 where there is none."""
    postcodes: Integers
    outline: Floats
    """A few of its points, for distances."""


class Directory:
    """``points`` has ``street``, ``x`` and ``y``, and may have ``number`` and ``postcode``."""

    def __init__(self, points: pd.DataFrame) -> None:
        points = points.reindex(columns=["street", "x", "y", "number", "postcode"], fill_value=0)
        points = points.sort_values("number", kind="stable")
        spelling, names = pd.factorize(points["street"])
        streets = [street_of(name) for name in names.tolist()]
        by_sound = {street[:-1]: street for street in streets}
        places = {sound: place for place, sound in enumerate(by_sound)}
        self.streets = list(by_sound.values())
        street = np.array([places[each[:-1]] for each in streets])[spelling]

        xy = points[["x", "y"]].to_numpy(float)
        cells = pd.DataFrame(xy // _CELL).assign(street=street)
        cell = cells.groupby(list(cells.columns), sort=False).ngroup().to_numpy()
        is_first = ~cells.duplicated().to_numpy()
        nodes = np.column_stack([xy, 10 * _LONGEST_GAP * street])[is_first]
        pairs = KDTree(nodes).query_pairs(_LONGEST_GAP, output_type="ndarray").T
        links = coo_array((np.ones(pairs.shape[1], bool), tuple(pairs)), (len(nodes),) * 2)
        numbers, postcodes = (points[each].to_numpy(int) for each in ("number", "postcode"))
        self.stretches: list[list[Stretch]] = [[] for _ in self.streets]
        for rows in _groups(connected_components(links, directed=False)[1][cell]):
            name, outline = str(names[spelling[rows[0]]]), xy[rows[is_first[rows]]]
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
        """Those with two of its words, or one where either has only one."""
        shared = Counter(place for word in {*typed.words} for place in self._by_word.get(word, []))
        return {
            place
            for place, count in shared.items()
            if count > 1 or 1 in (len(typed.words), len(self.streets[place].words))
        }

    def shortlists(self, streets: Iterable[Street]) -> dict[Street, list[tuple[float, int]]]:
        """For each, the cost and position of the streets that it may be, the likeliest first."""
        streets, result = list(dict.fromkeys(streets)), {}
        for start in range(0, len(streets), 2000):
            chunk = streets[start : start + 2000]
            keys = [each.key for each in chunk]
            scores = process.cdist(
                keys, self._keys, scorer=fuzz.ratio, score_cutoff=70, dtype=np.uint8, workers=-1
            )
            for typed, row in zip(chunk, scores, strict=True):
                alike = np.flatnonzero(row)
                alike = alike[np.argsort(row[alike], kind="stable")[-_SHORTLIST:]]
                places = {place for key in alike for place in self._by_key[self._keys[key]]}
                costs = (
                    (unlikeness(typed, self.streets[place]), place)
                    for place in places | self._sharing_words(typed)
                )
                result[typed] = sorted(each for each in costs if each[0] <= MOST_COST + 1)
        return result

    def suggestions(self, typed: Street) -> list[str]:
        """The nearest names, however far off, for a person to choose from."""
        near = process.extract(typed.key, self._keys, scorer=fuzz.ratio, limit=3, score_cutoff=55)
        rarest = min(filter(None, map(self._by_word.get, typed.words)), key=len, default=[])
        places = [place for key, *_ in near for place in self._by_key[key]] + rarest[:3]
        return [self.stretches[place][0].name for place in places]
