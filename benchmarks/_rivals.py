"""The published scheme in NumPy, Devito and py-pde. Each function sets its solver up, and returns
a run that gives the seconds spent stepping and the adults at the end. None keeps a ledger."""

import os
import time
from collections.abc import Callable

import numpy as np

from _problem import CELL, STEP, Problem
from geo_dengue.cluster import usable_threads

Run = Callable[[], tuple[float, np.ndarray]]


def _reactions(adults, aquatic):
    return 0.2 * aquatic * (1 - 0.04 * adults) - 0.04 * adults, 30 * adults * (
        1 - 0.01 * aquatic
    ) - 0.21 * aquatic


def with_numpy(problem: Problem) -> Run:
    (north, south, west, east, outflow), pace = problem.weights(), STEP / problem.support

    def run() -> tuple[float, np.ndarray]:
        padded, aquatic = np.pad(problem.start[0], 1), problem.start[1].copy()
        adults, started = padded[1:-1, 1:-1], time.perf_counter()
        for _ in range(problem.steps):
            moved = north * padded[:-2, 1:-1] + south * padded[2:, 1:-1] - outflow * adults
            moved += west * padded[1:-1, :-2] + east * padded[1:-1, 2:]
            changes = _reactions(adults, aquatic)
            adults += STEP * moved + pace * changes[0]
            aquatic += pace * changes[1]
        return time.perf_counter() - started, adults

    return run


def with_devito(problem: Problem) -> Run:
    """OpenMP, with the better of its plain and its blocked, autotuned loops. On the largest grid
    the tuning is Devito's basic one, since the aggressive one takes minutes there."""
    os.environ |= {"DEVITO_LANGUAGE": "openmp", "DEVITO_LOGGING": "ERROR"}
    from devito import Eq, Function, Grid, Operator, TimeFunction

    grid = Grid(problem.support.shape, dtype=np.float32)
    (x, y), t = grid.dimensions, grid.stepping_dim
    adults, aquatic = (TimeFunction(name=name, grid=grid, space_order=1) for name in "ma")
    north, south, west, east, outflow, pace = fields = [
        Function(name=f"w{i}", grid=grid, space_order=0) for i in range(6)
    ]
    for field, values in zip(fields, [*problem.weights(), 1 / problem.support], strict=True):
        field.data[:] = values
    moved = north * adults[t, x - 1, y] + south * adults[t, x + 1, y] - outflow * adults
    moved += west * adults[t, x, y - 1] + east * adults[t, x, y + 1]
    changes = _reactions(adults, aquatic)
    equations = [
        Eq(adults.forward, adults + STEP * (moved + pace * changes[0])),
        Eq(aquatic.forward, aquatic + STEP * pace * changes[1]),
    ]
    blocked = {"openmp": True, "blockinner": True, "blockrelax": True}
    kinds = {"plain": {"openmp": True}, "blocked": blocked}
    operators = [Operator(equations, name=k, opt=("advanced", v)) for k, v in kinds.items()]
    tuned = {}

    def timed(operator: Operator) -> float:
        adults.data[0], aquatic.data[0] = problem.start
        options = tuned.get(
            operator.name,
            {"autotune": ("basic" if problem.side > 1000 else "aggressive", "preemptive")},
        )
        summary = operator(time_M=problem.steps - 1, **{"nthreads": usable_threads(), **options})
        tuned[operator.name] = operator._state.get("autotuning", [{}])[-1].get("tuned", {})
        return sum(section.time for section in summary.values())  # without the tuning

    best = min(operators, key=timed)
    return lambda: (timed(best), np.array(adults.data[problem.steps % 2]))


def with_py_pde(problem: Problem) -> Run:
    """Its Euler stepper, round a threaded right-hand side."""
    import numba
    import pde

    weights, pace, reactions = problem.weights(), 1 / problem.support, numba.njit(_reactions)

    @numba.njit(parallel=True, fastmath=True)
    def rates(state, weights, pace):
        out, last = np.empty_like(state), state.shape[1] - 1
        for i in numba.prange(last + 1):
            for j in range(last + 1):
                m, w = state[0], weights
                moved = w[0, i, j] * m[max(i - 1, 0), j] + w[1, i, j] * m[min(i + 1, last), j]
                moved += w[2, i, j] * m[i, max(j - 1, 0)] + w[3, i, j] * m[i, min(j + 1, last)]
                first, second = reactions(m[i, j], state[1, i, j])
                out[0, i, j] = moved - w[4, i, j] * m[i, j] + pace[i, j] * first
                out[1, i, j] = pace[i, j] * second
        return out

    class Aedes(pde.PDEBase):
        def evolution_rate(self, state, t=0):
            return pde.FieldCollection.from_data(
                [pde.ScalarField] * 2,
                state.grid,
                rates(state.data, weights, pace),
                with_ghost_cells=False,
            )

        def make_evolution_rate(self, state, backend):
            return numba.njit(lambda data, t: rates(data, weights, pace))

    grid = pde.CartesianGrid([(0, CELL * problem.side)] * 2, problem.side)
    start = pde.FieldCollection(
        [pde.ScalarField(grid, each, dtype="f4") for each in problem.start], dtype="f4"
    )
    # Its compiled stepper would hold the weights as constants, which LLVM cannot take by millions.
    backend = "numba" if problem.side <= 1000 else "numpy"
    stepper = pde.EulerSolver(Aedes(), backend=backend).make_stepper(start, STEP)

    def run() -> tuple[float, np.ndarray]:
        state, started = start.copy(dtype="f4"), time.perf_counter()
        stepper(state, 0.0, float(problem.days))
        return time.perf_counter() - started, state.data[0]

    return run


RIVALS = {"Devito": with_devito, "py-pde": with_py_pde, "NumPy": with_numpy}
