"""Rectangles of cells."""

import itertools
import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Window:
    """From the first row and column to those past the last."""

    top: int
    bottom: int
    left: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top, self.right - self.left

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def within(self, outer: "Window") -> tuple[slice, slice]:
        """Where this lies in an array that holds ``outer``."""
        rows, columns = outer.top, outer.left
        return Window(
            self.top - rows, self.bottom - rows, self.left - columns, self.right - columns
        ).slices

    def overlap(self, other: "Window") -> "Window | None":
        top, bottom = max(self.top, other.top), min(self.bottom, other.bottom)
        left, right = max(self.left, other.left), min(self.right, other.right)
        return Window(top, bottom, left, right) if top < bottom and left < right else None

    def grown(self, cells: int, shape: tuple[int, int]) -> "Window":
        """With a halo, as far as a grid of this shape reaches."""
        top, left = max(self.top - cells, 0), max(self.left - cells, 0)
        return Window(
            top, min(self.bottom + cells, shape[0]), left, min(self.right + cells, shape[1])
        )


def cuts(length: int, parts: int, unit: int = 1) -> list[tuple[int, int]]:
    units = math.ceil(length / unit)
    edges = sorted({length, *(units * part // parts * unit for part in range(parts))})
    return list(itertools.pairwise(edges))


def split(shape: tuple[int, int], side: int) -> list[Window]:
    """Nearly equal windows, at most ``side`` cells across, that cover each cell once."""
    bands, strips = (cuts(length, math.ceil(length / side)) for length in shape)
    return [Window(*band, *strip) for band in bands for strip in strips]
