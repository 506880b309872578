"""This module cuts a grid into tiles and shares them among threads."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from geo_dengue.solver.program import MAX_STAGES, TILE_BYTES
from geo_dengue.solver.windows import cuts

Tile = tuple[int, int, int, int]
"""First and past-the-last row, then column."""

_FEWEST_ROWS = 12 * MAX_STAGES  # for a tile that need not be cut, or its halo costs too much
_VALUES_PER_THREAD = 10_000  # below this, a thread's halo costs more than it saves


def _rows_in_use(land: NDArray[np.bool_], left: int, right: int) -> list[tuple[int, int]]:
    """Return the runs of a strip's rows that hold land or the sea beside it.

    Short gaps stay in a run, since skipping them would save less than their halos cost.
    """
    strip = land[:, max(left - 1, 0) : right + 1]
    rows = np.flatnonzero(strip.any(axis=1))
    after_gaps = np.flatnonzero(np.diff(rows) > 2 * MAX_STAGES) + 1
    runs = [run.tolist() for run in np.split(rows, after_gaps) if len(run)]
    return [(max(run[0] - 1, 0), min(run[-1] + 2, len(land))) for run in runs]


def share_tiles(
    land: NDArray[np.bool_], item_bytes: int, threads: int, fields: int = 2
) -> list[list[Tile]]:
    """Return a list of tiles, of equal work, for each thread worth starting. None overlap."""
    columns = land.shape[1]
    strip_count = math.ceil(columns * item_bytes / TILE_BYTES)
    strips = cuts(columns, strip_count, MAX_STAGES)
    tiles = [(*rows, *strip) for strip in strips for rows in _rows_in_use(land, *strip)]
    threads = max(1, min(threads, cells_in(tiles) * fields // _VALUES_PER_THREAD))
    shares: list[list[Tile]] = [[] for _ in range(threads)]
    cells_per_thread = cells_in(tiles) / threads
    done = 0
    for top, bottom, left, right in tiles:
        # A row goes to the thread in whose part of the whole work its middle lies.
        middles = done + (np.arange(bottom - top) + 0.5) * (right - left)
        owners = (middles / cells_per_thread).astype(int)
        for owner in np.unique(owners):
            first, last = top + np.searchsorted(owners, [owner, owner + 1])
            shares[owner].append((int(first), int(last), left, right))
        done += (bottom - top) * (right - left)
    return [_split_largest_tile(share) for share in shares] if threads > 1 else shares


def _split_largest_tile(share: list[Tile]) -> list[Tile]:
    """Return the share with its largest tile last, cut into up to three pieces if it is tall.

    Cores differ in speed, so one that is done early needs small tiles left to take over.
    """
    if not share:
        return share
    *others, (top, bottom, left, right) = sorted(share, key=lambda tile: cells_in([tile]))
    edges = [top]
    while bottom - edges[-1] >= 2 * _FEWEST_ROWS and len(edges) < 3:
        edges.append((edges[-1] + bottom) // 2)
    return others + [(*rows, left, right) for rows in itertools.pairwise([*edges, bottom])]


def cells_in(tiles: list[Tile]) -> int:
    """Return the number of cells in these tiles."""
    return sum((bottom - top) * (right - left) for top, bottom, left, right in tiles)
