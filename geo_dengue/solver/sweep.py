"""The kernel: up to 16 explicit stages over one tile in a single pass through memory.

The stages follow each other down the tile, each one row behind the last, so the rows between
them never leave the cache::

    source    . . . . . x      the front: this row is copied into the workspace
    stage 1   . . . . x        from the three newest rows
    stage 2   . . . x          from stage 1's three newest; the last stage goes to the target

A stage writes each row of a mobile field over the row above it, which it has just read for the
last time. A tile recomputes a halo that narrows by one cell per stage, so tiles never wait for
each other.
"""

import functools
from collections.abc import Callable
from typing import Any

from numba.cpython.unsafe.tuple import tuple_setitem

from geo_dengue.compiled import compiled_with, jitable
from geo_dengue.solver import lanes
from geo_dengue.solver.lanes import VECTOR_BYTES, load, load_each, store
from geo_dengue.solver.reaction import Reaction
from geo_dengue.solver.stencil import OUTFLOW, WEIGHTS

MAX_STAGES = 16
"""Per pass. Also the halo's width in columns: whole vectors in either precision."""
TILE_BYTES = 2048
"""The widest tile. Its live rows then fit a second-level cache, and one stage's a first-level."""

_ROW = TILE_BYTES + 5 * VECTOR_BYTES  # with both halos, and an odd number of cache lines
_SLOTS = 2 * MAX_STAGES + 1  # rows of each field in flight
_PER_WEIGHT = (0,) * WEIGHTS


def workspace_bytes(reaction: Reaction) -> int:
    """Scratch memory for one thread: the rows in flight, and each step's starting rows."""
    return 2 * _SLOTS * len(reaction.fields) * _ROW


@jitable
def _spaced(like: Any, first: int, step: int) -> Any:
    for index in range(len(like)):
        like = tuple_setitem(like, index, first + index * step)
    return like


@jitable
def _moved(addresses: Any, strides: Any, times: int) -> Any:
    for index in range(len(addresses)):
        addresses = tuple_setitem(addresses, index, addresses[index] + times * strides[index])
    return addresses


@jitable
def _blend(kept: Any, earlier: Any, later: Any, targets: Any, begin: int, end: int) -> None:
    """Write later + kept·(earlier − later) to each of ``targets``."""
    for at in range(begin, end, VECTOR_BYTES):
        for field in range(len(later)):
            value = load(kept, later[field] + at)
            value = value + kept * (load(kept, earlier[field] + at) - value)
            for target in targets:
                store(value, target[field] + at)


@jitable
def _transport(weights: Any, above: int, here: int, below: int) -> Any:
    like = weights[0]
    cell = VECTOR_BYTES // lanes.count(like)
    return (
        weights[0] * load(like, above)
        + weights[1] * load(like, below)
        + weights[2] * load(like, here - cell)
        + weights[3] * load(like, here + cell)
        - weights[OUTFLOW] * load(like, here)
    )


