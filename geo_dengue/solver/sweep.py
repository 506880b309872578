"""This module takes one tile through up to 16 explicit stages on a single trip through memory.

The stages follow each other down the tile, each one row behind the last, so the rows between
them never leave the cache::

    source    . . . . . x      the front: this row is copied into the workspace
    stage 1   . . . . x        from the three newest rows
    stage 2   . . . x          from stage 1's three newest; the last stage goes to the target

A stage writes each row of a mobile field over the row above it, which it has just read for the
last time. A tile recomputes a halo that narrows by one cell per stage, so tiles never wait for
each other. Only addresses are worked out here. The arithmetic is in `machine_code`.
"""

from typing import Any

import numpy as np

from geo_dengue.computing.compiled import jitable
from geo_dengue.solver.intrinsics import call
from geo_dengue.solver.program import BASES, MAX_STAGES, ORDER_HEAD, ORDER_WORDS, ROW
from geo_dengue.solver.stencil import WEIGHTS

_MOST_SLOTS = 2 * MAX_STAGES + 1  # rows of each field in flight
_ORDERS = 32  # more than the stages of a step, or the fields of a reaction
_EDGES = _ORDERS * ORDER_WORDS
_AHEAD = _EDGES + 8
SCRATCH_WORDS = _AHEAD + 2 * MAX_STAGES

JOB = np.dtype(
    [
        *((name, "i8") for name in ("rows", "columns", "cell_bytes", "mobile", "fields")),
        *((name, "i8") for name in ("blend", "stage")),
        *((name, "i8", 3) for name in ("source", "target", "tape")),
        ("stencil", "i8", 2),
        ("varying", "i8"),
        ("coefficients", "i8", (ORDER_WORDS - ORDER_HEAD - BASES, 3)),
        *((name, "i8") for name in ("numbers", "keep", "steps", "stages", "is_blended")),
    ]
)
"""``stage`` and ``blend`` are compiled programs, and ``numbers`` and ``keep`` the addresses of what
each is given. The rest are `planes` layouts. ``tape``, unless at address 0, receives the fields
before each stage."""


def workspace_bytes(fields: int) -> int:
    """Return the bytes that a thread needs for the rows in flight and each step's first rows."""
    return 2 * _MOST_SLOTS * fields * ROW


@jitable
def _blend(job: Any, scratch: Any, rows: Any, span: Any) -> None:
    """Blend one row of every field, from ``rows[0]`` and ``rows[1]`` into the other two.

    Blending a row with itself copies it. Each of the four ``rows`` holds where field 0 would be
    for the fields that fly, where for the rest, and the bytes between fields. ``span`` is the
    address of the two edges between which to work.
    """
    for field in range(job.fields):
        order = field * ORDER_WORDS
        kind = int(field >= job.mobile)
        scratch[order] = span
        scratch[order + 1] = 1
        scratch[order + 3] = span
        for index in range(len(rows)):
            scratch[order + ORDER_HEAD + index] = rows[index][kind] + field * rows[index][2]
    call(job.blend, (np.int64(scratch.ctypes.data), job.fields, job.keep, 0))


@jitable
def _plan_prefetching(job: Any, scratch: Any, origin: int, length: int) -> None:
    """Give each stage a row to prefetch, which the next front would otherwise wait for.

    The stages take in turn the weights, the coefficients that vary, the source and the target.
    ``scratch`` gets each row's address for front 0, and the bytes to the next.
    """
    for stage in range(MAX_STAGES):
        coefficient = stage - WEIGHTS
        field = coefficient - job.varying
        step = job.source[2]
        if coefficient < 0:
            first = job.stencil[0] + origin * WEIGHTS + stage * length
            step = job.stencil[1]
        elif field < 0:
            first = job.coefficients[coefficient, 0] + origin
            step = job.coefficients[coefficient, 1]
        elif field < job.fields:
            first = job.source[0] + field * job.source[1] + step + origin
        elif field < 2 * job.fields:
            behind = job.steps * job.stages - 1
            first = job.target[0] + (field - job.fields) * job.target[1] - behind * step + origin
        else:
            first = job.stencil[0]
            step = 0
        scratch[_AHEAD + 2 * stage] = first
        scratch[_AHEAD + 2 * stage + 1] = step


