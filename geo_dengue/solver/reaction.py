"""What the engine needs to know about the biology inside a cell."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple, Protocol

Rates = Callable[[Any, Any, Any], tuple[tuple[Any, ...], tuple[Any, ...]]]


class RateBounds(NamedTuple):
    """Upper bounds, per day, from which the engine chooses its step."""

    loss: float
    """The fastest relaxation of any field. A longer stage could overshoot."""
    change: float
    """The fastest growth or decline that must be followed accurately."""


class Reaction(Protocol):
    """The local terms R(u) of ``∂(ψu)/∂t = transport + R``."""

    fields: ClassVar[tuple[str, ...]]
    """Names of the densities. The first ``mobile`` of them fly and the rest stay put."""
    mobile: ClassVar[int]
    flows: ClassVar[Mapping[str, int]]
    """Ledger entries, with +1 for those that add individuals and −1 for those that remove."""
    rates: ClassVar[Rates]
    """(state, coefficients, parameters) → (R for each field, each flow), all as tuples.

    A `jitable` static method that uses only ``+ - * /``: it is compiled into the sweep.
    """

    @property
    def parameters(self) -> tuple[float, ...]:
        """Numbers that are the same in every cell."""

    @property
    def coefficients(self) -> Mapping[str, float]:
        """Numbers that may vary in space and time, with their starting values."""

    def bounds(self, peaks: Mapping[str, float]) -> RateBounds:
        """Bounds on the rates while no field or coefficient exceeds its entry in ``peaks``."""
