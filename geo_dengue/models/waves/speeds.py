"""This module finds a front's speed and rest points, without solving for its shape."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from geo_dengue.base.arrays import Floats


class Wave(NamedTuple):
    """The parameters without dimensions: times are in units of 1/r, and lengths of √(D/r)."""

    wind: float  # ν
    maturation: float  # γ
    capacity_ratio: float  # k
    adult_mortality: float  # μ1
    aquatic_mortality: float  # μ2
    nonlinear: bool = False

    @property
    def aquatic_exit(self) -> float:
        """Return μ = μ2 + γ, the rate at which the aquatic stage is left."""
        return self.aquatic_mortality + self.maturation

    @property
    def offspring(self) -> float:
        """Return R0 = γ / (μ μ1). There is a front only if it exceeds 1."""
        return self.maturation / (self.aquatic_exit * self.adult_mortality)

    @property
    def infested(self) -> Floats:
        """Return the infested state B = (m*, 0, a*), as a point (m, m′, a)."""
        gamma = self.maturation
        k = self.capacity_ratio
        surplus = max(gamma - self.adult_mortality * self.aquatic_exit, 0)
        adults = surplus / (gamma + k * self.adult_mortality)
        aquatic = k * surplus / (gamma * (k + self.aquatic_exit))
        return np.array([adults, 0, aquatic])

    @property
    def halting_wind(self) -> float:
        """Return ν_f = 2 √(γ/μ − μ1), the wind that stops the first model's upwind front."""
        return 2 * math.sqrt(self.maturation / self.aquatic_exit - self.adult_mortality)

    def minimum_speed(self, direction: int = 1) -> tuple[float, float]:
        """Return the minimum speed c_m = min σ(s)/s, and the rate of decay s of that front's edge.

        ``direction`` is 1 towards +x and −1 towards −x. A negative speed is a retreat.

        σ(s) = ½ [u − μ + √((u + μ)² + 4γ)] with u = s² + ν s − μ1. The second model has no drift
        at its leading edge, so this is its calm speed: a lower bound downwind in a strong wind.
        """
        wind = 0 if self.nonlinear else direction * self.wind

        def speed(log_decay: float) -> float:
            decay = math.exp(log_decay)
            u = decay**2 + wind * decay - self.adult_mortality
            root = math.sqrt((u + self.aquatic_exit) ** 2 + 4 * self.maturation)
            return (u - self.aquatic_exit + root) / (2 * decay)

        best = minimize_scalar(speed, bounds=(-16, 8), method="bounded", options={"xatol": 1e-10})
        return float(best.fun), math.exp(best.x)

    def jacobian(self, point: Any, speed: float) -> Floats:
        """Return the Jacobian of the front's equations in (m, m′, a), at a rest point."""
        m, _, a = point
        gain = self.maturation / self.capacity_ratio
        k = self.capacity_ratio
        drift = 2 * self.wind * m if self.nonlinear else self.wind
        return np.array(
            [
                [0, 1, 0],
                [self.adult_mortality + gain * a, drift - speed, gain * (m - 1)],
                [k * (a - 1) / speed, 0, (k * m + self.aquatic_exit) / speed],
            ]
        )
