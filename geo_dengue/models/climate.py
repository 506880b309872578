"""This model drives one town's dengue by temperature and rain. Mosquitoes are per person.

    W′ = (rain − W) / memory                      the rain that containers still hold
    M′ = m (1 − larvicide)(1 − removal) ((W + 10) / 40)^e · v(T) / 10 days − μ M
    Me′ = a c (I/N)(M − Me − Mi) − (ε + μ) Me     Mi′ = ε Me − μ Mi
    S′ = −(a b Mi + imports) S, and on through E and I to R

a, b, c, ε, the lifespan and v (survival times development, relative to 26 °C) follow temperature
as in Mordecai et al. (2017), whose coefficients we have at second hand. The rest is illustrative.
"""

from typing import Any

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.brazil.diseases import DENGUE
from geo_dengue.computing.compiled import jitable
from geo_dengue.models.salvador import STAND_IN_RAIN, stand_in_rain, weekly_from_cumulative
from geo_dengue.models.shape import Answers, Model, Parameter, Table, Values
from geo_dengue.models.traits import (
    USUAL_TEMPERATURE,
    adult_mortality,
    aquatic_survival,
    breeding_sites,
    development,
    transmission,
    wetting,
)

_PARAMETERS = {
    "rain": Parameter(
        float(STAND_IN_RAIN.mean()), "mm/week", "constant if set; else a made-up year", high=5000
    ),
    "temperature": Parameter(26, "°C", "the day's mean", "T", low=-20, high=50),
    "people": Parameter(500_000, "people", "the population", "N", low=2),
    "immune": Parameter(0.3, "", "share immune at the start", high=0.999),
    "density": Parameter(
        1, "", "females a person, at 30 mm a week and a 10-day life", "m", high=1000
    ),
    "rain_effect": Parameter(0.5, "", "breeding goes as rain to this power", "e", high=3),
    "rain_memory_days": Parameter(21, "days", "how long containers stay wet", low=1, high=365),
    "warmer_by": Parameter(0, "°C", "where mosquitoes live, than at the station", low=-10, high=10),
    "field_survival": Parameter(
        0.35, "", "lifespan, over that in the laboratory", low=0.01, high=1
    ),
    "human_incubation_days": Parameter(DENGUE.incubation_days, "days", "latency", low=0.5, high=30),
    "infectious_days": Parameter(DENGUE.infectious_days, "days", "viraemia", low=0.5, high=30),
    "first_infectious": Parameter(1e-5, "", "share infectious at the start", high=0.05),
    "imports": Parameter(1e-7, "1/day", "infections from elsewhere, per person", high=0.01),
    "adulticide": Parameter(0, "1/day", "extra deaths of adults", high=2),
    "larvicide": Parameter(0, "", "share of larvae killed", high=1),
    "site_removal": Parameter(0, "", "share of breeding sites removed", high=1),
}


@jitable
def _aquatic_yield(t: float) -> float:
    """Return v: survival from egg to adult, times the rate of development per day."""
    return aquatic_survival(t) * development(t)


@jitable
def _traits(
    temperature: float, wetness: float, p: Values
) -> tuple[float, float, float, float, float]:
    """Return five rates per day: the adults emerging per person, a·b, a·c, ε and μ."""
    t = temperature + p.warmer_by
    to_people, to_mosquitoes, virus_development = transmission(t)
    sites = breeding_sites(wetness, p.rain_effect) * (1 - p.site_removal)
    breeding = p.density * sites * (1 - p.larvicide)
    emerging = breeding * _aquatic_yield(t) / _aquatic_yield(USUAL_TEMPERATURE) / 10
    mortality = adult_mortality(t, p.field_survival) + p.adulticide
    return emerging, to_people, to_mosquitoes, virus_development, mortality


def _rates(day: float, state: Floats, p: Values) -> tuple[float, ...]:
    """Return each state's change per day, by the equations at the top of this module."""
    wetness, adults, incubating, carriers, susceptible, exposed, infectious, _, _ = state
    emerging, to_people, to_mosquitoes, virus_development, mortality = _traits(
        p.temperature, wetness, p
    )
    mosquitoes_infected = to_mosquitoes * infectious / p.people * (adults - incubating - carriers)
    people_infected = (to_people * carriers + p.imports) * susceptible
    onsets = exposed / p.human_incubation_days
    return (
        wetting(p.rain, wetness, p.rain_memory_days),
        emerging - mortality * adults,
        mosquitoes_infected - (virus_development + mortality) * incubating,
        virus_development * incubating - mortality * carriers,
        -people_infected,
        people_infected - onsets,
        onsets - infectious / p.infectious_days,
        infectious / p.infectious_days,
        onsets,
    )


def _adults_at_rest(p: Values) -> float:
    """Return the adults per person under constant rain and temperature."""
    emerging, *_, mortality = _traits(p.temperature, p.rain, p)
    return emerging / mortality


def r0_for_each_adult(temperature: float, p: Values) -> float:
    """Return R0 with one adult per person: a² b c ε / (μ (ε + μ)) times the days infectious."""
    _, to_people, to_mosquitoes, virus_development, mortality = _traits(temperature, 0.0, p)
    gains = to_people * to_mosquitoes * virus_development
    losses = mortality * (virus_development + mortality)
    return float(gains / losses * p.infectious_days)


def _thresholds(p: Values) -> Answers:
    """Return R0 and the adults per person, under constant rain and temperature."""
    adults = _adults_at_rest(p)
    r0 = r0_for_each_adult(p.temperature, p) * adults
    return {"R0": r0, "at_constant_rain": p.rain, "adults_a_person": adults}


def _first_cases(p: Values) -> float:
    """Return the number of people who are infectious on day 0."""
    return float(p.first_infectious * p.people * (1 - p.immune))


def _derived_columns(series: Table, p: Values) -> Table:
    """Return the cases of the last seven days, on each day."""
    return {"weekly_cases": weekly_from_cumulative(series["day"], series["cases"])}


def r0_series(series: Table, p: Values) -> Any:
    """Return R0 on each day of a run, from that day's adults and temperature."""
    temperatures = series.get("temperature", np.full(len(series["day"]), p.temperature))
    return series["adults"] * [r0_for_each_adult(each, p) for each in temperatures]


CLIMATE = Model(
    "climate",
    "Dengue driven by temperature and rain",
    _PARAMETERS,
    {
        "wetness": lambda p: p.rain,
        "adults": _adults_at_rest,
        "incubating_mosquitoes": 0,
        "infectious_mosquitoes": 0,
        "susceptible": lambda p: p.people * (1 - p.immune) - _first_cases(p),
        "incubating": 0,
        "infectious": _first_cases,
        "recovered": lambda p: p.people * p.immune,
        "cases": 0,
    },
    _rates,
    days=364,
    source="after Mordecai et al. (2017)",
    thresholds=_thresholds,
    forcing={"rain": stand_in_rain},
    derived=_derived_columns,
    charts={"weekly_cases": ["weekly_cases"], "mosquitoes": ["adults"], "rain": ["rain"]},
    headline=["peak_weekly_cases", "final_cases"],
)
