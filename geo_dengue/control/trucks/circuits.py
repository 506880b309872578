"""This module trades an outing's blocks for neighbours, so that its faces join into circuits.

On one-way streets, the faces of the best blocks can be far apart by road. The driving between them
is estimated by matching the end of each face to the start of another, which is quick enough to
anneal the choice of blocks against it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from geo_dengue.base.arrays import Floats, Integers, Mask

_STEPS = 4000  # of the annealing, at most
_KEPT = 0.85  # of an outing's km, so that it never drives less by doing nothing
_PRICE = 0.1  # of a km of idle driving, in the benefit of a km of fog


@dataclass(frozen=True)
class Outing:
    """An outing has the blocks that it may fog, and the ways between them, in km."""

    cost: Floats
    benefit: Floats
    gaps: Floats
    block_of_face: Integers
    between_faces: Floats

    def idle(self, chosen: Mask) -> float:
        """Return an estimate of the km driven idle among the chosen blocks."""
        faces = np.flatnonzero(chosen[self.block_of_face])
        blocks = np.flatnonzero(chosen)
        ways = self.between_faces[faces][:, faces]
        # Matched faces may close into several circuits, which a spanning tree of the blocks joins.
        gaps = self.gaps[blocks][:, blocks]
        joining = 0.0
        nearest = gaps[0].copy()
        nearest[0] = np.inf  # marks the blocks that are already joined
        for _ in range(len(blocks) - 1):
            block = nearest.argmin()
            joining += nearest[block]
            nearest = np.where(np.isinf(nearest), np.inf, np.minimum(nearest, gaps[block]))
            nearest[block] = np.inf
        return float(ways[linear_sum_assignment(ways)].sum() + joining)

    def anneal(self, chosen: Mask, room: float, most_idle: float, penalty: float) -> Mask:
        """Return the blocks with the most benefit in ``room`` km, about ``most_idle`` of it idle.

        Each idle km past that share costs the benefit of ``penalty`` km of fog.
        """
        benefit_per_km = self.benefit @ chosen / (self.cost @ chosen)
        if not benefit_per_km > 0:
            return chosen
        random = np.random.default_rng(0)
        seen: dict[bytes, float] = {}

        def merit(blocks: Mask) -> float:
            """Return the blocks' benefit less the price of their idle driving, in km of fog."""
            key = blocks.tobytes()
            if key not in seen:
                idle = self.idle(blocks)
                allowed = float(self.cost @ blocks) * most_idle / (1 - most_idle)
                worth = float(self.benefit @ blocks / benefit_per_km)
                seen[key] = worth - _PRICE * idle - penalty * max(idle - allowed, 0)
            return seen[key]

        best = chosen
        current = chosen
        steps = min(_STEPS, 3 * len(chosen) ** 2)
        for heat in self.cost[chosen].mean() * np.geomspace(penalty / 2, 0.02, steps):
            trial = current.copy()
            near = np.flatnonzero(~current & (self.gaps[current].min(axis=0) < 0.3))
            if len(near) and random.random() < 0.9:
                count = random.integers(1, 3)
                trial[near[random.integers(len(near), size=count)]] = True
            else:
                trial[random.choice(np.flatnonzero(current))] = False
            # Blocks are dropped in a random order until the rest fit.
            for block in random.permutation(np.flatnonzero(current)):
                trial[block] &= self.cost @ trial <= room
            is_possible = _KEPT * (self.cost @ chosen) <= self.cost @ trial <= room
            if is_possible and merit(trial) > merit(current) + heat * np.log(random.random()):
                current = trial
                best = max(best, current, key=merit)
        return best
