"""One problem for every solver: streets and blocks of 5 m cells in float32, all of them active."""

from dataclasses import dataclass

import numpy as np

from geo_dengue.solver.stencil import Medium, fill_stencil

CELL, STEP = 5.0, 0.01


@dataclass
class Problem:
    side: int
    days: float

    def __post_init__(self) -> None:
        cells = np.arange(self.side)
        is_street = np.logical_or.outer(cells % 20 < 2, cells % 17 < 2)
        land = np.ones(is_street.shape, bool)
        self.support = np.where(is_street, 0.3, 1).astype(np.float32)
        diffusion = np.stack([np.where(is_street, 19.07, 5.72).astype(np.float32)] * 2)
        self.medium = Medium(CELL, self.support, diffusion, land, ~land)
        self.wind = is_street * np.array([-3.9, 1.95], np.float32)[:, None, None]
        self.start = [
            np.random.default_rng(0).uniform(top / 2, top, land.shape).astype("f4")
            for top in (24, 97)
        ]
        self.steps = round(self.days / STEP)

    def weights(self) -> np.ndarray:
        """North, south, west, east and outflow: the published scheme's, for the other solvers."""
        weights = np.zeros((5, self.side, self.side), np.float32)
        fill_stencil(weights, self.medium, self.wind, fitted=False)
        return weights
