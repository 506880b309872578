"""This module makes the engine's reaction from a scenario's mosquitoes and a day's weather."""

from geo_dengue.models import traits
from geo_dengue.scenarios.field import Dengue, Life
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.solver.aedes import Aedes
from geo_dengue.solver.field import DengueRates, FieldAedes, ReleaseRates

# The curves reach zero in the cold, where eggs wait instead of dying.
_SLOWEST_DEVELOPMENT = 1e-3  # per day
_LEAST_SURVIVAL = 0.05


def _wild_rates(life: Life, temperature: float) -> dict[str, float]:
    """Return the wild mosquitoes' rates per day at a temperature in °C."""
    maturation = max(traits.development(temperature), _SLOWEST_DEVELOPMENT)
    survival = max(traits.aquatic_survival(temperature), _LEAST_SURVIVAL)
    return {
        "maturation": maturation,
        "fecundity": traits.eggs(temperature) / 2,  # daughters
        "adult_mortality": traits.adult_mortality(temperature, life.field_survival),
        "aquatic_mortality": maturation * (1 / survival - 1),
    }


def _dengue_rates(dengue: Dengue, temperature: float) -> DengueRates:
    """Return the virus's rates per day, in mosquitoes at this temperature (°C) and in people."""
    to_people, to_mosquitoes, ripening = traits.transmission(temperature)
    falling_ill = 1 / dengue.incubation_days
    recovery = 1 / dengue.infectious_days
    return DengueRates(to_mosquitoes, to_people, ripening, falling_ill, recovery, dengue.away)


def reaction_of(
    scenario: CityScenario,
    weather: tuple[float, float] | None = None,
    *,
    with_releases: bool = False,
) -> Aedes | FieldAedes:
    """Return the scenario's life cycle: with fixed rates, or with those of the weather.

    ``weather`` is the temperature (°C) and the remembered rain (mm a week). By default it is the
    scenario's own.
    """
    if scenario.mosquito:
        return Aedes(**scenario.mosquito.model_dump(exclude={"per_capita"}))
    life = scenario.life
    assert life and scenario.releases
    temperature, wetness = weather or (life.temperature, life.rain)
    temperature += life.warmer_by

    # Crowding is set so that the usual temperature gives the scenario's adults per hectare.
    usual = FieldAedes(crowding=1.0, **_wild_rates(life, traits.USUAL_TEMPERATURE))  # type: ignore[arg-type]
    adults = life.adults_per_hectare * traits.breeding_sites(wetness, life.rain_effect)
    crowding = float(usual.equilibrium()[0]) / adults

    releases = None
    if with_releases:
        shares = scenario.releases.model_dump(exclude={"sterile_lifespan"})
        releases = ReleaseRates(**shares, sterile_mortality=1 / scenario.releases.sterile_lifespan)
    dengue = _dengue_rates(scenario.dengue, temperature) if scenario.dengue else None
    rates = _wild_rates(life, temperature)
    return FieldAedes(crowding=crowding, releases=releases, dengue=dengue, **rates)
