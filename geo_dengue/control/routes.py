"""Tours from a depot that fog the chosen links, with little driving between them.

It is a capacitated arc-routing problem, put to PyVRP (Wouda, Lan and Kool 2024) as one of
visiting clients: each direction of a link is a client, and a two-way link needs either of its two.
"""

import itertools
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyvrp
from numpy.typing import NDArray
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.stop import MaxIterations
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

_U_TURN = 100.0  # metres of driving that one is worth


@dataclass(frozen=True)
class Fleet:
    trucks: int
    hours: float
    fogging_speed: float  # km/h
    driving_speed: float  # km/h

    def seconds(self, fogged: Any, driven: Any) -> Any:
        """For so many metres with the fog on, and off."""
        return 3.6 * (fogged / self.fogging_speed + driven / self.driving_speed)


class Step(NamedTuple):
    link: int
    is_forwards: bool
    is_fogging: bool


Tour = list[Step]


class Router:
    """``links`` has ``tail``, ``head``, ``two_way`` and ``length``. Trucks turn round only at
    ``junctions``. Paths run from arc to arc, an arc being a link in one direction."""

    def __init__(self, links: Any, junctions: Any, depot: int, fleet: Fleet) -> None:
        self._fleet, both = fleet, np.flatnonzero(links["two_way"])
        self._link = np.concatenate([np.arange(len(links)), both])
        self._first_backward = len(links)
        self._metres = links.length.to_numpy()[self._link]
        tails, heads = links["tail"].to_numpy(), links["head"].to_numpy()
        tails, heads = np.append(tails, heads[both]), np.append(heads, tails[both])
        arcs, nodes = np.arange(len(tails)), max(tails.max(), heads.max()) + 1
        arriving, leaving = (
            sparse.csr_array((np.ones(len(arcs)), (arcs, ends)), (len(arcs), nodes))
            for ends in (heads, tails)
        )
        before, after = (arriving @ leaving.T).nonzero()
        is_u_turn = (self._link[before] == self._link[after]) & (before != after)
        kept = ~is_u_turn | np.isin(heads[before], junctions)
        # Two more places stand for leaving the depot and for being back at it.
        self._out, self._home = len(arcs), len(arcs) + 1
        firsts, lasts = np.flatnonzero(tails == depot), np.flatnonzero(heads == depot)
        costs = [
            (self._metres[after] + _U_TURN * is_u_turn)[kept],
            self._metres[firsts],
            lasts * 0.0,
        ]
        froms = [before[kept], np.full(len(firsts), self._out), lasts]
        tos = [after[kept], firsts, np.full(len(lasts), self._home)]
        entries = np.concatenate(costs) + 1e-6, (np.concatenate(froms), np.concatenate(tos))
        self._turns = sparse.csr_array(entries, (len(arcs) + 2,) * 2)

    def _solve(
        self, arcs: NDArray[Any], idle: NDArray[Any], iterations: int, prizes: Any = None
    ) -> list[list[int]]:
        """Each truck's places in ``idle``, in which the depot is place 0. With ``prizes`` by link,
        in metres, a link is visited only if that pays for the detour."""
        fleet, groups, clients = self._fleet, dict[int, list[int]](), []
        for client, link in enumerate(self._link[arcs].tolist()):
            groups.setdefault(link, []).append(client)
        pairs = [group for group in groups.values() if len(group) > 1]
        pair_of = {client: number for number, pair in enumerate(pairs) for client in pair}
        for client, metres in enumerate(self._metres[arcs]):
            options: Any = {"required": prizes is None and client not in pair_of}
            options["group"] = pair_of.get(client)
            options["prize"] = 0 if prizes is None else int(prizes[self._link[arcs[client]]])
            seconds = int(np.ceil(fleet.seconds(metres, 0)))
            clients.append(pyvrp.Client(client + 1, service_duration=seconds, **options))
        np.fill_diagonal(driven := idle + np.append(0, self._metres[arcs]), 0)
        data = pyvrp.ProblemData(
            [pyvrp.Location(0, 0) for _ in idle],
            clients,
            [pyvrp.Depot(0)],
            [pyvrp.VehicleType(fleet.trucks, shift_duration=int(3600 * fleet.hours))],
            [np.rint(driven).astype(int)],
            [np.ceil(fleet.seconds(0, idle)).astype(int)],
            [pyvrp.ClientGroup(pair, required=prizes is None) for pair in pairs],
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PenaltyBoundWarning)  # too long a tour is cut after
            best = pyvrp.solve(data, MaxIterations(iterations), collect_stats=False).best
        return [[stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()]

    def _within_the_shift(self, stops: list[int], arcs: Any, idle: Any, worth: Any) -> list[int]:
        """Without those that are worth least for the time they take, if it runs over."""
        while stops:
            path = np.array([0, *stops, 0])
            legs, metres = idle[path[:-1], path[1:]], self._metres[arcs[path[1:-1] - 1]]
            if self._fleet.seconds(metres.sum(), legs.sum()) <= 3600 * self._fleet.hours:
                break
            saved = self._fleet.seconds(metres, legs[:-1] + legs[1:] - idle[path[:-2], path[2:]])
            values = worth[self._link[arcs[path[1:-1] - 1]]]
            del stops[int(np.argmin(values / np.maximum(saved, 1e-3)))]
        return stops

    def tours(
        self, chosen: NDArray[Any], worth: NDArray[Any], iterations: int, prizes: Any = None
    ) -> list[Tour]:
        """One for each truck that is needed, covering as many of the links ``chosen`` as fit in the
        shift. ``worth`` has a positive value for every link. With ``prizes``, the metres of driving
        that each link is worth, those that are too far out of the way are left out."""
        arcs = np.flatnonzero(np.isin(self._link, chosen))
        starts, ends = np.append(self._out, arcs), np.append(self._home, arcs)
        distances, previous = dijkstra(self._turns, indices=starts, return_predecessors=True)
        idle = np.maximum(distances[:, ends] - np.append(0, self._metres[arcs]), 0)
        np.fill_diagonal(idle, 0)
        tours = []
        for wanted in self._solve(arcs, idle, iterations, prizes):
            tour: Tour = []
            stops = self._within_the_shift(wanted, arcs, idle, worth)
            for here, there in itertools.pairwise([0, *stops, 0] if stops else []):
                path = [ends[there]]
                while (arc := previous[here, path[-1]]) != starts[here]:
                    path.append(arc)
                tour += [
                    Step(
                        int(self._link[arc]),
                        bool(arc < self._first_backward),
                        bool(arc == ends[there]),
                    )
                    for arc in reversed(path)
                    if arc != self._home
                ]
            tours += [tour] if tour else []
        return tours
