"""Trading some of an outing's blocks for their neighbours, so that its faces join into circuits.

On one-way streets, the faces of the best blocks can be far apart by road. The driving between them
is estimated by matching the end of each face to the start of another, which is quick enough to
anneal the choice of blocks against it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from geo_dengue.base.arrays import Floats, Integers, Mask

_STEPS = 4000
_KEPT = 0.85  # of an outing's km, so that it never drives less by doing nothing
_PRICE = 0.1  # of a km of idle driving, in the benefit of a km of fog


@dataclass(frozen=True)
class Outing:
    """The blocks that it may have. Lengths are in km."""

    cost: Floats
    benefit: Floats
    gaps: Floats
    block_of_face: Integers
    between_faces: Floats

    def idle(self, chosen: Mask) -> float:
        faces, blocks = np.flatnonzero(chosen[self.block_of_face]), np.flatnonzero(chosen)
        ways = self.between_faces[faces][:, faces]
        # Matched faces may close into several circuits, which a spanning tree of the blocks joins.
        gaps, joining = self.gaps[blocks][:, blocks], 0.0
        nearest = np.where(np.arange(len(blocks)), gaps[0], np.inf)
        for _ in range(len(blocks) - 1):
            joining += nearest[block := nearest.argmin()]
            nearest = np.where(np.isinf(nearest), np.inf, np.minimum(nearest, gaps[block]))
            nearest[block] = np.inf
        return float(ways[linear_sum_assignment(ways)].sum() + joining)

    def joined(self, chosen: Mask, room: float, most_idle: float, penalty: float) -> Mask:
        """The most benefit within ``room``, with about the share ``most_idle`` driven idle at most.
        Each km past that costs the benefit of ``penalty`` km of fog."""
        a_km, random = self.benefit @ chosen / (self.cost @ chosen), np.random.default_rng(0)
        seen: dict[bytes, float] = {}

        def merit(blocks: Mask) -> float:
            if (key := blocks.tobytes()) not in seen:
                idle, allowed = (
                    self.idle(blocks),
                    float(self.cost @ blocks) * most_idle / (1 - most_idle),
                )
                seen[key] = (
                    float(self.benefit @ blocks / a_km)
                    - _PRICE * idle
                    - penalty * max(idle - allowed, 0)
                )
            return seen[key]

        best, now, steps = chosen, chosen, min(_STEPS, 3 * len(chosen) ** 2)
        for heat in (
            self.cost[chosen].mean() * np.geomspace(penalty / 2, 0.02, steps) if a_km > 0 else ()
        ):
            trial = now.copy()
            near = np.flatnonzero(~now & (self.gaps[now].min(axis=0) < 0.3))
            if len(near) and random.random() < 0.9:
                trial[near[random.integers(len(near), size=random.integers(1, 3))]] = True
            else:
                trial[random.choice(np.flatnonzero(now))] = False
            for block in random.permutation(np.flatnonzero(now)):
                trial[block] &= self.cost @ trial <= room
            is_possible = _KEPT * (self.cost @ chosen) <= self.cost @ trial <= room
            if is_possible and merit(trial) > merit(now) + heat * np.log(random.random()):
                now = trial
                best = max(best, now, key=merit)
        return best
