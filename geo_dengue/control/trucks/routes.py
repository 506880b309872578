"""This module finds tours from a depot that fog the chosen arcs, with little other driving.

It is a capacitated arc-routing problem, put to PyVRP (Wouda, Lan and Kool 2024) as one of
visiting clients, each of which is an arc.
"""

import itertools
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.stop import MaxIterations
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.domain.turns import Arcs

_FAR = 3000.0  # metres
_U_TURN = 100.0  # metres of driving that one is worth


@dataclass(frozen=True)
class Fleet:
    """A fleet is so many trucks, with the hours of a shift and their speeds."""

    trucks: int
    hours: float
    fogging_speed: float  # km/h
    driving_speed: float  # km/h

    def seconds(self, fogged: Any, driven: Any) -> Any:
        """Return the seconds for ``fogged`` metres with the fog on and ``driven`` with it off."""
        return 3.6 * (fogged / self.fogging_speed + driven / self.driving_speed)


class Step(NamedTuple):
    """A step is one arc of a tour, driven with the fog on or off."""

    arc: int
    is_fogging: bool


Tour = list[Step]


class Router:
    """The router finds ways along the arcs by their legal turns."""

    def __init__(self, arcs: Arcs, depot: int, fleet: Fleet) -> None:
        self._fleet = fleet
        self._metres = arcs.metres
        count = len(arcs.link)
        # Two more places stand for leaving the depot and for being back at it.
        self._out = count
        self._home = count + 1
        firsts = np.flatnonzero((arcs.tails == depot) & arcs.is_reached)
        lasts = np.flatnonzero((arcs.heads == depot) & arcs.is_reached)
        costs = [
            arcs.metres[arcs.after] + _U_TURN * arcs.is_u_turn,
            arcs.metres[firsts],
            np.zeros(len(lasts)),
        ]
        froms = [arcs.before, np.full(len(firsts), self._out), lasts]
        tos = [arcs.after, firsts, np.full(len(lasts), self._home)]
        entries = np.concatenate(costs) + 1e-6, (np.concatenate(froms), np.concatenate(tos))
        self._turns = sparse.csr_array(entries, (count + 2,) * 2)

    def between(self, arcs: Integers) -> Floats:
        """Return the metres from the end of each arc to the start of each, or `_FAR` to its own."""
        metres = self._metres[arcs]
        ways = np.minimum(dijkstra(self._turns, indices=arcs, limit=_FAR)[:, arcs] - metres, _FAR)
        np.fill_diagonal(ways, _FAR)
        return np.asarray(np.maximum(ways, 0))

    def _solve(
        self, arcs: Integers, idle: Floats, worth: Floats, iterations: int
    ) -> list[list[int]]:
        """Return each truck's stops, as places in ``idle``, in which the depot is place 0.

        Every visit is optional, so the problem always has a solution, and its prize is more than
        any detour.
        """
        fleet = self._fleet
        metres = self._metres[arcs]
        prizes = 2 * idle.max() + metres * (20 + 20 * worth / worth.max())
        durations = np.ceil(fleet.seconds(metres, 0))
        clients = [
            pyvrp.Client(place, service_duration=int(seconds), prize=int(prize), required=False)
            for place, (seconds, prize) in enumerate(zip(durations, prizes, strict=True), 1)
        ]
        distances: Any = np.rint(idle).astype(int)
        data = pyvrp.ProblemData(
            [pyvrp.Location(0, 0) for _ in idle],
            clients,
            [pyvrp.Depot(0)],
            [pyvrp.VehicleType(fleet.trucks, shift_duration=int(3600 * fleet.hours))],
            [distances],
            [np.ceil(fleet.seconds(0, idle)).astype(int)],
        )
        empty = pyvrp.Solution(data, [])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PenaltyBoundWarning)
            best = pyvrp.solve(
                data, MaxIterations(iterations), collect_stats=False, initial_solution=empty
            ).best
        return [[stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()]

    def tours(self, arcs: Integers, worth: Floats, iterations: int) -> list[Tour]:
        """Return a tour for each truck needed, fogging as many of the ``arcs`` as fit in the shift.

        ``worth`` is positive, and is for a metre of each arc.
        """
        starts = np.append(self._out, arcs)
        ends = np.append(self._home, arcs)
        distances, previous = dijkstra(self._turns, indices=starts, return_predecessors=True)
        idle = np.maximum(distances[:, ends] - np.append(0, self._metres[arcs]), 0)
        np.fill_diagonal(idle, 0)
        tours = []
        for stops in self._solve(arcs, idle, worth, iterations):
            tour: Tour = []
            for here, there in itertools.pairwise([0, *stops, 0]):
                backwards = [ends[there]]
                while previous[here, backwards[-1]] != starts[here]:
                    backwards.append(previous[here, backwards[-1]])
                for arc in reversed(backwards):
                    if arc != self._home:
                        tour.append(Step(int(arc), bool(arc == ends[there])))
            tours.append(tour)
        return tours
