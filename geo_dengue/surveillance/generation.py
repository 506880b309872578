"""When and where a case's mosquitoes pass dengue on, from the field preset's rates."""

import functools

import numpy as np
from scipy.linalg import expm

from geo_dengue.base.arrays import Floats
from geo_dengue.models import traits
from geo_dengue.surveillance.outbreak import HORIZON

# As in the field preset: days, days, the share of a laboratory lifespan, and D/ψ in m²/day.
_INFECTIOUS, _INCUBATION, _FIELD_SURVIVAL, _DIFFUSION = 5.0, 5.5, 0.35, 453.0
LONGEST_AGE = 90


def _rates(temperature: float) -> tuple[float, float]:
    ripening = max(traits.transmission(temperature)[2], 1e-3)
    return ripening, traits.adult_mortality(temperature, _FIELD_SURVIVAL)


@functools.cache
def offspring_ahead(temperature: float) -> Floats:
    """By a case's age in days, the share of those whom it infects that fall ill in the horizon.

    The wait is the sum of four exponential ones: until a mosquito bites the case, the virus ripens
    in her, she bites again, and that person falls ill.
    """
    ripening, death = _rates(temperature)
    rates = np.array([1 / _INFECTIOUS, ripening + death, death, 1 / _INCUBATION])
    step, state, waiting = expm(np.diag(-rates) + np.diag(rates[:-1], -1)), np.eye(4)[0], []
    for _ in range(LONGEST_AGE + HORIZON + 1):
        waiting.append(state.sum())
        state = step @ state
    return np.asarray(np.subtract(waiting[:-HORIZON], waiting[HORIZON:]))


def flight() -> float:
    """σ = √(2 t D/ψ) in metres, over the mean time t between her two bites.

    >>> round(flight())
    116
    """
    ripening, death = _rates(traits.USUAL_TEMPERATURE)
    return float(np.sqrt(2 * _DIFFUSION * (1 / (ripening + death) + 1 / death)))
