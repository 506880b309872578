"""A computed value beside what was published and what an independent program found."""

import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geo_dengue.base.arrays import Floats
from geo_dengue.export.plots import Panel

_NEAR = 0.05
_NUMBER = re.compile(r"(?<![\w.])[−-]?\d+(?:\.\d+)?(?:e-?\d+)?")
Test = Callable[..., object]
"""Takes the computed values, and gives a truth or one truth for each part of a claim."""


class Claim(NamedTuple):
    """What the source says. It holds if every part passes its test, and fails if none does."""

    published: str
    test: Test
    why: str = ""
    """The cause, which is shown unless it holds."""

    def verdict(self, values: Floats) -> str:
        parts = np.ravel(np.array(self.test(*values), bool))
        return "holds" if parts.all() else "partly" if parts.any() else "fails"


def _last_digits(texts: Sequence[str]) -> Floats:
    return np.array([f"1e{Decimal(text).as_tuple().exponent}" for text in texts], float)


def printed(published: str, why: str = "", *, of: Sequence[int] | None = None) -> Claim:
    """The numbers in ``published``, against the first computed values or those at ``of``.

    A number holds if it is the computed one rounded or cut short, and partly if within 5% of it.

    >>> [printed(text).verdict(np.array([0.3915])) for text in ("0.391", "0.39", "0.40", "0.5")]
    ['holds', 'holds', 'partly', 'fails']
    """
    texts = [text.replace("−", "-") for text in _NUMBER.findall(published)]
    numbers, unit = np.array(texts, float), _last_digits(texts)

    def test(*values: float) -> Floats:
        computed = np.array(values)[list(of or range(len(numbers)))]
        beyond = np.copysign(1, numbers) * (computed - numbers) / unit
        is_same = (beyond >= -0.5) & (beyond < 1)
        return np.array([is_same, is_same | np.isclose(numbers, computed, _NEAR, 0)])

    return Claim(published, test, why)


class Check(NamedTuple):
    quantity: str
    computed: ArrayLike
    expected: str
    """The check values, apart by spaces."""
    claim: Claim | None = None
    rel: float = 0.0
    within: ArrayLike = 0.0

    @property
    def values(self) -> Floats:
        return np.hstack([self.computed]).ravel().astype(float)

    @property
    def tolerance(self) -> Floats:
        """The largest of ``rel``, ``within``, and the rounding of a check value with decimals."""
        texts = self.expected.split()
        rounding = (unit := _last_digits(texts)) / 2 * (unit < 1)
        return np.maximum(np.maximum(self.rel * abs(np.array(texts, float)), self.within), rounding)

    @property
    def passes(self) -> bool:
        expected = np.array(self.expected.split(), float)
        is_whole = len(expected) == len(self.values)
        return is_whole and bool(np.all(abs(self.values - expected) <= self.tolerance))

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
