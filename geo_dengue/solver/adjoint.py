"""This module finds how a result depends on every cell at every time, for about four runs.

A step is u ← κu + (1 − κ)·Eˢ(u), with E(u) = u + h·(W u + R(u, c)). Its transpose has the same
form, λ ← κλ + (1 − κ)·(E′ᵀ)ˢ λ, with the stages in reverse. So the same sweep runs it, with the
stencil W transposed and (∂R/∂u)ᵀ λ as the reaction, while fields that stay put add up
(∂R/∂c)ᵀ λ. The gradient is that of the numbers computed, to rounding.
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from geo_dengue.base.arrays import Reals
from geo_dengue.solver.engine import Engine
from geo_dengue.solver.planes import CoefficientLayout, Planes
from geo_dengue.solver.reaction import RateBounds, Reaction
from geo_dengue.solver.stencil import Medium
from geo_dengue.solver.stepping import Pass
from geo_dengue.solver.terms import pull_back


@dataclass(frozen=True)
class _TransposedReaction:
    """This reaction is the adjoint of ``forward``, with the rates (∂R/∂u)ᵀ λ and (∂R/∂c)ᵀ λ.

    Its field ``by_x`` holds ∂J/∂x, for each forward field and each coefficient in ``by``. The
    forward fields are among its coefficients, and are read from a tape at each stage.
    """

    forward: Reaction
    by: tuple[str, ...]
    counted: tuple[str, ...] = ()
    limiting: tuple[str, ...] = ()

    @property
    def fields(self) -> tuple[str, ...]:
        """Return the names of the slopes, with those by the forward fields first."""
        return tuple(f"by_{name}" for name in (*self.forward.fields, *self.by))

    @property
    def mobile(self) -> int:
        """Return how many fields fly, which is as many as in the forward run."""
        return self.forward.mobile

    @property
    def parameters(self) -> Mapping[str, float]:
        """Return the forward reaction's parameters."""
        return self.forward.parameters

    @property
    def coefficients(self) -> Mapping[str, float]:
        """Return the forward coefficients and then the forward fields, all starting at zero."""
        return dict.fromkeys([*self.forward.coefficients, *self.forward.fields], 0.0)

    def rates(self, at: Any) -> Mapping[str, Any]:
        """Return the rate of change of each slope, per day back in time."""
        rates = self.forward.rates(at)
        fields = self.forward.fields
        slopes = pull_back(
            results=[rates[field] for field in fields],
            weights=[getattr(at, f"by_{field}") for field in fields],
            inputs=[getattr(at, name) for name in (*fields, *self.by)],
        )
        return dict(zip(self.fields, slopes, strict=True))

    def bounds(self, peaks: Mapping[str, float]) -> RateBounds:
        """Return the forward bounds, since a transpose has the same eigenvalues."""
        return self.forward.bounds(peaks)


class _BackwardEngine(Engine):
    """This engine runs the transposed stencil, on coefficients that a `Recorder` lends it."""

    _is_transposed = True
    forward_layouts: Sequence[CoefficientLayout] = ()

    def _coefficient_layouts(self) -> list[CoefficientLayout]:
        return list(self.forward_layouts) or super()._coefficient_layouts()


