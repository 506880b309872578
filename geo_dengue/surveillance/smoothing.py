"""This module sums Gaussians over scattered points, in linear time and memory."""

import numpy as np
from scipy import sparse

from geo_dengue.base.arrays import Floats

_REACH = np.arange(-2, 3)  # the nodes round a point's nearest, along each axis
_SPACING = 0.85  # between the lattice's nodes, in σ


class Smoother:
    """A smoother gives, for each point i, Σⱼ exp(−dᵢⱼ² / 2σ²) vⱼ, to within 3%.

    A Gaussian is the convolution of two narrower ones, so the values go to the nearest nodes of a
    lattice and come back.
    """

    def __init__(self, points: Floats, sigma: float) -> None:
        places = (points - points.min(axis=0)) / (_SPACING * sigma) + 3
        nodes = np.rint(places)[:, :, None] + _REACH
        along = np.exp(-((_SPACING * (nodes - places[:, :, None])) ** 2))
        weights = (along[:, 0, :, None] * along[:, 1, None, :]).reshape(len(points), -1)
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        keys = nodes[:, 0, :, None] * (nodes.max() + 1) + nodes[:, 1, None, :]
        columns = np.unique(keys.ravel(), return_inverse=True)[1]
        starts = np.arange(len(points) + 1) * weights.shape[1]
        self._halves = sparse.csr_array((weights.ravel(), columns, starts))

    def __call__(self, values: Floats) -> Floats:
        """Return the sums of ``values``, which has a row for each point."""
        return np.asarray(self._halves @ (self._halves.T @ values))
