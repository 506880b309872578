"""Cutting a grid into tiles and sharing them among threads."""

import itertools
import math
import os

from geo_dengue.solver.sweep import MAX_STAGES, TILE_BYTES

Tile = tuple[int, int, int, int]
"""First and past-the-last row, then column."""

_CELLS_PER_THREAD = 30_000  # below this, waking a thread costs more than it saves


def usable_threads() -> int:
    """``NUMBA_NUM_THREADS`` if set, else the processors that this process may use."""
    if setting := os.environ.get("NUMBA_NUM_THREADS"):
        return max(1, int(setting))
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _cuts(length: int, parts: int, unit: int = 1) -> list[tuple[int, int]]:
    units = math.ceil(length / unit)
    edges = sorted({length, *(units * part // parts * unit for part in range(parts))})
    return list(itertools.pairwise(edges))


def share_tiles(rows: int, columns: int, item_bytes: int, threads: int) -> list[list[Tile]]:
    """One list of tiles for each thread worth starting. Together they cover each cell once."""
    threads = max(1, min(threads, rows * columns // _CELLS_PER_THREAD))
    strips = _cuts(columns, math.ceil(columns * item_bytes / TILE_BYTES), MAX_STAGES)
    bands = _cuts(rows, threads // math.gcd(threads, len(strips)))
    tiles = [(*band, *strip) for band in bands for strip in strips]
    return [tiles[thread::threads] for thread in range(min(threads, len(tiles)))]
