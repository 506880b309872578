"""The same stepping in Devito, py-pde and NumPy. Each function sets its solver up, and returns a
run that gives the seconds spent stepping and the densities at the end. None keeps a ledger."""

import itertools
import os
import time
from collections.abc import Callable

import numpy as np

from _problem import CELL, Problem
from geo_dengue.computing.cluster import usable_threads
from geo_dengue.solver.stepping import PUBLISHED_STEP as STEP

Run = Callable[[], tuple[float, np.ndarray]]
THREADS = usable_threads()  # before OpenMP pins this one


def with_devito(problem: Problem) -> Run:
    """With its advice for speed: OpenMP on pinned threads, native flags, and aggressive autotuning
    of blocked loops. It runs whichever is fastest of those and its plain loops, on one thread or
    all. Only the time inside its compiled loops counts, and none of the tuning."""
    os.environ |= {"DEVITO_LANGUAGE": "openmp", "DEVITO_LOGGING": "ERROR"}
    os.environ.setdefault("DEVITO_ARCH", "gcc")
    os.environ |= {"OMP_PROC_BIND": "close", "OMP_PLACES": "cores"}
    from devito import Constant, Eq, Function, Grid, Operator, TimeFunction

    grid = Grid(problem.start.shape[1:], dtype=np.float32)
    reaction = problem.reaction
    (x, y) = grid.dimensions
    t = grid.stepping_dim

    def plane(name, values):
        function = Function(name=name, grid=grid, space_order=0)
        function.data[:] = values
        return function

    fields = {
        name: TimeFunction(name=name, grid=grid, space_order=int(index < reaction.mobile))
        for index, name in enumerate(reaction.fields)
    }
    numbers = {name: Constant(name=name) for name in ("days", "keep", *problem.changing)}
    varying = {name: plane(name, values) for name, values in problem.varying.items()}
    north, south, west, east, outflow = map(plane, "nswe_", problem.weights)
    pace = plane("pace", problem.pace) if np.ndim(problem.pace) else 1
    later = {}
    for index, rate in enumerate(problem.rates(**fields, **varying, **numbers)):
        u = fields[reaction.fields[index]]
        change = pace * rate
        if index < reaction.mobile:
            change += north * u[t, x - 1, y] + south * u[t, x + 1, y] - outflow * u
            change += west * u[t, x, y - 1] + east * u[t, x, y + 1]
        later[u] = u + numbers["days"] * change
    kinds = [[Eq(u.forward, value) for u, value in later.items()]]
    starts = {}
    if problem.has_dengue:  # a step's last stage also blends its start back in
        starts = {u: plane(f"first_{u.name}", 0) for u in later}
        blended = [Eq(u.forward, v + numbers["keep"] * (starts[u] - v)) for u, v in later.items()]
        kinds.append([*blended, *(Eq(starts[u], u.forward) for u in later)])

    def reset() -> None:
        for u, values in zip(fields.values(), problem.start, strict=True):
            u.data[0] = values
            if starts:
                starts[u].data[:] = values

    def seconds_of(operator, arguments, first: int, count: int) -> float:
        summary = operator(time_m=first, time_M=first + count - 1, **arguments)
        return sum(section.time for section in summary.values())

    def fastest(equations):
        blocked = {"openmp": True, "blockinner": True, "blockrelax": True}
        operators = [Operator(equations, opt=("advanced", o)) for o in ({"openmp": True}, blocked)]
        trials = []
        stages = max(8, 200_000_000 // problem.start.size)
        for operator, threads in itertools.product(operators, {1, THREADS}):
            reset()
            tuning = {"autotune": ("aggressive", "destructive"), "nthreads": threads}
            seconds_of(operator, tuning, 0, stages)
            tuned = operator._state.get("autotuning", [{}])[-1].get("tuned", {})
            trials.append((operator, tuned | {"nthreads": threads}))
        return min(trials, key=lambda each: min(seconds_of(*each, 0, stages) for _ in range(3)))

    numbers["days"].data = problem.calls[0][0][0].stage_days
    for name in problem.changing:
        numbers[name].data = problem.calls[0][1][name]
    stage, *last = map(fastest, kinds)
    print(f"Devito chose {stage[1]}, with {' '.join(stage[0]._compiler.cflags)}", flush=True)

    def run() -> tuple[float, np.ndarray]:
        reset()
        done = 0
        seconds = 0.0
        if not last:
            done = problem.updates // problem.start[0].size
            seconds = seconds_of(*stage, 0, done)
        for passes, same in problem.calls if last else ():
            for step in (each for each in passes for _ in range(each.steps)):
                for name, number in numbers.items():
                    number.data = (same | {"days": step.stage_days, "keep": step.keep})[name]
                seconds += seconds_of(*stage, done, step.stages - 1)
                seconds += seconds_of(*last[0], done + step.stages - 1, 1)
                done += step.stages
        return seconds, np.array([u.data[done % 2] for u in fields.values()])

    return run


def with_numpy(problem: Problem) -> Run:
    (north, south, west, east, outflow) = problem.weights
    pace = STEP * problem.pace

    def run() -> tuple[float, np.ndarray]:
        padded = np.pad(problem.start[0], 1)
        aquatic = problem.start[1].copy()
        adults = padded[1:-1, 1:-1]
        started = time.perf_counter()
        for _ in range(problem.updates // adults.size):
            moved = north * padded[:-2, 1:-1] + south * padded[2:, 1:-1] - outflow * adults
            moved += west * padded[1:-1, :-2] + east * padded[1:-1, 2:]
            changes = _reactions(adults, aquatic)
            adults += STEP * moved + pace * changes[0]
            aquatic += pace * changes[1]
        return time.perf_counter() - started, np.array([adults, aquatic])

    return run


def _reactions(adults, aquatic):
    emerging = 0.2 * aquatic * (1 - 0.04 * adults)
    return emerging - 0.04 * adults, 30 * adults * (1 - 0.01 * aquatic) - 0.21 * aquatic


def with_py_pde(problem: Problem) -> Run:
    """Its compiled Euler stepper, round a threaded right-hand side."""
    import numba
    import pde

    planes = np.array([*problem.weights, problem.pace], np.float32)
    address = planes.ctypes.data
    shape = planes.shape
    reactions = numba.njit(_reactions)

    @numba.extending.intrinsic
    def pointer(_, address):  # as constants of the stepper, millions of weights would not compile
        kind = numba.types.CPointer(numba.float32)
        return kind(address), lambda c, code, _, v: code.inttoptr(v[0], c.get_value_type(kind))

    @numba.njit(parallel=True, fastmath=True)
    def rates(state, w):
        out = np.empty_like(state)
        m = state[0]
        last = state.shape[1] - 1
        for i in numba.prange(last + 1):
            for j in range(last + 1):
                moved = w[0, i, j] * m[max(i - 1, 0), j] + w[1, i, j] * m[min(i + 1, last), j]
                moved += w[2, i, j] * m[i, max(j - 1, 0)] + w[3, i, j] * m[i, min(j + 1, last)]
                first, second = reactions(m[i, j], state[1, i, j])
                out[0, i, j] = moved - w[4, i, j] * m[i, j] + w[5, i, j] * first
                out[1, i, j] = w[5, i, j] * second
        return out

    class Aedes(pde.PDEBase):
        def evolution_rate(self, state, t=0):
            kinds = [pde.ScalarField] * 2
            change = rates(state.data, planes)
            return pde.FieldCollection.from_data(kinds, state.grid, change, with_ghost_cells=False)

        def make_evolution_rate(self, state, backend):
            return numba.njit(lambda data, t: rates(data, numba.carray(pointer(address), shape)))

    grid = pde.CartesianGrid([(0, CELL * problem.side)] * 2, problem.side)
    start = pde.FieldCollection(
        [pde.ScalarField(grid, each, dtype="f4") for each in problem.start], dtype="f4"
    )
    stepper = pde.EulerSolver(Aedes(), backend="numba").make_stepper(start, STEP)
    stepper(start.copy(dtype="f4"), 0.0, STEP)

    def run() -> tuple[float, np.ndarray]:
        state = start.copy(dtype="f4")
        started = time.perf_counter()
        stepper(state, 0.0, float(problem.days))
        return time.perf_counter() - started, state.data

    return run
