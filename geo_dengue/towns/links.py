"""Flows between towns, and the sparse matrix of where people spend their time."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import compiled, jitable

Indices = NDArray[np.intp]

_EARTH_RADIUS = 6371.0  # km
_TOWN_RADIUS = 5.0  # km, so that adjoining towns do not attract without limit
_CANDIDATES = 40


class Links(NamedTuple):
    """Each pair of linked towns once, by their positions, with the flow in both directions."""

    first: Indices
    second: Indices
    flow: Floats

    def totals(self, towns: int) -> Floats:
        """Each town's flow, over all its links."""
        ends = np.append(self.first, self.second)
        return np.bincount(ends, np.tile(self.flow, 2), towns).astype(float)

    def degrees(self, towns: int) -> Indices:
        return np.bincount(np.append(self.first, self.second), minlength=towns)


class Presence(NamedTuple):
    """C_ij, the presence of i's residents in j, by rows. A link has an entry in both its rows."""

    home: Floats
    """C_ii."""
    row_starts: NDArray[np.uint32]
    neighbour: NDArray[np.uint32]
    outward: Floats
    """C_ij."""
    inward: Floats
    """C_ji."""
    link: Indices


def presence_from_links(links: Links, home: Floats, there: Floats, back: Floats) -> Presence:
    """``there`` is the presence of each link's first town in its second; ``back``, the reverse."""
    rows = np.append(links.first, links.second)
    order = np.argsort(rows, kind="stable")
    return Presence(
        home,
        np.searchsorted(rows[order], np.arange(len(home) + 1)).astype(np.uint32),
        np.append(links.second, links.first)[order].astype(np.uint32),
        np.append(there, back)[order],
        np.append(back, there)[order],
        order % max(1, len(links.flow)),
    )


@jitable
def mix(presence: Presence, carried: Floats, met: Floats) -> tuple[Floats, Floats]:
    """(Σ_j C_ji·carried_j, Σ_j C_ij·met_j): what is brought to each town, and what its residents
    meet wherever they go."""
    home, row_starts, neighbour, outward, inward, _ = presence
    brought, exposure = np.empty(len(home)), np.empty(len(home))
    for town in range(len(home)):
        arriving, meeting = home[town] * carried[town], home[town] * met[town]
        for entry in range(row_starts[town], row_starts[town + 1]):
            arriving += inward[entry] * carried[neighbour[entry]]
            meeting += outward[entry] * met[neighbour[entry]]
        brought[town], exposure[town] = arriving, meeting
    return brought, exposure


mix_towns = compiled(mix)
"""`mix`, for calls from Python."""


def points_in_space(latitude: Any, longitude: Any) -> Floats:
    """In km from the Earth's centre. A chord of 1,000 km is 0.1% shorter than its arc."""
    north, east = np.radians(latitude), np.radians(longitude)
    directions = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return np.asarray(_EARTH_RADIUS * np.column_stack(directions), float)


def attraction(people: Floats, points: Floats, towns: Any, others: Any) -> Floats:
    """The others' population over (km + 5)²; zero for a town and itself."""
    km = np.linalg.norm(points[towns] - points[others], axis=-1)
    return np.where(towns == others, 0, people[others] / (km + _TOWN_RADIUS) ** 2)


def gravity_links(people: Floats, points: Floats, neighbours: int) -> Links:
    """Flows of P_i·P_j / (km + 5)², from each town to the ``neighbours`` that attract it most.

    These are sought among the nearest towns and the largest, so the cost is not towns squared.
    """
    count = len(people)
    width = min(count, max(_CANDIDATES, neighbours + 1))
    nearest = KDTree(points).query(points, list(range(1, width + 1)))[1]
    largest = np.broadcast_to(np.argsort(-people)[:width], (count, width))
    others, towns = np.sort(np.hstack([nearest, largest])), np.arange(count)[:, None]
    pull = attraction(people, points, towns, others)
    pull[:, 1:][np.diff(others) == 0] = 0
    best = np.argsort(-pull, axis=1, kind="stable")[:, :neighbours]
    pairs = np.stack(np.broadcast_arrays(towns, others[towns, best]), axis=-1)
    first, second = np.unique(np.sort(pairs[pull[towns, best] > 0]), axis=0).T
    return Links(first, second, people[first] * attraction(people, points, first, second))
