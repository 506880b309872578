"""This module says when and how far away a case's mosquitoes pass dengue on."""

import functools

import numpy as np
from scipy.linalg import expm

from geo_dengue.base.arrays import Floats
from geo_dengue.brazil.diseases import DENGUE
from geo_dengue.models import traits
from geo_dengue.scenarios.files import packaged
from geo_dengue.surveillance.outbreak import HORIZON

_FIELD_PRESET = packaged("city_field")
_FIELD_SURVIVAL: float = _FIELD_PRESET["life"]["field_survival"]  # share of a laboratory lifespan
_DIFFUSION: float = _FIELD_PRESET["classes"]["block"]["diffusion"]  # D/ψ in m²/day
LONGEST_AGE = 90  # days after which a case is taken to infect nobody


def _rates(temperature: float) -> tuple[float, float]:
    """Return the daily rates at which the virus ripens and the mosquito dies, at so many °C."""
    ripening = max(traits.transmission(temperature)[2], 1e-3)
    return ripening, traits.adult_mortality(temperature, _FIELD_SURVIVAL)


@functools.cache
def offspring_ahead(temperature: float) -> Floats:
    """Return the share of those whom a case infects that fall ill within `HORIZON` days.

    The index is the case's age in days. The wait is the sum of four exponential ones: until a
    mosquito bites the case, the virus ripens in her, she bites again, and that person falls ill.
    """
    ripening, death = _rates(temperature)
    rates = np.array(
        [1 / DENGUE.infectious_days, ripening + death, death, 1 / DENGUE.incubation_days]
    )
    one_day = expm(np.diag(-rates) + np.diag(rates[:-1], -1))
    stages = np.array([1.0, 0.0, 0.0, 0.0])
    not_yet_ill = []
    for _ in range(LONGEST_AGE + HORIZON + 1):
        not_yet_ill.append(stages.sum())
        stages = one_day @ stages
    return np.asarray(np.subtract(not_yet_ill[:-HORIZON], not_yet_ill[HORIZON:]))


def flight() -> float:
    """Return σ = √(2 t D/ψ), the metres that a mosquito strays in the time t between two bites.

    >>> round(flight())
    116
    """
    ripening, death = _rates(traits.USUAL_TEMPERATURE)
    days_between_bites = 1 / (ripening + death) + 1 / death
    return float(np.sqrt(2 * _DIFFUSION * days_between_bites))
