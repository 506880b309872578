"""A check sets a computed value beside an independent program's, and beside a source's claim."""

import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geo_dengue.base.arrays import Floats
from geo_dengue.export.plots import Panel
from geo_dengue.models.shape import Answers

_NEAR = 0.05  # a printed number within this share of the computed one holds partly
_NUMBER = re.compile(r"(?<![\w.])[−-]?\d+(?:\.\d+)?(?:e-?\d+)?")
Test = Callable[..., object]
"""Takes the computed values, and gives a truth or one truth for each part of a claim."""


class Claim(NamedTuple):
    """A statement of the source. It holds if every part passes its test, and fails if none does."""

    published: str
    test: Test
    why: str = ""
    """The cause, which is shown unless it holds."""

    def verdict(self, values: Floats) -> str:
        """Return "holds", "partly" or "fails" for the computed ``values``."""
        parts = np.ravel(np.array(self.test(*values), bool))
        if parts.all():
            return "holds"
        return "partly" if parts.any() else "fails"


def _last_digit_units(texts: Sequence[str]) -> Floats:
    """Return what one in the last digit of each number is worth: 0.01 for ``3.14``."""
    return np.array([f"1e{Decimal(text).as_tuple().exponent}" for text in texts], float)


def printed(published: str, why: str = "", *, of: Sequence[int] | None = None) -> Claim:
    """Return the claim that the numbers in ``published`` are the computed ones.

    They are set against the first computed values, or against those at the indices ``of``.
    A number holds if it is the computed one rounded or cut short, and partly if within 5% of it.

    >>> [printed(text).verdict(np.array([0.3915])) for text in ("0.391", "0.39", "0.40", "0.5")]
    ['holds', 'holds', 'partly', 'fails']
    """
    texts = [text.replace("−", "-") for text in _NUMBER.findall(published)]
    numbers = np.array(texts, float)
    unit = _last_digit_units(texts)

    def test(*values: float) -> Floats:
        computed = np.array(values)[list(of or range(len(numbers)))]
        last_digits_over = np.copysign(1, numbers) * (computed - numbers) / unit
        is_same = (last_digits_over >= -0.5) & (last_digits_over < 1)
        is_near = is_same | np.isclose(numbers, computed, rtol=_NEAR, atol=0)
        return np.array([is_same, is_near])

    return Claim(published, test, why)


class Check(NamedTuple):
    """Computed values that must match an independent program's, and may test a source's claim."""

    quantity: str
    computed: ArrayLike
    expected: str
    """The independent program's values, or check values, separated by spaces."""
    claim: Claim | None = None
    rel: float = 0.0
    """The relative tolerance."""
    within: ArrayLike = 0.0
    """The absolute tolerance, for all the values or for each."""

    @property
    def values(self) -> Floats:
        """Return the computed values as one flat array."""
        return np.hstack([self.computed]).ravel().astype(float)

    @property
    def tolerance(self) -> Floats:
        """Return the largest of ``rel``, ``within``, and the rounding of a value with decimals."""
        texts = self.expected.split()
        unit = _last_digit_units(texts)
        rounding = np.where(unit < 1, unit / 2, 0.0)
        relative = self.rel * abs(np.array(texts, float))
        return np.maximum(np.maximum(relative, self.within), rounding)

    @property
    def passes(self) -> bool:
        """Say whether there is a computed value for each check value, and within its tolerance."""
        expected = np.array(self.expected.split(), float)
        has_every_value = len(expected) == len(self.values)
        return has_every_value and bool(np.all(abs(self.values - expected) <= self.tolerance))

    @property
    def shown(self) -> str:
        """Return the computed values as text, each with the digits of its check value."""
        texts = []
        for value, text in zip(self.values, self.expected.split(), strict=False):
            digits = len(text.partition("e")[0].partition(".")[2])
            texts.append(f"{value:.{digits}e}" if "e" in text else f"{value:z.{digits}f}")
        return ", ".join(texts)


class Chart(NamedTuple):
    """A captioned figure of the report."""

    caption: str
    panels: Sequence[Panel]


Findings = Iterator[Check | Chart]


def numbers_from_answers(answers: Answers, names: str) -> list[float]:
    """Return the thresholds ``names``, which spaces separate; NaN for one that has no answer."""
    chosen = [answers[name] for name in names.split()]
    return [np.nan if isinstance(answer, str) else answer for answer in chosen]