@jitable
def sweep(job: Any, tile: Any, workspace: int, scratch: Any, sums: Any) -> None:
    """Take a tile through the job's pass, and add its flows at the address ``sums``.

    ``tile`` is the first and past-the-last row, then column.
    """
    top = tile[0]
    bottom = tile[1]
    left = tile[2]
    right = tile[3]
    stages = job.stages
    fields = job.fields
    varying = job.varying
    coefficients = job.coefficients
    depth = job.steps * stages
    orders = np.int64(scratch.ctypes.data)
    slot_bytes = fields * ROW
    slots = 2 * depth + 1

    # Columns become byte offsets from the halo's left edge.
    origin = max(left - MAX_STAGES, 0) * job.cell_bytes
    length = min(right + MAX_STAGES, job.columns) * job.cell_bytes - origin
    begin = left * job.cell_bytes - origin
    end = right * job.cell_bytes - origin
    # A row has up to three parts: the left halo, the tile's own cells and the right halo.
    for index, edge in enumerate((0, begin, end, length, 0, length)):
        scratch[_EDGES + index] = edge
    own_edges = orders + 8 * (_EDGES + 1)
    whole_edges = orders + 8 * (_EDGES + 4)
    own_part = int(begin > 0)
    parts = own_part + 1 + int(end < length)
    part_edges = own_edges - 8 * own_part
    weights = job.stencil[0] + origin * WEIGHTS
    weight_row_bytes = job.stencil[1]
    _plan_prefetching(job, scratch, origin, length)

    def grid_rows(layout: Any, row: int, first_plane: int) -> Any:
        # Where a row of the source, the target or the tape lies, in the form that `_blend` takes.
        first = layout[0] + first_plane * layout[1] + row * layout[2] + origin
        return first, first, layout[1]

    def slot(newest: int, back: int) -> int:
        # The workspace is a ring of rows. This is the address of the one ``back`` from the newest.
        return int(workspace + (newest - back + slots * (back > newest)) * slot_bytes)

    def starting_rows(step: int, row: int) -> Any:
        # Where a row is kept from the start of a step, until the step's end blends it back in.
        first = workspace + (slots + step * (stages + 1) + row % (stages + 1)) * slot_bytes
        return first, first, ROW

    # A whole step's stages run in one call, unless the tape must see the state before each.
    batch = 1 if job.tape[0] else stages
    for front in range(max(top - depth, 0), bottom + depth):
        newest = front % slots
        if front < job.rows:
            fresh = grid_rows(job.source, front, 0)
            live = (slot(newest, 0), slot(newest, 0), ROW)
            kept = starting_rows(0, front) if job.is_blended else live
            _blend(job, scratch, (fresh, fresh, live, kept), whole_edges)
        # The stages whose rows are on the grid, and within what is left of the halo.
        first = max(front - job.rows, 0)
        past = min(depth, front, (front - top + depth) // 2)
        for earliest in range(first - first % batch, past, batch):
            start = max(earliest, first)
            stop = min(earliest + batch, past)
            if job.tape[0] and top <= front - stop < bottom:
                live = slot(newest, stop + start), slot(newest, stop), ROW
                taped = grid_rows(job.tape, front - stop, start * fields)
                _blend(job, scratch, (live, live, taped, taped), own_edges)
            for stage in range(start, stop):
                order = np.uint64((stage - start) * ORDER_WORDS)
                row = front - stage - 1
                back = 2 * stage + 1
                prefetch = np.uint64(_AHEAD + 2 * stage)
                words = (
                    part_edges,
                    parts,
                    own_part if top <= row < bottom else -1,  # a halo is another tile's to count
                    scratch[prefetch] + front * scratch[prefetch + np.uint64(1)],
                    slot(newest, stage + 1),
                    slot(newest, back + 1),
                    slot(newest, back),
                    slot(newest, back - 1),
                    weights + row * weight_row_bytes,
                )
                for index in range(len(words)):
                    scratch[order + np.uint64(index)] = words[index]
                for index in range(varying):
                    shift = row * coefficients[index, 1] + stage * coefficients[index, 2] + origin
                    scratch[order + np.uint64(len(words) + index)] = coefficients[index, 0] + shift
            if start < stop:
                call(job.stage, (orders, stop - start, job.numbers, sums))
            if start < stop and stop % stages == 0:  # a step is complete on this row
                step = stop // stages
                row = front - stop
                later = slot(newest, 2 * stop), slot(newest, stop), ROW
                earlier = starting_rows(step - 1, row) if job.is_blended else later
                done = grid_rows(job.target, row, 0)
                if stop < depth:
                    targets = later, starting_rows(step, row)
                    edges = whole_edges
                else:
                    targets = done, done
                    edges = own_edges
                _blend(job, scratch, (earlier, later, targets[0], targets[1]), edges)
