"""This module fits a map of breeding capacity K to trap counts.

A count is negative binomial, with the mean q·M: M is the model's settled density of females at
the trap, and q one factor for each round of readings. So the counts give the map's shape, and not
how many mosquitoes there are. log K has a Gaussian-process prior; the fit is the posterior mode.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from geo_dengue.base.arrays import Reals
from geo_dengue.domain.area import Grid
from geo_dengue.domain.capacity import Bumps, SmoothCapacity
from geo_dengue.solver.adjoint import Recorder
from geo_dengue.solver.field import FieldAedes
from geo_dengue.solver.stencil import Medium
from geo_dengue.solver.stepping import passes_within

FOLDS = 5
_SETTLING_DAYS = 60
_MOST_ITERATIONS = 60


@dataclass(frozen=True)
class Counts:
    """These arrays have one entry for each reading. Traps and rounds are numbered from 0."""

    trap: NDArray[np.intp]
    round: NDArray[np.intp]
    count: NDArray[np.float64]

    def only(self, kept: NDArray[np.bool_]) -> "Counts":
        """Return the readings that ``kept`` marks."""
        return Counts(self.trap[kept], self.round[kept], self.count[kept])


class TrapFit(NamedTuple):
    """A trap fit holds the fitted map, and the predictions by which it is checked."""

    capacity: SmoothCapacity
    held_out: NDArray[np.float64]
    """Each reading as predicted by a map that was fitted without its trap."""
    uniform: NDArray[np.float64]
    """The same, by a uniform map."""


class TrapModel:
    """This model gives the settled females at each trap for a map of capacity, and their slopes.

    ``cells`` are the traps' rows and columns; ``wind`` is the mean drift.
    """

    def __init__(
        self,
        grid: Grid,
        medium: Medium,
        wind: NDArray[Any],
        breeding: NDArray[Any],
        reaction: FieldAedes,
        cells: tuple[NDArray[np.intp], NDArray[np.intp]],
    ) -> None:
        self.grid = grid
        self.land = medium.land
        self._breeding = breeding
        self._reaction = reaction
        self._cells = cells
        options: Any = {"per_capita": True, "dtype": float, "threads": 1}
        self._engine = Recorder(medium, reaction, {"": wind}, by=["aquatic_crowding"], **options)
        self._passes = passes_within(_SETTLING_DAYS, reaction, [self._engine.peaks("")], "fitted")

    def close(self) -> None:
        """Stop the engine's threads."""
        self._engine.close()

    def adults(self, capacity: NDArray[Any]) -> NDArray[np.float64]:
        """Return M, females per hectare, at each trap once it has settled under this capacity."""
        engine = self._engine
        self._capacity = capacity
        self._start = [each * capacity for each in self._reaction.equilibrium(self._breeding)]
        engine.start(self._start)
        engine.set(laying=self._breeding, aquatic_crowding=1 / capacity)
        engine.record()
        engine.take(self._passes, "")
        engine.mark("end")
        return np.asarray(engine.density("adults")[self._cells].clip(1e-9))

    def slope(self, by_adults: Reals) -> NDArray[np.float64]:
        """Return ∂J/∂log K in each cell, given ∂J/∂M at each trap for the last `adults`."""
        engine = self._engine
        for _ in engine.retrace():
            np.add.at(engine.slope("adults"), self._cells, by_adults)
        by_start = (
            engine.slope("adults") * self._start[0] + engine.slope("aquatic") * self._start[1]
        )
        by_crowding = engine.slope("aquatic_crowding") / self._capacity
        return np.asarray((by_start - by_crowding) * self.land)


def _round_levels(counts: Counts, adults: Reals, rounds: int, k: float) -> NDArray[np.float64]:
    """Return the likeliest q of each round, or the others' mean for a round with no readings.

    ``k`` is the negative binomial's aggregation: the variance is mean + mean²/k.
    """
    at_traps = adults[counts.trap]
    levels = np.full(rounds, 1e-12)
    for _ in range(30):
        weights = 1 / (k + levels[counts.round] * at_traps)
        seen = np.bincount(counts.round, weights * counts.count, rounds)
        offered = np.bincount(counts.round, weights * at_traps, rounds)
        levels = np.maximum(seen / np.maximum(offered, 1e-300), 1e-12)
    return np.asarray(np.where(offered > 0, levels, levels[offered > 0].mean()))


def fit_traps(
    model: TrapModel, counts: Counts, *, patch_size: float, unevenness: float, aggregation: float
) -> TrapFit:
    """Fit the map to all the counts, and cross-validate it by holding out whole traps."""
    bumps = Bumps.over(model.grid.bounds, patch_size)
    rounds = counts.round.max() + 1
    k = aggregation
    by_row, by_column = bumps.factors(model.grid)
    shape = len(bumps.ys), len(bumps.xs)

    def capacity(heights: NDArray[Any]) -> SmoothCapacity:
        return SmoothCapacity(bumps, unevenness * heights.reshape(shape))

    def misfit(heights: Reals, known: Counts) -> tuple[float, Reals]:
        """Return minus the log posterior, and its gradient. At its best, q adds no slope."""
        adults = model.adults(capacity(heights).on(model.grid))
        mean = _round_levels(known, adults, rounds, k)[known.round] * adults[known.trap]
        surprise = ((known.count + k) * np.log1p(mean / k) - known.count * np.log(mean)).sum()
        by_log_mean = k * (mean - known.count) / (mean + k)
        slope = model.slope(np.bincount(known.trap, by_log_mean, len(adults)) / adults)
        by_heights = unevenness * (by_row.T @ slope @ by_column).ravel()
        return float(surprise + heights @ heights / 2), by_heights + heights

    def fit_map(known: Counts) -> SmoothCapacity:
        start = np.zeros(shape).ravel()
        limits = [(-6, 6)] * len(start)
        found = minimize(
            misfit,
            start,
            (known,),
            "L-BFGS-B",
            jac=True,
            bounds=limits,
            options={"maxiter": _MOST_ITERATIONS, "ftol": 1e-7},
        )
        return capacity(found.x)

    def predict(capacities: NDArray[Any], known: Counts, held: Counts) -> NDArray[np.float64]:
        adults = model.adults(capacities)
        levels = _round_levels(known, adults, rounds, k)
        return levels[held.round] * adults[held.trap]

    fold_of_trap = np.random.default_rng(0).permutation(counts.trap.max() + 1) % FOLDS
    held_out = np.zeros(len(counts.trap))
    uniform = np.zeros(len(counts.trap))
    for fold in range(FOLDS):
        is_held = fold_of_trap[counts.trap] == fold
        known = counts.only(~is_held)
        held = counts.only(is_held)
        held_out[is_held] = predict(fit_map(known).on(model.grid), known, held)
        uniform[is_held] = predict(np.ones(model.grid.shape), known, held)
    whole = fit_map(counts)
    mean = float(whole.on(model.grid)[model.land].mean())
    return TrapFit(SmoothCapacity(bumps, whole.heights, mean), held_out, uniform)
