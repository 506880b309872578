"""This module holds the two-stage life cycle of *Aedes aegypti* (Takahashi 2004; Yamashita
2018).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geo_dengue.solver.reaction import RateBounds


@dataclass(frozen=True)
class Aedes:
    """The model follows winged females M and the aquatic stage A, per hectare and per day::

        R_M = γ A (1 − M/k1) − (μ1 + h1) M
        R_A = r (1 − A/k2) M − (μ2 + h2 + γ) A

    Pupae lost to crowding, γ A M/k1, count as deaths in the ledger.

    >>> [round(float(density), 4) for density in Aedes().equilibrium()]
    [23.7762, 97.1401]
    """

    maturation: float = 0.2  # γ
    laying: float = 30.0  # r
    adult_mortality: float = 0.04  # μ1
    aquatic_mortality: float = 0.01  # μ2
    adult_capacity: float = 25.0  # k1
    aquatic_capacity: float = 100.0  # k2

    fields: ClassVar[tuple[str, ...]] = ("adults", "aquatic")
    mobile: ClassVar[int] = 1
    counted: ClassVar[tuple[str, ...]] = fields
    limiting: ClassVar[tuple[str, ...]] = fields

    def rates(self, at: Any) -> Mapping[str, Any]:
        """Return R_M, R_A and the ledger's flows, per hectare per day."""
        born = (at.laying - at.laying * at.aquatic_crowding * at.aquatic) * at.adults
        matured = at.maturation * at.aquatic
        adults_died = (matured * at.adult_crowding + at.adult_mortality) * at.adults
        aquatic_died = at.aquatic_mortality * at.aquatic
        adults_killed = at.adulticide * at.adults
        aquatic_killed = at.larvicide * at.aquatic
        return {
            "adults": matured - adults_died - adults_killed,
            "aquatic": born - matured - aquatic_died - aquatic_killed,
            "born": born,
            "died": adults_died + aquatic_died,
            "killed": adults_killed + aquatic_killed,
        }

    @property
    def parameters(self) -> Mapping[str, float]:
        """Return the numbers that are the same in every cell."""
        return {
            "maturation": self.maturation,
            "adult_mortality": self.adult_mortality,
            "aquatic_mortality": self.aquatic_mortality,
            "adult_crowding": 1 / self.adult_capacity,
        }

    @property
    def coefficients(self) -> Mapping[str, float]:
        """Return the numbers that may vary in space, with their starting values."""
        return {
            "adulticide": 0.0,  # h1
            "larvicide": 0.0,  # h2
            "laying": self.laying,
            "aquatic_crowding": 1 / self.aquatic_capacity,
        }

    @property
    def growth_rate(self) -> float:
        """Return a sparse population's growth per day: the leading eigenvalue of R at zero."""
        leaving = self.aquatic_mortality + self.maturation
        spread = math.hypot(
            leaving - self.adult_mortality, 2 * math.sqrt(self.maturation * self.laying)
        )
        return (spread - leaving - self.adult_mortality) / 2

    def equilibrium(self, breeding: ArrayLike = 1.0) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return the steady (M, A) at the laying rate ``breeding`` × r; zero if none persists."""
        laying = self.laying * np.asarray(breeding)
        leaving = self.aquatic_mortality + self.maturation
        surplus = np.maximum(laying * self.maturation - self.adult_mortality * leaving, 0)
        pressure = laying * (
            self.maturation / self.adult_capacity + self.adult_mortality / self.aquatic_capacity
        )
        adults = np.divide(surplus, pressure, out=np.zeros_like(surplus), where=surplus > 0)
        eggs = laying * adults
        aquatic = eggs / (leaving + eggs / self.aquatic_capacity)
        return adults, aquatic

    def bounds(self, peaks: Mapping[str, float]) -> RateBounds:
        """Return bounds on the rates, per day, while nothing exceeds its entry in ``peaks``."""
        # Wind piles adults up beyond k1, and their peak can rise before it is next measured.
        adults = 1.5 * max(peaks["adults"], self.adult_capacity)
        aquatic = max(peaks["aquatic"], self.aquatic_capacity)
        adult_loss = self.maturation * aquatic / self.adult_capacity + self.adult_mortality
        aquatic_loss = (
            peaks["laying"] * peaks["aquatic_crowding"] * adults
            + self.aquatic_mortality
            + self.maturation
        )
        return RateBounds(
            loss=max(adult_loss + peaks["adulticide"], aquatic_loss + peaks["larvicide"]),
            # An error in a decline fades with the population, while one in growth compounds.
            change=max(
                self.growth_rate,
                (adult_loss + peaks["adulticide"]) / 2,
                (self.aquatic_mortality + self.maturation + peaks["larvicide"]) / 2,
            ),
        )
