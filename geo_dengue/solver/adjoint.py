"""The engine's adjoint: how a result depends on every cell at every time, for about four runs.

A step is u ← κu + (1 − κ)·Eˢ(u), with E(u) = u + h·(W u + R(u, c)). Its transpose has the same
form, λ ← κλ + (1 − κ)·(E′ᵀ)ˢ λ, with the stages in reverse. So the same sweep runs it, with the
stencil W transposed and (∂R/∂u)ᵀ λ as the reaction, while fields that stay put add up
(∂R/∂c)ᵀ λ. The gradient is that of the numbers computed, to rounding.
"""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_dengue.base.arrays import Reals
from geo_dengue.solver.engine import Engine
from geo_dengue.solver.planes import CoefficientLayout, Planes
from geo_dengue.solver.reaction import RateBounds, Reaction
from geo_dengue.solver.stencil import Medium
from geo_dengue.solver.stepping import Pass
from geo_dengue.solver.terms import pull_back


@dataclass(frozen=True)
class _Transposed:
    """The forward fields are among its coefficients, read from a tape at each stage."""

    forward: Reaction
    by: tuple[str, ...]
    counted: tuple[str, ...] = ()
    limiting: tuple[str, ...] = ()

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(f"by_{name}" for name in (*self.forward.fields, *self.by))

    @property
    def mobile(self) -> int:
        return self.forward.mobile

    @property
    def parameters(self) -> Mapping[str, float]:
        return self.forward.parameters

    @property
    def coefficients(self) -> Mapping[str, float]:
        return dict.fromkeys([*self.forward.coefficients, *self.forward.fields], 0.0)

    def rates(self, at: Any) -> Mapping[str, Any]:
        rates, fields = self.forward.rates(at), self.forward.fields
        slopes = pull_back(
            [rates[field] for field in fields],
            [getattr(at, f"by_{field}") for field in fields],
            [getattr(at, name) for name in (*fields, *self.by)],
        )
        return dict(zip(self.fields, slopes, strict=True))

    def bounds(self, peaks: Mapping[str, float]) -> RateBounds:
        return self.forward.bounds(peaks)


class _Backward(Engine):
    _is_transposed = True
    borrowed: Sequence[CoefficientLayout] = ()

    def _coefficient_layouts(self) -> list[CoefficientLayout]:
        return list(self.borrowed) or super()._coefficient_layouts()


class Recorder(Engine):
    """An engine that can retrace its run, for the gradient of a result J by its densities and by
    the coefficients ``by``. It keeps the densities before each `take`, and redoes the stages."""

    def __init__(
        self,
        medium: Medium,
        reaction: Reaction,
        winds: Mapping[str, NDArray[Any]],
        *,
        by: Sequence[str],
        **options: Any,
    ) -> None:
        self._events: list[Callable[[], None] | _Mark] | None = None
        self._values: dict[str, Any] = {}
        self._by = tuple(by)
        self._stages = Planes(0, 1, 1, float)
        super().__init__(medium, reaction, winds, **options)
        self._backward = _Backward(medium, _Transposed(reaction, self._by), winds, **options)

    def close(self) -> None:
        self._backward.close()
        super().close()

    def record(self) -> None:
        """From now until `retrace`. Arrays that are passed in meanwhile must not change."""
        self._events = []

    def mark(self, label: Any) -> None:
        """A moment at which `retrace` is to pause."""
        self._note(_Mark(label))

    def set(self, **coefficients: NDArray[Any] | float) -> None:
        self._values = self._values | coefficients
        super().set(**coefficients)

    def take(self, passes: Sequence[Pass], wind: str) -> None:
        if self._events is not None:
            before = self._now.values.copy(), self._values, self.reaction
            self._note(functools.partial(self._take_back, *before, passes, wind))
        super().take(passes, wind)

    def kill(self, field: str, share: Reals | float, into: str | None = None) -> None:
        def back() -> None:
            self.slope(field)[...] *= 1 - share
            self.slope(field)[...] += self.slope(into) * share if into else 0

        self._note(back)
        super().kill(field, share, into)

    def slope(self, name: str) -> Reals:
        """While retracing, a view of ∂J/∂u for a field now; for a coefficient, of ∂J/∂c held
        from now to when it was last zeroed."""
        return self._backward.density(f"by_{name}")

    def count(self, field: str, weight: NDArray[Any] | float) -> None:
        """While retracing, say that J includes `total` of this field and weight, as it is now."""
        self.slope(field)[...] += self._hectares * self._support * weight

    def retrace(self) -> Iterator[Any]:
        """Go back in time, giving each mark's label. It leaves the densities undefined."""
        events, self._events = self._events or [], None
        self._backward.start([0.0] * len(self._backward.reaction.fields))
        while events:
            if isinstance(event := events.pop(), _Mark):
                yield event.label
            else:
                event()

    def _note(self, event: "Callable[[], None] | _Mark") -> None:
        if self._events is not None:
            self._events.append(event)

    def _take_back(
        self,
        densities: Reals,
        values: Mapping[str, Any],
        reaction: Reaction,
        passes: Sequence[Pass],
        wind: str,
    ) -> None:
        self._now.values[...], self.reaction = densities, reaction
        self.set(**{name: v for name, v in values.items() if v is not self._values[name]})
        fields = len(reaction.fields)
        firsts = np.cumsum([0, *(step.steps * step.stages * fields for step in passes)]).tolist()
        if len(self._stages.values) < firsts[-1]:
            self._stages = Planes(firsts[-1], self._shape[0], self._shape[1], self._real)
        address, plane, row = self._stages.layout
        untaped = self._tape
        for step, first in zip(passes, firsts, strict=False):
            self._tape = address + first * plane, plane, row
            self.take([step], wind)
        self._tape = untaped

        self._backward.reaction = _Transposed(reaction, self._by)
        for step, past in zip(passes[::-1], firsts[::-1], strict=False):
            last_stage = range(past - fields, past)
            taped = [
                CoefficientLayout(address + index * plane, row, -fields * plane, 0)
                for index in last_stage
            ]
            self._backward.borrowed = self._coefficient_layouts() + taped
            self._backward.take([step], wind)


@dataclass(frozen=True)
class _Mark:
    label: Any
