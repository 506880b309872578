"""Colour classes, shared by QGIS, the web map and the overview so that all three agree.

The ramps are ColorBrewer's (Harrower and Brewer 2003) and the series colours are Okabe and
Ito's (2008), all of which stay apart for colour-blind readers.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from numpy.typing import NDArray

from geo_dengue.base.arrays import Reals
from geo_dengue.language.wording import Language

CLEAR = "#ffffff00"
SERIES_COLOURS = ("#444444", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
MAP_COLOURS = {
    "land": "#efece6",
    "streets": "#ffffff",
    "park": "#cfe5c3",
    "beach": "#f6ecc8",
    "water": "#bcdcec",
    "sea": "#bcdcec",
    "outline": "#4a4540",
    "link": "#334e68",
    "treated": "#00695c",
    "fogged": "#0072b2",
    "idle": "#222222",
    "spared": "#c2185b",
    "on_foot": "#007a4d",
}


def _ramp(name: str, count: int, darkest: float = 0.8) -> list[str]:
    return [to_hex(colour) for colour in colormaps[name](np.linspace(0.12, darkest, count))]


def _round_numbers(largest: float, mantissas: tuple[float, ...]) -> list[float]:
    """Round numbers in rising order, from far below ``largest`` to above it."""
    decade = math.floor(math.log10(largest))
    return [float(f"{m}e{e}") for e in range(decade - 3, decade + 2) for m in mantissas]


@dataclass(frozen=True)
class Scale:
    """Class i holds edges[i] < value ≤ edges[i + 1]. The outer classes take what lies beyond."""

    edges: tuple[float, ...]
    colours: tuple[str, ...]

    @classmethod
    def linear(
        cls, peak: float, ramp: str, *, classes: int = 8, clear_zero: bool = False
    ) -> "Scale":
        """Equal round steps from zero to at least ``peak``.

        >>> Scale.linear(27, "YlOrRd", clear_zero=True).edges
        (0.0, 0.4, 4.0, 8.0, 12.0, 16.0, 20.0, 24.0, 28.0)
        """
        peak = peak * (1 - 1e-6) if peak > 1e-12 else 1.0
        step = next(s for s in _round_numbers(peak, (1, 2, 2.5, 3, 4, 5)) if s * classes >= peak)
        edges = [float(f"{step * index:.6g}") for index in range(math.ceil(peak / step) + 1)]
        colours = _ramp(ramp, len(edges) - 1)
        if clear_zero:
            return cls((0.0, float(f"{step / 10:.6g}"), *edges[1:]), (CLEAR, *colours))
        return cls(tuple(edges), tuple(colours))

    @classmethod
    def of(cls, edges: Sequence[float], ramp: str, *, reverse: bool = False) -> "Scale":
        return cls(tuple(edges), tuple(_ramp(ramp, len(edges) - 1, 0.95)[:: -1 if reverse else 1]))

    @classmethod
    def round_one(cls) -> "Scale":
        """For a reproduction number: green below 1, and pink above."""
        colours = (CLEAR, "#7fbc41", "#d9f0b5", *_ramp("RdPu", 4, 0.85))
        return cls((0.0, 0.05, 0.5, 1.0, 1.5, 2.0, 3.0, math.inf), colours)

    @classmethod
    def of_counts(cls, peak: float, ramp: str) -> "Scale":
        """Steps of 1, 2 and 5, for counts that are high in few places.

        >>> Scale.of_counts(34, "Reds").edges
        (0.0, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0)
        """
        steps = _round_numbers(peak := max(peak, 0.1), (1, 2, 5))
        last = next(index for index, step in enumerate(steps) if step >= peak)
        return cls.of([0.0, *steps[last - 6 : last + 1]], ramp)

    def reaching(self, peak: float, colour: str) -> "Scale":
        """With one more class, if the few highest values lie beyond the last."""
        if peak <= self.edges[-1]:
            return self
        step = self.edges[-1] - self.edges[-2]
        top = float(f"{math.ceil(peak / step) * step:.6g}")
        return Scale((*self.edges, top), (*self.colours, colour))

    @classmethod
    def change(cls, peak: float) -> "Scale":
        """Purple (blue is the sea) for falls of up to ``peak`` in 1-2-5 steps; orange for rises."""
        peak = peak if peak > 1e-12 else 1.0
        falls = [-step for step in _round_numbers(peak, (1, 2, 5)) if step < peak][:-7:-1]
        colours = (*_ramp("Purples", len(falls), 0.95)[::-1], CLEAR, "#f1a340")
        return cls((-math.inf, *falls, -falls[-1], math.inf), colours)

    @classmethod
    def signed(cls, peak: float) -> "Scale":
        """Purple below zero and orange above, out to ``peak`` on both sides."""
        half = cls.linear(peak, "Oranges", classes=4, clear_zero=True)
        edges = (*(-edge for edge in half.edges[:0:-1]), *half.edges[1:])
        return cls(edges, (*_ramp("Purples", len(half.colours) - 1)[::-1], *half.colours))

    def classify(self, values: Reals) -> NDArray[np.uint8]:
        """Each value's class; one past the last for NaN."""
        classes = np.zeros(values.shape, np.uint8)
        for edge in self.edges[1:-1]:
            classes += values > edge
        classes[np.isnan(values)] = len(self.colours)
        return classes

    def labels(self, language: Language) -> list[str]:
        def label(low: float, high: float) -> str:
            if math.isinf(low):
                return f"≤ {language.number(high)}"
            if math.isinf(high):
                return f"> {language.number(low)}"
            return language("page.range", low=low, high=high)

        return list(itertools.starmap(label, itertools.pairwise(self.edges)))
