"""These curves say how mosquito and virus follow temperature t (°C), and breeding follows rain.

The curves are those of Mordecai et al. (2017), whose coefficients we have at second hand.
"""

import math

from geo_dengue.computing.compiled import jitable

USUAL_TEMPERATURE = 26.0


@jitable
def _briere(t: float, scale: float, low: float, high: float) -> float:
    """Return Brière's curve, scale · t (t − low) √(high − t), which is 0 outside its limits."""
    return scale * t * (t - low) * math.sqrt(high - t) if low < t < high else 0.0


@jitable
def eggs(t: float) -> float:
    """Return the eggs that a female lays per day."""
    return _briere(t, 8.56e-3, 14.58, 34.61)


@jitable
def aquatic_survival(t: float) -> float:
    """Return the share of eggs that survive to be adults."""
    return max(5.99e-3 * (t - 13.56) * (38.29 - t), 0.0)


@jitable
def development(t: float) -> float:
    """Return the rate of development from egg to adult, per day."""
    return _briere(t, 7.86e-5, 11.36, 39.17)


@jitable
def adult_mortality(t: float, field_survival: float) -> float:
    """Return the adults' death rate per day, at most 1.

    ``field_survival`` is the lifespan in the field over that in the laboratory.
    """
    laboratory_days = 0.148 * (t - 9.16) * (37.73 - t)
    return 1 / max(field_survival * laboratory_days, 1.0)


@jitable
def transmission(t: float) -> tuple[float, float, float]:
    """Return three rates per day: a·b, a·c and ε.

    These are a female's bites that would infect a person, her bites that would infect her, and the
    virus's development in her.
    """
    bites = _briere(t, 2.02e-4, 13.35, 40.08)
    return (
        bites * _briere(t, 8.49e-4, 17.05, 35.83),
        bites * _briere(t, 4.91e-4, 12.22, 37.46),
        _briere(t, 6.65e-5, 10.68, 45.90),
    )


@jitable
def wetting(rain: float, wetness: float, memory_days: float) -> float:
    """Return W′ = (rain − W) / memory, per day, where W is the rain that containers still hold."""
    return (rain - wetness) / memory_days


@jitable
def breeding_sites(wetness: float, rain_effect: float) -> float:
    """Return the number of breeding sites, relative to that under a steady 30 mm a week.

    The law is illustrative. Its 10 mm stand for stored water.
    """
    return float(((max(wetness, 0.0) + 10) / 40) ** rain_effect)
