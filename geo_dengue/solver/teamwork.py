"""The threads that share a grid's tiles, pass after pass, without going back to Python.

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

_POSTED, _FINISHED, _CLOSED, _CLAIMS = 0, 8, 16, 24  # on the board, a cache line apart
_LOOKS = 2000  # about a millisecond
_APART = 1024  # words between what two threads write, since each core prefetches far past its own
_SUMS = 2 * LINE_BYTES // 8  # for each flow, as many as the widest register has cells

if sys.platform == "win32":
    _GIVE_WAY = ctypes.windll.kernel32.SwitchToThread
else:
    _GIVE_WAY = ctypes.CDLL(None).sched_yield


@jitable
def _take_tiles(turn: int, thread: int, shared: Any) -> None:
    jobs, board, tiles, firsts, workspaces, scratch, sums = shared
    address = np.int64(board.ctypes.data)
    for count in range(len(tiles)):
        own = firsts[thread + 1] - firsts[thread]
        # The others' are taken from the far end.
        tile = (firsts[thread] + (count if count < own else own - 1 - count)) % len(tiles)
        if atomic_max(address + 8 * (_CLAIMS + tile), turn) < turn:
            place = np.int64(sums[tile].ctypes.data)
            sweep(jobs[0], tiles[tile], workspaces[thread], scratch[thread], place)
            atomic_add(address + 8 * _FINISHED, 1)


@jitable
def _collect(sums: Any, days: float, flows: Any) -> None:
    """In the tiles' order, so that it does not matter who took which."""
    for tile in range(len(sums)):
        for flow in range(len(flows)):
            for lane in range(_SUMS):
                flows[flow] += sums[tile, flow, lane] * days
                sums[tile, flow, lane] = 0


def _work(thread: int, give_way: int, shared: Any, passes: Any, numbers: Any, flows: Any) -> None:
    """Thread 0 posts the passes. Any other helps, until none has come for a while."""
    jobs, board, tiles, _, _, _, sums = shared
    job, address, mode = jobs[0], np.int64(board.ctypes.data), intrinsics.flush_subnormals()
    for index in range(len(passes)):
        job.steps, job.stages = passes[index, 0], passes[index, 1]
        job.is_blended = passes[index, 3] > 0
        job.keep = numbers[0] + index * numbers[1]
        job.numbers = job.keep + job.cell_bytes
        turn = atomic_add(address + 8 * _POSTED, 1) + 1
        _take_tiles(turn, thread, shared)
        while atomic_add(address + 8 * _FINISHED, 0) < turn * len(tiles):
            call(give_way, (0,))
        _collect(sums, passes[index, 2] * (1 - passes[index, 3]), flows)
        job.source[0], job.target[0] = job.target[0], job.source[0]
    looks, seen = 0, np.int64(0)
    while thread and looks < _LOOKS and not atomic_add(address + 8 * _CLOSED, 0):
        turn = atomic_add(address + 8 * _POSTED, 0)
        if turn > seen:
            _take_tiles(turn, thread, shared)
            looks, seen = 0, turn
        call(give_way, (0,))
        looks += 1
    intrinsics.restore_float_mode(mode)


work = compiled_with(_work, sweep, intrinsics)


class Team:
    """``shares`` holds the tiles that each thread starts on."""

    def __init__(
        self, reaction: Reaction, shape: Sequence[int], dtype: DTypeLike, shares: list[list[Tile]]
    ) -> None:
        self._real, self._program = np.dtype(dtype), stage_program(reaction)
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
        self._board[_CLOSED] = 1
        self._pool.shutdown()

    def prepare(self, pattern: str) -> None:
        self._stage = address_of(self._program, pattern, self._real.itemsize)

    def take(self, passes: Sequence[Pass], grids: Grids, parameters: Sequence[float]) -> Floats:
        """Each flow, summed over the cells and the days."""
        for thread, helper in self._helpers.items():
            if helper is None or helper.done():
                arguments = thread, self._give_way, self._shared, *self._idle
                self._helpers[thread] = self._pool.submit(work, *arguments)
        source, target, tape, stencil, coefficients = grids
        varying = [word for each in coefficients if each.address for word in each[:3]]
        words = *self._head, self._stage, *source, *target, *tape, *stencil, len(varying) // 3
        self._words[: len(words) + len(varying)] = *words, *varying
        peaks = [each.peak for each in coefficients]
        given = [(each.keep, *peaks, each.stage_days, *parameters) for each in passes]
        numbers, flows = np.array(given, self._real), np.zeros(len(FLOWS))
        places = numbers.ctypes.data, numbers.strides[0]
        work(0, self._give_way, self._shared, np.array(passes, float), places, flows)
        return flows
