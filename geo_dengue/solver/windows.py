"""This module describes rectangles of cells, and cuts a grid into them."""

import itertools
import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Window:
    """A window is a rectangle of cells. ``bottom`` and ``right`` are one past its last."""

    top: int
    bottom: int
    left: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        """Return the numbers of rows and columns."""
        return self.bottom - self.top, self.right - self.left

    @property
    def slices(self) -> tuple[slice, slice]:
        """Return the index of this window in an array of the whole grid."""
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def within(self, outer: "Window") -> tuple[slice, slice]:
        """Return the index of this window in an array that holds only ``outer``."""
        rows = slice(self.top - outer.top, self.bottom - outer.top)
        columns = slice(self.left - outer.left, self.right - outer.left)
        return rows, columns

    def overlap(self, other: "Window") -> "Window | None":
        """Return the cells that are in both windows, or None if there are none."""
        top = max(self.top, other.top)
        bottom = min(self.bottom, other.bottom)
        left = max(self.left, other.left)
        right = min(self.right, other.right)
        return Window(top, bottom, left, right) if top < bottom and left < right else None

    def grown(self, cells: int, shape: tuple[int, int]) -> "Window":
        """Return this window with a halo of ``cells``, as far as a grid of this shape reaches."""
        return Window(
            top=max(self.top - cells, 0),
            bottom=min(self.bottom + cells, shape[0]),
            left=max(self.left - cells, 0),
            right=min(self.right + cells, shape[1]),
        )


def cuts(length: int, parts: int, unit: int = 1) -> list[tuple[int, int]]:
    """Return the (start, stop) of up to ``parts`` nearly equal runs that cover ``length``.

    Each starts at a multiple of ``unit``.

    >>> cuts(100, 3, unit=16)
    [(0, 32), (32, 64), (64, 100)]
    """
    units = math.ceil(length / unit)
    starts = {units * part // parts * unit for part in range(parts)}
    edges = sorted(starts | {length})
    return list(itertools.pairwise(edges))


def split(shape: tuple[int, int], side: int) -> list[Window]:
    """Return nearly equal windows, at most ``side`` cells across, that cover each cell once."""
    bands, strips = (cuts(length, math.ceil(length / side)) for length in shape)
    return [Window(*band, *strip) for band in bands for strip in strips]
