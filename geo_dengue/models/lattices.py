"""The rules of the three-lattice automaton. One step is a day.

Santos and Pinho (2010) give the states, the periods and what each control acts on. Their diagram
of rules was not available, so **every probability here is a reconstruction**.
"""

from typing import Any

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import compiled, jitable
from geo_dengue.models.shape import Values

AQUATIC, MOSQUITOES, PEOPLE = range(3)
EMPTY, EGG, LARVA, PUPA, BREEDER = range(5)
SUSCEPTIBLE, EXPOSED, INFECTIOUS, REMOVED = range(1, 5)
WARM_UP = 100  # days
_OLDEST = 250  # ages are bytes


@jitable
def _chance(stream: Any, draw: int) -> float:
    """The ``draw``-th uniform number of a stream (SplitMix64), with no state to carry."""
    bits = stream + np.uint64(draw) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) / 2.0**53


@jitable
def _count_in_blocks(counts: Any, lattice: Any, low: int, high: int, across: Any) -> None:
    """The sites of each 3 × 3 block whose state is from ``low`` to ``high``."""
    size = len(lattice)
    line = np.zeros(size + 2, np.uint8)
    for row in range(size):
        for column in range(size):
            line[column + 1] = (lattice[row, column] >= low) & (lattice[row, column] <= high)
        for column in range(size):
            across[row + 1, column] = line[column] + line[column + 1] + line[column + 2]
    for row in range(size):
        for column in range(size):
            counts[row, column] = (
                across[row, column] + across[row + 1, column] + across[row + 2, column]
            )


@jitable
def _next_aquatic(state: int, age: int, adults: int, wet: float, luck: float, p: Values) -> int:
    """One number settles a site: what is left of it after a test is uniform again."""
    if state == EMPTY:
        return EGG if adults and luck < wet * (1 - p.laying_prevented) else EMPTY
    luck, spared = luck - p.site_removal, 1 - p.site_removal
    if luck < 0:
        return EMPTY
    if state == EGG:
        return LARVA if age >= p.egg_days and luck < spared * wet else EGG
    if state == LARVA:
        return EMPTY if luck < spared * p.larvicide else PUPA if age >= p.larva_days else LARVA
    if state == PUPA:
        return BREEDER if age >= p.pupa_days else PUPA
    return BREEDER if luck < spared * wet else EMPTY


@jitable
def _next_mosquito(state: int, age: int, cases: int, risk: float, luck: float, p: Values) -> int:
    survival = (1 - 1 / p.adult_days) * (1 - p.adulticide * (cases >= p.cases_to_spray))
    if luck >= survival:
        return EMPTY
    if state == SUSCEPTIBLE:
        return EXPOSED if luck < survival * risk else SUSCEPTIBLE
    return INFECTIOUS if age >= p.mosquito_incubation_days else state


@jitable
def _next_person(state: int, age: int, risk: float, luck: float, p: Values) -> int:
    if state == SUSCEPTIBLE:
        return EXPOSED if luck < risk else SUSCEPTIBLE
    if state == EXPOSED:
        return INFECTIOUS if age >= p.human_incubation_days else EXPOSED
    return REMOVED if age >= p.infectious_days else state


@compiled
def advance(states: Any, ages: Any, wet: Floats, streams: Any, record: Any, tally: Any) -> None:
    """A step for each of ``wet`` (f), with its own random stream. Each row of ``tally`` gets the
    new cases, then the sites with an adult, an infectious adult and an infectious person."""
    p, size = record[0], states.shape[1]
    adults, carriers, cases = np.zeros((3, size, size), np.uint8)
    across, biting = np.zeros((size + 2, size), np.uint8), 1 - (1 - p.transmission) ** np.arange(10)
    for day in range(len(wet)):
        _count_in_blocks(adults, states[MOSQUITOES], SUSCEPTIBLE, INFECTIOUS, across)
        _count_in_blocks(carriers, states[MOSQUITOES], INFECTIOUS, INFECTIOUS, across)
        _count_in_blocks(cases, states[PEOPLE], INFECTIOUS, INFECTIOUS, across)
        afar, stream = p.mobility * (cases.max() > 0), streams[day]
        new_cases = living = infectious = ill = 0
        for row in range(size):
            for column in range(size):
                draw, near = 3 * (row * size + column), cases[row, column]
                water, mosquito, person = (
                    states[0, row, column],
                    states[1, row, column],
                    states[2, row, column],
                )
                age = min(ages[AQUATIC, row, column] + 1, _OLDEST)
                after = _next_aquatic(
                    water, age, adults[row, column], wet[day], _chance(stream, draw), p
                )
                states[AQUATIC, row, column], ages[AQUATIC, row, column] = (
                    after,
                    age * (after == water),
                )

                after = SUSCEPTIBLE if water == BREEDER else EMPTY
                age = min(ages[MOSQUITOES, row, column] + 1, _OLDEST)
                if mosquito != EMPTY:
                    risk = (1 - p.mobility) * biting[near] + afar
                    after = _next_mosquito(mosquito, age, near, risk, _chance(stream, draw + 1), p)
                states[MOSQUITOES, row, column], ages[MOSQUITOES, row, column] = (
                    after,
                    age * (after == mosquito),
                )
                living, infectious = living + (after != EMPTY), infectious + (after == INFECTIOUS)

                if carriers[row, column] or person in (EXPOSED, INFECTIOUS):
                    age, risk = (
                        min(ages[PEOPLE, row, column] + 1, _OLDEST),
                        biting[carriers[row, column]],
                    )
                    after = _next_person(person, age, risk, _chance(stream, draw + 2), p)
                    states[PEOPLE, row, column], ages[PEOPLE, row, column] = (
                        after,
                        age * (after == person),
                    )
                    ill += after == INFECTIOUS
                    new_cases += after == INFECTIOUS and person == EXPOSED
        tally[day, 0], tally[day, 1], tally[day, 2], tally[day, 3] = (
            new_cases,
            living,
            infectious,
            ill,
        )
