"""This module says what the engine needs to know about the biology inside a cell."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol


class RateBounds(NamedTuple):
    """The engine chooses its step from these upper bounds, which are per day."""

    loss: float
    """The fastest relaxation of any field. A longer stage could overshoot."""
    change: float
    """The fastest growth or decline that must be followed accurately."""


FLOWS = {"born": +1, "died": -1, "killed": -1}
"""The ledger's entries for a reaction: +1 for what adds individuals and −1 for what removes."""


class Reaction(Protocol):
    """A reaction gives the local terms R(u) of ``∂(ψu)/∂t = transport + R``."""

    @property
    def fields(self) -> tuple[str, ...]:
        """Return the names of the densities, with those that fly first."""

    @property
    def mobile(self) -> int:
        """Return how many of the fields fly."""

    @property
    def counted(self) -> tuple[str, ...]:
        """Return the fields that hold each mosquito once. Others are parts of them, or people."""

    @property
    def limiting(self) -> tuple[str, ...]:
        """Return the fields whose peaks `bounds` needs."""

    @property
    def parameters(self) -> Mapping[str, float]:
        """Return the numbers that are the same in every cell."""

    @property
    def coefficients(self) -> Mapping[str, float]:
        """Return the numbers that may vary in space, with their starting values."""

    def rates(self, at: Any) -> Mapping[str, Any]:
        """Return R for each field, and each of `FLOWS`, by name.

        ``at`` has the fields, coefficients and parameters as attributes. Only ``+ - * /`` may be
        used on them, since they may be numbers, arrays, or the terms that the sweep compiles.
        """

    def bounds(self, peaks: Mapping[str, float]) -> RateBounds:
        """Return bounds on the rates while no field or coefficient exceeds its ``peaks`` entry."""
