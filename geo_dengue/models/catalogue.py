"""This module lists the shipped models by name."""

from geo_dengue.models.automaton import AUTOMATON
from geo_dengue.models.climate import CLIMATE
from geo_dengue.models.introductory import SEIR, SEIR_BIRTHS, SIR
from geo_dengue.models.life_cycle import LIFE_CYCLE
from geo_dengue.models.life_cycle_dengue import LIFE_CYCLE_DENGUE
from geo_dengue.models.salvador import SALVADOR
from geo_dengue.models.seasonal import SEASONAL, SEASONAL_DELAY
from geo_dengue.models.serotypes import SEROTYPES, SEROTYPES_DELAY
from geo_dengue.models.waves.model import WAVE, WAVE_NONLINEAR
from geo_dengue.models.wolbachia import WOLBACHIA, WOLBACHIA_DELAY

MODELS = {
    model.name: model
    for model in (
        WAVE,
        WAVE_NONLINEAR,
        LIFE_CYCLE,
        LIFE_CYCLE_DENGUE,
        SALVADOR,
        AUTOMATON,
        CLIMATE,
        SIR,
        SEIR,
        SEIR_BIRTHS,
        SEASONAL,
        WOLBACHIA,
        SEROTYPES,
        SEASONAL_DELAY,
        WOLBACHIA_DELAY,
        SEROTYPES_DELAY,
    )
}
