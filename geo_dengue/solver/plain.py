"""This module sweeps in NumPy, many times slower, where numba or llvmlite cannot compile.

It takes the same arguments, and runs the same program on a whole tile and its halo at a time.
"""

import ctypes
import itertools
import json
import math
import operator
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import DTypeLike

from geo_dengue.base.arrays import Floats, Reals
from geo_dengue.solver.planes import Grids
from geo_dengue.solver.program import LINE_BYTES, ROW, WEIGHT_BASE, stage_program
from geo_dengue.solver.reaction import FLOWS, Reaction
from geo_dengue.solver.stencil import WEIGHTS
from geo_dengue.solver.stepping import Pass
from geo_dengue.solver.tiles import Tile

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_ROW_STEPS = (0, -1, 0, 1)  # of the program's bases: still, above, here, below


def _run_stage(
    program: list[list[object]],
    state: Reals,
    weights: Reals,
    coefficients: Sequence[Reals | float],
    given: Sequence[float],
) -> tuple[Reals, list[Reals]]:
    """Run the program once, and return the next state and each flow in each cell."""
    _, rows, columns = state.shape
    padded = np.pad(state, [(0, 0), (1, 1), (1, 1)])

    def load(base: int, offset: int, column_shift: int) -> Reals:
        """Return the plane of weights or the field that ``offset`` chooses.

        A field is shifted by the row that ``base`` stands for, and by ``column_shift`` cells.
        """
        if base == WEIGHT_BASE:
            return weights[offset // LINE_BYTES, ...]
        shifted = padded[offset // ROW, 1 + _ROW_STEPS[base] :, 1 + column_shift :]
        return shifted[:rows, :columns]

    after = state.copy()
    flows = list[Reals]()
    values = list[object]()
    actions: dict[str, Callable[..., object]] = {
        **_ARITHMETIC,
        "given": given.__getitem__,
        "coefficient": coefficients.__getitem__,
        "running": lambda _: 0.0,
        "load": load,
        "store": lambda _, offset, __, value: np.copyto(after[offset // ROW], value),
        "sum": lambda value: flows.append(np.broadcast_to(value, (rows, columns))),
    }
    for operation, *operands in program:
        known = [values[each[0]] if isinstance(each, list) else each for each in operands]
        values.append(actions[str(operation)](*known))
    return after, flows


class PlainTeam:
    """This stands in for `teamwork.Team`, on one thread."""

    def __init__(
        self, reaction: Reaction, shape: Sequence[int], dtype: DTypeLike, shares: list[list[Tile]]
    ) -> None:
        self._program = json.loads(stage_program(reaction))
        self._fields = len(reaction.fields)
        self._shape = shape
        self._real = np.dtype(dtype)
        self._tiles = list(itertools.chain(*shares))

    def close(self) -> None:
        """Do nothing, since there is no thread to stop."""

    def prepare(self, pattern: str) -> None:
        """Do nothing, since there is nothing to compile."""

    def take(self, passes: Sequence[Pass], grids: Grids, parameters: Sequence[float]) -> Floats:
        """Carry out the passes, and return each flow summed over the cells and the days."""
        flows = np.zeros(len(FLOWS))
        for step in passes:
            for tile in self._tiles:
                flows += step.weight * self._sweep(tile, step, grids, parameters)
            grids = grids._replace(source=grids.target, target=grids.source)
        return flows

    def _view(self, address: int, shape: Sequence[int], strides: Sequence[int]) -> Reals:
        """Return the array at an address. ``strides`` leaves out the last, which is a cell's."""
        strides = *strides, self._real.itemsize
        size = strides[-1] + sum((n - 1) * step for n, step in zip(shape, strides, strict=True))
        memory = memoryview((ctypes.c_char * size).from_address(address))
        return np.ndarray(shape, self._real, memory, strides=strides)

    def _sweep(self, tile: Tile, step: Pass, grids: Grids, parameters: Sequence[float]) -> Floats:
        """Take one tile through one pass, and return each flow summed over cells and stages."""
        top, bottom, left, right = tile
        depth = step.steps * step.stages
        shape = self._shape
        north = max(top - depth, 0)
        west = max(left - depth, 0)
        window = ..., slice(north, bottom + depth), slice(west, right + depth)
        inner = ..., slice(top - north, bottom - north), slice(left - west, right - west)

        def planes(layout: Sequence[int], first: int = 0) -> Reals:
            address = layout[0] + first * layout[1]
            return self._view(address, (self._fields, *shape), layout[1:])[window]

        lanes = LINE_BYTES // self._real.itemsize
        runs = WEIGHTS, shape[0], math.ceil(shape[1] / lanes), lanes
        strides = LINE_BYTES, grids.stencil[1], WEIGHTS * LINE_BYTES
        weights = self._view(grids.stencil[0], runs, strides).reshape(WEIGHTS, shape[0], -1)
        weights = weights[..., : shape[1]][window]
        given = [step.stage_days, *parameters]
        sums = np.zeros(len(FLOWS))
        state = start = planes(grids.source)
        for stage in range(depth):
            if grids.tape[0]:
                planes(grids.tape, stage * self._fields)[inner] = state[inner]
            coefficients: list[Reals | float] = []
            for address, row_bytes, stage_bytes, peak in grids.coefficients:
                if address:
                    plane = self._view(address + stage * stage_bytes, shape, [row_bytes])
                    coefficients.append(plane[window])
                else:
                    coefficients.append(peak)
            with np.errstate(all="ignore"):  # the halo's edge is spoilt, as in the sweep
                state, flows = _run_stage(self._program, state, weights, coefficients, given)
            sums += [flow[inner].sum(dtype=float) for flow in flows]
            if (stage + 1) % step.stages == 0:
                state = start = state + step.keep * (start - state)
        planes(grids.target)[inner] = state[inner]
        return sums
