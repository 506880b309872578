"""This module shares a grid's tiles among threads, pass after pass, without Python between.

Waking a sleeping thread takes as long as a pass over a small grid. So the caller posts each pass on
a board, and helpers that have finished one keep looking there for a moment. Each thread starts on
its own tiles, whose rows are still in its cache, and then takes any that nobody has begun.
"""

import ctypes
import sys
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import compiled_with, jitable
from geo_dengue.solver import intrinsics
from geo_dengue.solver.intrinsics import atomic_add, atomic_max, call
from geo_dengue.solver.machine_code import address_of
from geo_dengue.solver.planes import Grids, aligned_zeros
from geo_dengue.solver.program import LINE_BYTES, blend_program, stage_program
from geo_dengue.solver.reaction import FLOWS, Reaction
from geo_dengue.solver.stepping import Pass
from geo_dengue.solver.sweep import JOB, SCRATCH_WORDS, sweep, workspace_bytes
from geo_dengue.solver.tiles import Tile

# These are places on the board, a cache line apart.
_POSTED = 0  # the passes posted so far
_FINISHED = 8  # the tiles finished so far
_CLOSED = 16  # 1 once the helpers are to stop
_CLAIMS = 24  # from here on, the last pass for which each tile was claimed
_LOOKS = 2000  # about a millisecond
_APART = 1024  # words between what two threads write, since each core prefetches far past its own
_SUMS = 2 * LINE_BYTES // 8  # for each flow, as many as the widest register has cells

if sys.platform == "win32":
    _GIVE_WAY = ctypes.windll.kernel32.SwitchToThread
else:
    _GIVE_WAY = ctypes.CDLL(None).sched_yield


@jitable
def _take_tiles(turn: int, thread: int, shared: Any) -> None:
    """Sweep each tile that no thread has claimed for pass ``turn``, this thread's own first."""
    jobs, board, tiles, firsts, workspaces, scratch, sums = shared
    address = np.int64(board.ctypes.data)
    for count in range(len(tiles)):
        own = firsts[thread + 1] - firsts[thread]
        # The others' are taken from the far end.
        offset = count if count < own else own - 1 - count
        tile = (firsts[thread] + offset) % len(tiles)
        if atomic_max(address + 8 * (_CLAIMS + tile), turn) < turn:
            place = np.int64(sums[tile].ctypes.data)
            sweep(jobs[0], tiles[tile], workspaces[thread], scratch[thread], place)
            atomic_add(address + 8 * _FINISHED, 1)


@jitable
def _collect_flows(sums: Any, days: float, flows: Any) -> None:
    """Move the tiles' sums into ``flows``, in order, so it does not matter who took which."""
    for tile in range(len(sums)):
        for flow in range(len(flows)):
            for lane in range(_SUMS):
                flows[flow] += sums[tile, flow, lane] * days
                sums[tile, flow, lane] = 0


def _work(thread: int, give_way: int, shared: Any, passes: Any, numbers: Any, flows: Any) -> None:
    """Post and take the passes if this is thread 0; otherwise help until none come for a while.

    ``passes`` has a `Pass` in each row. ``numbers`` is the address of the first one's numbers,
    and the bytes to the next. ``give_way`` is the address of the C function that yields the
    core.
    """
    jobs, board, tiles, _, _, _, sums = shared
    job = jobs[0]
    address = np.int64(board.ctypes.data)
    mode = intrinsics.flush_subnormals()
    for index in range(len(passes)):
        job.steps = passes[index, 0]
        job.stages = passes[index, 1]
        stage_days = passes[index, 2]
        keep = passes[index, 3]
        job.is_blended = keep > 0
        job.keep = numbers[0] + index * numbers[1]
        job.numbers = job.keep + job.cell_bytes
        turn = atomic_add(address + 8 * _POSTED, 1) + 1
        _take_tiles(turn, thread, shared)
        while atomic_add(address + 8 * _FINISHED, 0) < turn * len(tiles):
            call(give_way, (0,))
        _collect_flows(sums, stage_days * (1 - keep), flows)
        job.source[0], job.target[0] = job.target[0], job.source[0]
    looks = 0
    seen = np.int64(0)
    while thread and looks < _LOOKS and not atomic_add(address + 8 * _CLOSED, 0):
        turn = atomic_add(address + 8 * _POSTED, 0)
        if turn > seen:
            _take_tiles(turn, thread, shared)
            looks = 0
            seen = turn
        call(give_way, (0,))
        looks += 1
    intrinsics.restore_float_mode(mode)


