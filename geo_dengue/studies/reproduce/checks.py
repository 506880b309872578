"""A computed value beside what was published and what an independent program found."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from geo_dengue.export.plots import Panel


class Claim(NamedTuple):
    """What the source says, and what to make of it provided that the check value is met."""

    published: str = ""
    verdict: str = "new"
    why: str = ""


def holds(published: str) -> Claim:
    return Claim(published, "holds")


def partly(published: str, why: str) -> Claim:
    return Claim(published, "partly", why)


def fails(published: str, why: str) -> Claim:
    return Claim(published, "fails", why)


class Check(NamedTuple):
    quantity: str
    computed: Any
    expected: str
    """The check values, apart by spaces."""
    claim: Claim = Claim()
    rel: float = 0.0
    within: Any = 0.0
    """The tolerance is the largest of ``rel``, ``within`` and a unit of the last decimal shown.
    With ``within`` alone, it is just that."""

    @property
    def values(self) -> list[float]:
        return [float(value) for value in np.hstack([self.computed]).ravel()]

    @property
    def passes(self) -> bool:
        texts = self.expected.split()
        expected = np.array(texts, float)
        exponents = np.array([Decimal(text).as_tuple().exponent for text in texts], float)
        last_digit = 10**exponents * (exponents < 0) * (bool(self.rel) or not np.any(self.within))
        tolerance = np.maximum(np.maximum(self.rel * abs(expected), self.within), last_digit)
        return len(texts) == len(self.values) and bool(
            np.all(abs(self.values - expected) <= tolerance)
        )

    @property
    def shown(self) -> str:
        """The computed values, each with the digits of its check value."""
        texts = []
        for value, text in zip(self.values, self.expected.split(), strict=False):
            digits = len(text.partition("e")[0].partition(".")[2])
            texts.append(f"{value:.{digits}e}" if "e" in text else f"{value:z.{digits}f}")
        return ", ".join(texts)


class Chart(NamedTuple):
    caption: str
    panels: Sequence[Panel]


Findings = Iterator[Check | Chart]