@functools.cache
def sweep_for(reaction: type[Reaction]) -> Callable[..., Any]:
    """The kernel with ``reaction`` compiled into it."""
    rates, mobile, fields = reaction.rates, reaction.mobile, len(reaction.fields)
    per_field, per_flow = (0,) * fields, (0,) * len(reaction.flows)

    def sweep(
        tile: Any,  # first and past-the-last row, then column
        shape: Any,
        workspace: int,
        source: Any,  # a `Planes.layout`, like the target
        target: Any,
        stencil: Any,  # a `Stencil.layout`
        local: Any,  # `Coefficient.layout`s, transposed: pace, ledger weight, the reaction's own
        parameters: Any,
        steps: int,
        stages: int,  # per step
        stage_days: Any,
        keep: Any,  # the share of a step's start that is blended into its end
        flow_sums: Any,
    ) -> None:
        float_mode = lanes.flush_subnormals()
        days, kept = lanes.splat(stage_days), lanes.splat(keep)
        constants = lanes.splat_each(parameters)

        # Columns become byte offsets from the halo's left edge.
        top, bottom, left, right = tile
        cell, depth = VECTOR_BYTES // lanes.count(days), steps * stages
        origin = max(left - MAX_STAGES, 0) * cell
        length = min(right + MAX_STAGES, shape[1]) * cell - origin
        begin, end = left * cell - origin, right * cell - origin
        local_addresses, local_row_bytes = local
        local_origin = _moved(local_addresses, _spaced(local_addresses, 1, 0), origin)

        def grid_rows(layout: Any, row: int) -> Any:
            return _spaced(per_field, layout[0] + row * layout[2] + origin, layout[1])

        def weight_row(row: int) -> Any:
            return stencil[0] + row * stencil[1] + origin * WEIGHTS

        def slot(index: int) -> int:
            return workspace + (index + _SLOTS) % _SLOTS * fields * _ROW

        def live_rows(stage: int, row: int) -> Any:
            rows = _spaced(per_field, slot(row), _ROW)
            for field in range(mobile):
                rows = tuple_setitem(rows, field, slot(row - stage) + field * _ROW)
            return rows

        def starting_rows(step: int, row: int) -> Any:
            index = _SLOTS + step * (stages + 1) + row % (stages + 1)
            return _spaced(per_field, workspace + index * fields * _ROW, _ROW)

        def advance(stage: int, row: int, ahead: int, sums: Any) -> Any:
            here, out = live_rows(stage, row), live_rows(stage + 1, row)
            below = live_rows(stage, row + 1)
            weight_rows = _spaced(_PER_WEIGHT, weight_row(row), VECTOR_BYTES)
            local_rows = _moved(local_origin, local_row_bytes, row)
            counted_end = end if top <= row < bottom else begin  # a halo is another tile's
            for at in range(0, length, VECTOR_BYTES):
                lanes.prefetch(ahead + at)
                state, values = load_each(days, here, at), load_each(days, local_rows, at)
                weights = load_each(days, weight_rows, at * WEIGHTS)
                changes, flows = rates(state, values[2:], constants)
                for field in range(fields):
                    change = values[0] * changes[field]
                    if field < mobile:
                        neighbours = out[field] + at, here[field] + at, below[field] + at
                        change = change + _transport(weights, *neighbours)
                    store(state[field] + days * change, out[field] + at)
                if begin <= at < counted_end:
                    for flow in range(len(per_flow)):
                        sums = tuple_setitem(sums, flow, sums[flow] + values[1] * flows[flow])
            return sums

        def finish(step: int, row: int) -> None:
            earlier, later = starting_rows(step, row), live_rows((step + 1) * stages, row)
            if step + 1 < steps:
                _blend(kept, earlier, later, (later, starting_rows(step + 1, row)), 0, length)
            else:
                _blend(kept, earlier, later, (grid_rows(target, row),), begin, end)

        for front in range(max(top - depth, 0), bottom + depth):
            if front < shape[0]:
                fresh = grid_rows(source, front)
                _blend(
                    kept, fresh, fresh, (live_rows(0, front), starting_rows(0, front)), 0, length
                )
            # Each stage fetches a part of what the next front would otherwise wait for.
            upcoming = (
                grid_rows(source, front + 1)
                + _spaced(_PER_WEIGHT, weight_row(front), length)
                + grid_rows(target, front + 1 - depth)
                + _moved(local_origin, local_row_bytes, front)
            )
            sums = lanes.repeat(0 * days, per_flow)
            for step in range(steps):
                for stage in range(step * stages, (step + 1) * stages):
                    row, halo = front - stage - 1, depth - stage - 1
                    if max(top - halo, 0) <= row < min(bottom + halo, shape[0]):
                        sums = advance(stage, row, upcoming[min(stage, len(upcoming) - 1)], sums)
                        if stage + 1 == (step + 1) * stages:
                            finish(step, row)
            for flow in range(len(per_flow)):
                flow_sums[flow] += lanes.total(sums[flow])
        lanes.restore_float_mode(float_mode)

    return compiled_with(sweep, rates, lanes)
