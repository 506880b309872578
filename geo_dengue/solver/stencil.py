"""This module turns diffusion and drift into a five-point linear stencil."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_dengue.base.arrays import Reals
from geo_dengue.computing.compiled import compiled

# (row step, column step) to each neighbour whose density flows in: north, south, west, east.
NEIGHBOURS = ((-1, 0), (1, 0), (0, -1), (0, 1))
OUTFLOW = len(NEIGHBOURS)
WEIGHTS = OUTFLOW + 1


@dataclass(frozen=True)
class Medium:
    """This is the ground that mosquitoes fly over. Cells neither land nor sea are walls."""

    cell_size: float
    """Metres."""
    support: NDArray[Any]
    """ψ in (0, 1], shape (rows, columns). Read on land only."""
    diffusion: NDArray[Any]
    """(Dx, Dy) in m²/day, shape (2, rows, columns). Read on land only."""
    land: NDArray[np.bool_]
    sea: NDArray[np.bool_]
    """Cells at whose edge the density is zero."""


@compiled
def _crossing_speed(conductance: float, drift: float, fitted: bool) -> float:
    """Return the flux out through a face_diffusion per unit of density behind it, in m/day.

    Upwind: g + max(v, 0). Exponentially fitted (Scharfetter–Gummel): v / (1 − exp(−v/g)),
    which is exact for a steady profile. g is D over the distance between the two values.
    """
    if fitted and drift != 0 and conductance > 0:
        return drift / -math.expm1(-drift / conductance)
    return conductance + max(drift, 0.0)


@compiled
def _fill_weights(
    weights: Reals,
    support: Reals,
    diffusion: Reals,
    wind: Reals,
    land: NDArray[np.bool_],
    sea: NDArray[np.bool_],
    cell_size: float,
    fitted: bool,
) -> None:
    """Do the work of `fill_stencil`: send each land cell's flux out through its four faces."""
    rows, columns = land.shape
    for row in range(rows):
        for column in range(columns):
            if not land[row, column]:
                continue
            outflow = 0.0
            for side in range(OUTFLOW):
                down, right = NEIGHBOURS[side]
                to_row = row - down
                to_column = column - right
                if not (0 <= to_row < rows and 0 <= to_column < columns):
                    continue
                axis = 0 if right else 1
                outward = -right if right else down  # the sign of a wind that blows out this way
                here = float(diffusion[axis, row, column])
                drift = outward * float(wind[axis, row, column])
                if land[to_row, to_column]:
                    there = float(diffusion[axis, to_row, to_column])
                    onward = outward * float(wind[axis, to_row, to_column])
                    face_diffusion = 2 * here * there / (here + there) if here * there > 0 else 0.0
                    drift = max(min(drift, onward), 0.0) + min(max(drift, onward), 0.0)
                    support_there = float(support[to_row, to_column])
                elif sea[to_row, to_column]:
                    face_diffusion = 2 * here  # the zero lies half a cell away
                    support_there = 1.0
                else:
                    continue
                rate = _crossing_speed(face_diffusion / cell_size, drift, fitted) / cell_size
                weights[side, to_row, to_column] = rate / support_there
                outflow += rate
            weights[OUTFLOW, row, column] = outflow / support[row, column]


def fill_stencil(weights: Reals, medium: Medium, wind: Reals, *, fitted: bool) -> None:
    """Write into zeroed ``weights`` (5, rows, columns) the rates per day of

        [∇·(D ∇u) − ∇·(v u)] / ψ  ≈  Σ weights[side] · u[neighbour] − weights[OUTFLOW] · u

    for ``wind`` v = (east, north) in m/day. A face carries the harmonic mean of its two cells'
    D, and the smaller of their normal drifts (zero if they oppose), so wind does not enter a
    calm cell. No weight is negative, and what leaves one cell enters another.

    Sea cells receive and never give back, so they hold the count of what the sea has taken.
    """
    _fill_weights(
        weights,
        medium.support,
        medium.diffusion,
        wind,
        medium.land,
        medium.sea,
        float(medium.cell_size),
        fitted,
    )


def transpose_stencil(weights: Reals) -> None:
    """Transpose in place: each cell takes from a neighbour what that neighbour took from it."""
    for first, second in ((weights[0], weights[1]), (weights[2].T, weights[3].T)):
        from_before = first[1:].copy()
        first[1:] = second[:-1]
        second[:-1] = from_before