class Recorder(Engine):
    """This engine can retrace its run, to find the gradient of a result J.

    The gradient is by the densities, and by the coefficients named in ``by``. It keeps the
    densities before each `take`, and redoes the stages on the way back.
    """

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
        self._coefficient_values: dict[str, Any] = {}
        self._by = tuple(by)
        self._tape_planes = Planes(0, 1, 1, float)
        super().__init__(medium, reaction, winds, **options)
        self._backward = _BackwardEngine(
            medium, _TransposedReaction(reaction, self._by), winds, **options
        )

    def close(self) -> None:
        """Stop the threads of both directions."""
        self._backward.close()
        super().close()

    def record(self) -> None:
        """Keep each change from now until `retrace`. Arrays passed in meanwhile must not change."""
        self._events = []

    def mark(self, label: Any) -> None:
        """Mark this moment as one at which `retrace` is to pause and yield ``label``."""
        self._remember(_Mark(label))

    def set(self, **coefficients: NDArray[Any] | float) -> None:
        """Change some coefficients, and keep their values for the way back."""
        self._coefficient_values = self._coefficient_values | coefficients
        super().set(**coefficients)

    def take(self, passes: Sequence[Pass], wind: str) -> None:
        """Take the passes, first saving the state that they start from if recording."""
        if self._events is not None:
            before = self._now.values.copy(), self._coefficient_values, self.reaction
            self._remember(functools.partial(self._undo_passes, *before, passes, wind))
        super().take(passes, wind)

    def kill(self, field: str, share: Reals | float, into: str | None = None) -> None:
        """Do as `Engine.kill` does, and remember its transpose for the way back."""

        def transpose() -> None:
            self.slope(field)[...] *= 1 - share
            if into:
                self.slope(field)[...] += self.slope(into) * share

        self._remember(transpose)
        super().kill(field, share, into)

    def slope(self, name: str) -> Reals:
        """Return a view of the gradient, while retracing.

        For a field it is ∂J/∂u at this moment. For a coefficient it is ∂J/∂c, with c held from
        this moment to the one at which the view was last zeroed.
        """
        return self._backward.density(f"by_{name}")

    def count(self, field: str, weight: NDArray[Any] | float) -> None:
        """Add to J the `total` of this field and weight at this moment, while retracing."""
        self.slope(field)[...] += self._hectares * self._support * weight

    def retrace(self) -> Iterator[Any]:
        """Go back in time, yielding each mark's label. This leaves the densities undefined."""
        events = self._events or []
        self._events = None
        self._backward.start([0.0] * len(self._backward.reaction.fields))
        while events:
            event = events.pop()
            if isinstance(event, _Mark):
                yield event.label
            else:
                event()

    def _remember(self, event: "Callable[[], None] | _Mark") -> None:
        """Keep an event for the way back, if recording."""
        if self._events is not None:
            self._events.append(event)

    def _undo_passes(
        self,
        densities: Reals,
        values: Mapping[str, Any],
        reaction: Reaction,
        passes: Sequence[Pass],
        wind: str,
    ) -> None:
        """Carry the slopes back through passes that began with these densities and values."""
        self._now.values[...] = densities
        self.reaction = reaction
        for name, value in values.items():
            if value is not self._coefficient_values[name]:
                self.set(**{name: value})

        # Forward again, saving every field before every stage on the tape.
        fields = len(reaction.fields)
        plane_counts = [step.steps * step.stages * fields for step in passes]
        first_planes = [0, *itertools.accumulate(plane_counts)]
        if len(self._tape_planes.values) < first_planes[-1]:
            self._tape_planes = Planes(first_planes[-1], self._shape[0], self._shape[1], self._real)
        address, plane_bytes, row_bytes = self._tape_planes.layout
        no_tape = self._tape
        for step, first in zip(passes, first_planes, strict=False):
            self._tape = address + first * plane_bytes, plane_bytes, row_bytes
            self.take([step], wind)
        self._tape = no_tape

        # Then backward, reading each pass's tape from its last stage to its first.
        self._backward.reaction = _TransposedReaction(reaction, self._by)
        stage_bytes = -fields * plane_bytes
        for step, past in zip(passes[::-1], first_planes[::-1], strict=False):
            last_stage = range(past - fields, past)
            taped = [
                CoefficientLayout(address + index * plane_bytes, row_bytes, stage_bytes, 0)
                for index in last_stage
            ]
            self._backward.forward_layouts = self._coefficient_layouts() + taped
            self._backward.take([step], wind)


@dataclass(frozen=True)
class _Mark:
    """A mark is a moment at which `Recorder.retrace` pauses."""

    label: Any