work = compiled_with(_work, sweep, intrinsics)


class Team:
    """A team runs the compiled sweep on threads. ``shares`` has the tiles that each starts on."""

    def __init__(
        self, reaction: Reaction, shape: Sequence[int], dtype: DTypeLike, shares: list[list[Tile]]
    ) -> None:
        self._real = np.dtype(dtype)
        self._program = stage_program(reaction)
        tiles = np.array([tile for share in shares for tile in share], np.int64).reshape(-1, 4)
        fields = len(reaction.fields)
        self._memory = [aligned_zeros((workspace_bytes(fields),), np.uint8) for _ in shares]
        self._job = np.zeros(1, JOB)
        self._board = aligned_zeros((_CLAIMS + len(tiles),), np.int64)
        self._shared = (
            self._job,
            self._board,
            tiles,
            np.cumsum([0, *map(len, shares)], dtype=np.int64),
            np.array([each.ctypes.data for each in self._memory], np.int64),
            aligned_zeros((len(shares), SCRATCH_WORDS + _APART), np.int64),
            aligned_zeros((len(tiles), len(FLOWS) + _APART // _SUMS, _SUMS), np.float64),
        )
        self._words = self._job.view(np.int64)
        blend = address_of(blend_program(), "", self._real.itemsize)
        self._head = *shape, self._real.itemsize, reaction.mobile, fields, blend
        self._give_way = ctypes.cast(_GIVE_WAY, ctypes.c_void_p).value
        self._pool = ThreadPoolExecutor(max(1, len(shares) - 1))
        self._helpers: dict[int, Future[None] | None] = dict.fromkeys(range(1, len(shares)))
        self._idle = np.zeros((0, len(Pass._fields))), (0, 0), np.zeros(len(FLOWS))
        work(0, self._give_way, self._shared, *self._idle)

    def close(self) -> None:
        """Tell the helping threads to stop, and wait for them."""
        self._board[_CLOSED] = 1
        self._pool.shutdown()

    def prepare(self, pattern: str) -> None:
        """Compile the stage for this pattern of coefficients, unless that is done already."""
        self._stage = address_of(self._program, pattern, self._real.itemsize)

    def take(self, passes: Sequence[Pass], grids: Grids, parameters: Sequence[float]) -> Floats:
        """Carry out the passes, and return each flow summed over the cells and the days."""
        for thread, helper in self._helpers.items():
            if helper is None or helper.done():
                arguments = thread, self._give_way, self._shared, *self._idle
                self._helpers[thread] = self._pool.submit(work, *arguments)
        source, target, tape, stencil, coefficients = grids
        # The job is filled as whole numbers, in the order of `JOB`.
        varying = [word for each in coefficients if each.address for word in each[:3]]
        words = *self._head, self._stage, *source, *target, *tape, *stencil, len(varying) // 3
        self._words[: len(words) + len(varying)] = *words, *varying
        peaks = [each.peak for each in coefficients]
        given = [(each.keep, *peaks, each.stage_days, *parameters) for each in passes]
        numbers = np.array(given, self._real)
        flows = np.zeros(len(FLOWS))
        places = numbers.ctypes.data, numbers.strides[0]
        work(0, self._give_way, self._shared, np.array(passes, float), places, flows)
        return flows
