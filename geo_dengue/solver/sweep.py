"""A pass: up to 16 explicit stages over one tile, with a single trip through memory.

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
    """For one thread: the rows in flight, and each step's starting rows."""
    return 2 * _MOST_SLOTS * fields * ROW


@jitable
def _blend(job: Any, scratch: Any, rows: Any, span: Any) -> None:
    """The blend's four ``rows`` each hold where field 0 would be for those that fly, where for the
    rest, and the spacing of the fields."""
    for field in range(job.fields):
        order, kind = field * ORDER_WORDS, int(field >= job.mobile)
        scratch[order], scratch[order + 1], scratch[order + 3] = span, 1, span
        for index in range(len(rows)):
            scratch[order + ORDER_HEAD + index] = rows[index][kind] + field * rows[index][2]
    call(job.blend, (np.int64(scratch.ctypes.data), job.fields, job.keep, 0))


@jitable
def _plan_prefetching(job: Any, scratch: Any, origin: int, length: int) -> None:
    """Each stage fetches one of the rows that the next front would otherwise wait for. Notes that
    row's address for front 0, and the bytes to the next."""
    for stage in range(MAX_STAGES):
        coefficient = stage - WEIGHTS
        field, step = coefficient - job.varying, job.source[2]
        if coefficient < 0:
            first, step = job.stencil[0] + origin * WEIGHTS + stage * length, job.stencil[1]
        elif field < 0:
            first, step = (
                job.coefficients[coefficient, 0] + origin,
                job.coefficients[coefficient, 1],
            )
        elif field < job.fields:
            first = job.source[0] + field * job.source[1] + step + origin
        elif field < 2 * job.fields:
            behind = job.steps * job.stages - 1
            first = job.target[0] + (field - job.fields) * job.target[1] - behind * step + origin
        else:
            first, step = job.stencil[0], 0
        scratch[_AHEAD + 2 * stage], scratch[_AHEAD + 2 * stage + 1] = first, step


@jitable
def sweep(job: Any, tile: Any, workspace: int, scratch: Any, sums: Any) -> None:
    """``tile`` is the first and past-the-last row, then column. Flows are added at ``sums``."""
    top, bottom, left, right = tile[0], tile[1], tile[2], tile[3]
    stages, fields, varying, coefficients = job.stages, job.fields, job.varying, job.coefficients
    depth, orders, slot_bytes = job.steps * stages, np.int64(scratch.ctypes.data), fields * ROW
    slots = 2 * depth + 1

    # Columns become byte offsets from the halo's left edge.
    origin = max(left - MAX_STAGES, 0) * job.cell_bytes
    length = min(right + MAX_STAGES, job.columns) * job.cell_bytes - origin
    begin, end = left * job.cell_bytes - origin, right * job.cell_bytes - origin
    for index, edge in enumerate((0, begin, end, length, 0, length)):
        scratch[_EDGES + index] = edge
    own, whole = orders + 8 * (_EDGES + 1), orders + 8 * (_EDGES + 4)
    own_part = int(begin > 0)
    parts, split = own_part + 1 + int(end < length), own - 8 * own_part
    weights, weight_row_bytes = job.stencil[0] + origin * WEIGHTS, job.stencil[1]
    _plan_prefetching(job, scratch, origin, length)

    def grid_rows(layout: Any, row: int, first_plane: int) -> Any:
        first = layout[0] + first_plane * layout[1] + row * layout[2] + origin
        return first, first, layout[1]

    def slot(newest: int, back: int) -> int:
        return int(workspace + (newest - back + slots * (back > newest)) * slot_bytes)

    def starting_rows(step: int, row: int) -> Any:
        first = workspace + (slots + step * (stages + 1) + row % (stages + 1)) * slot_bytes
        return first, first, ROW

    batch = 1 if job.tape[0] else stages
    for front in range(max(top - depth, 0), bottom + depth):
        newest = front % slots
        if front < job.rows:
            fresh, live = grid_rows(job.source, front, 0), (slot(newest, 0), slot(newest, 0), ROW)
            kept = starting_rows(0, front) if job.is_blended else live
            _blend(job, scratch, (fresh, fresh, live, kept), whole)
        # The stages whose rows are on the grid, and within what is left of the halo.
        first, past = max(front - job.rows, 0), min(depth, front, (front - top + depth) // 2)
        for earliest in range(first - first % batch, past, batch):
            start, stop = max(earliest, first), min(earliest + batch, past)
            if job.tape[0] and top <= front - stop < bottom:
                live = slot(newest, stop + start), slot(newest, stop), ROW
                taped = grid_rows(job.tape, front - stop, start * fields)
                _blend(job, scratch, (live, live, taped, taped), own)
            for stage in range(start, stop):
                order = np.uint64((stage - start) * ORDER_WORDS)
                row, back, noted = front - stage - 1, 2 * stage + 1, np.uint64(_AHEAD + 2 * stage)
                words = (
                    split,
                    parts,
                    own_part if top <= row < bottom else -1,  # a halo is another tile's to count
                    scratch[noted] + front * scratch[noted + np.uint64(1)],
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
            if start < stop and stop % stages == 0:
                step, row = stop // stages, front - stop
                later = slot(newest, 2 * stop), slot(newest, stop), ROW
                earlier = starting_rows(step - 1, row) if job.is_blended else later
                done = grid_rows(job.target, row, 0)
                targets = (later, starting_rows(step, row)) if stop < depth else (done, done)
                _blend(
                    job,
                    scratch,
                    (earlier, later, targets[0], targets[1]),
                    whole if stop < depth else own,
                )
