"""This module holds the flows between towns, and the matrix of where people spend their time."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import compiled, jitable

Indices = NDArray[np.intp]

_EARTH_RADIUS = 6371.0  # km
_TOWN_RADIUS = 5.0  # km, so that adjoining towns do not attract without limit
_CANDIDATES = 40  # of the nearest towns, and of the largest, that a town may be linked to


class Links(NamedTuple):
    """Links list each pair of linked towns once, by position, with the flow in both directions."""

    first: Indices
    second: Indices
    flow: Floats

    def totals(self, towns: int) -> Floats:
        """Return each town's flow, summed over its links."""
        ends = np.append(self.first, self.second)
        return np.bincount(ends, np.tile(self.flow, 2), towns).astype(float)

    def degrees(self, towns: int) -> Indices:
        """Return the number of links that each town has."""
        return np.bincount(np.append(self.first, self.second), minlength=towns)


class Presence(NamedTuple):
    """The sparse matrix C_ij gives the presence of town i's residents in town j.

    It is stored by rows, with the diagonal apart. A link has an entry in both its towns' rows.
    """

    home: Floats
    """C_ii, for each town."""
    row_starts: NDArray[np.uint32]
    """The entries of town i run from ``row_starts[i]`` up to ``row_starts[i + 1]``."""
    neighbour: NDArray[np.uint32]
    """The other town, j, of each entry."""
    outward: Floats
    """C_ij, for each entry."""
    inward: Floats
    """C_ji, for each entry."""
    link: Indices
    """The position of each entry's link in `Links`."""


def presence_from_links(links: Links, home: Floats, there: Floats, back: Floats) -> Presence:
    """Return the presence matrix whose diagonal is ``home``.

    ``there`` is the presence of each link's first town in its second, and ``back`` the reverse.
    """
    rows = np.append(links.first, links.second)
    order = np.argsort(rows, kind="stable")
    return Presence(
        home=home,
        row_starts=np.searchsorted(rows[order], np.arange(len(home) + 1)).astype(np.uint32),
        neighbour=np.append(links.second, links.first)[order].astype(np.uint32),
        outward=np.append(there, back)[order],
        inward=np.append(back, there)[order],
        link=order % max(1, len(links.flow)),
    )


@jitable
def mix(presence: Presence, carried: Floats, met: Floats) -> tuple[Floats, Floats]:
    """Return what is brought to each town, and what its residents meet wherever they go.

    These are Σ_j C_ji·carried_j and Σ_j C_ij·met_j, found in one pass over the matrix.
    """
    home, row_starts, neighbour, outward, inward, _ = presence
    brought = np.empty(len(home))
    exposure = np.empty(len(home))
    for town in range(len(home)):
        arriving = home[town] * carried[town]
        meeting = home[town] * met[town]
        for entry in range(row_starts[town], row_starts[town + 1]):
            arriving += inward[entry] * carried[neighbour[entry]]
            meeting += outward[entry] * met[neighbour[entry]]
        brought[town] = arriving
        exposure[town] = meeting
    return brought, exposure


mix_towns = compiled(mix)
"""This is `mix`, compiled for calls from Python."""


def points_in_space(latitude: Any, longitude: Any) -> Floats:
    """Return x, y and z in km from the Earth's centre, for positions in degrees.

    Straight lines serve as distances, since a chord of 1,000 km is 0.1% shorter than its arc.
    """
    north = np.radians(latitude)
    east = np.radians(longitude)
    x = np.cos(north) * np.cos(east)
    y = np.cos(north) * np.sin(east)
    z = np.sin(north)
    return np.asarray(_EARTH_RADIUS * np.column_stack([x, y, z]), float)


def attraction(people: Floats, points: Floats, towns: Any, others: Any) -> Floats:
    """Return the pull of ``others`` on ``towns``: their population over (km + 5)².

    Both are arrays of positions, which broadcast. A town has no pull on itself.
    """
    km = np.linalg.norm(points[towns] - points[others], axis=-1)
    return np.where(towns == others, 0, people[others] / (km + _TOWN_RADIUS) ** 2)


def gravity_links(people: Floats, points: Floats, neighbours: int) -> Links:
    """Link each town to the ``neighbours`` that attract it most, with flows P_i·P_j / (km + 5)².

    These are sought among the nearest towns and the largest, so the cost is not towns squared.
    """
    count = len(people)
    towns = np.arange(count)[:, None]
    width = min(count, max(_CANDIDATES, neighbours + 1))
    _, nearest = KDTree(points).query(points, list(range(1, width + 1)))
    largest = np.broadcast_to(np.argsort(-people)[:width], (count, width))
    candidates = np.sort(np.hstack([nearest, largest]))

    pull = attraction(people, points, towns, candidates)
    is_repeated = np.diff(candidates) == 0  # a town may be both near and large
    pull[:, 1:][is_repeated] = 0
    strongest = np.argsort(-pull, axis=1, kind="stable")[:, :neighbours]

    pairs = np.stack(np.broadcast_arrays(towns, candidates[towns, strongest]), axis=-1)
    pairs = pairs[pull[towns, strongest] > 0]
    first, second = np.unique(np.sort(pairs), axis=0).T
    return Links(first, second, people[first] * attraction(people, points, first, second))
