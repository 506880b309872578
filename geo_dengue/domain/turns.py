"""The moves that a truck may make, from one link in one direction (an arc) to the next."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from geo_dengue.base.arrays import Integers, Mask
from geo_dengue.domain.street_graph import StreetGraph

Turn = tuple[int, int, bool]
"""From a way to a way, and whether that is the only turn allowed there, or is banned."""


class Arcs:
    """Every link forwards, and then the two-way ones backwards. Trucks turn round only at
    junctions."""

    def __init__(self, graph: StreetGraph, turns: Sequence[Turn] = ()) -> None:
        links = graph.links
        both, lines = np.flatnonzero(links["two_way"]), links.geometry.to_numpy()
        self.link = np.concatenate([np.arange(len(links)), both])
        self.lines = np.concatenate([lines, shapely.reverse(lines[both])])
        self.metres = shapely.length(self.lines)
        tails, heads = links["tail"].to_numpy(), links["head"].to_numpy()
        self.tails, self.heads = np.append(tails, heads[both]), np.append(heads, tails[both])
        count, nodes = len(self.link), max(tails.max(), heads.max()) + 1
        arriving, leaving = (
            sparse.csr_array((np.ones(count), (np.arange(count), ends)), (count, nodes))
            for ends in (self.heads, self.tails)
        )
        before, after = (arriving @ leaving.T).nonzero()
        is_u_turn = (self.link[before] == self.link[after]) & (before != after)
        kept = ~is_u_turn | np.isin(self.heads[before], graph.junctions.index)
        kept &= self._obey(turns, links["way"].to_numpy()[self.link], before, after, is_u_turn)
        moves = sparse.csr_array((np.ones(kept.sum()), (before[kept], after[kept])), (count, count))
        part = connected_components(moves, connection="strong")[1]
        lengths = np.bincount(
            part, self.metres * (1 + 100 * links["may_fog"].to_numpy()[self.link])
        )
        self.is_reached = part == (lengths * (np.bincount(part) > 1)).argmax()
        """Whether it is on the circuit, within which a truck can go anywhere and come back."""
        kept &= self.is_reached[before] & self.is_reached[after]
        self.before, self.after, self.is_u_turn = before[kept], after[kept], is_u_turn[kept]

    def _obey(
        self,
        turns: Sequence[Turn],
        way: Integers,
        before: Integers,
        after: Integers,
        is_u_turn: Mask,
    ) -> Mask:
        is_legal, froms, tos = np.ones(len(before), bool), way[before], way[after]
        for first, last, is_only in turns:
            # Along one way, a rule can only be about turning round.
            is_it = (froms == first) & (tos == last) & (is_u_turn | (first != last))
            is_there = (froms == first) & np.isin(self.heads[before], self.heads[before[is_it]])
            is_legal &= ~(is_there & ~is_it) if is_only else ~is_it
        return is_legal
