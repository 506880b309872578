"""These are the rules of the three-lattice automaton. One step is a day.

Santos and Pinho (2010) give the states, the periods and what each control acts on. Their diagram
of rules was not available, so **every probability here is a reconstruction**.
"""

from typing import Any

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import compiled, jitable
from geo_dengue.models.shape import Values

AQUATIC, MOSQUITOES, PEOPLE = range(3)  # the lattices
EMPTY, EGG, LARVA, PUPA, BREEDER = range(5)  # aquatic states; a breeder gives out adults
SUSCEPTIBLE, EXPOSED, INFECTIOUS, REMOVED = range(1, 5)  # of mosquitoes and people
WARM_UP = 100  # days
_OLDEST = 250  # ages are bytes


@jitable
def _uniform(stream: Any, draw: int) -> float:
    """Return a stream's ``draw``-th uniform number (SplitMix64), with no state to carry."""
    bits = stream + np.uint64(draw) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) / 2.0**53


@jitable
def _count_in_blocks(counts: Any, lattice: Any, low: int, high: int, across: Any) -> None:
    """Fill ``counts`` with the sites of each 3 × 3 block in a state from ``low`` to ``high``.

    ``across`` is scratch space for the sums along rows, with a row of zeros at each end.
    """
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
    """Return an aquatic site's state tomorrow, given the ``adults`` in its block.

    One uniform number, ``luck``, settles the site: what is left after a test is uniform again.
    """
    if state == EMPTY:
        return EGG if adults and luck < wet * (1 - p.laying_prevented) else EMPTY
    if luck < p.site_removal:
        return EMPTY
    luck -= p.site_removal
    spared = 1 - p.site_removal
    if state == EGG:
        return LARVA if age >= p.egg_days and luck < spared * wet else EGG
    if state == LARVA:
        if luck < spared * p.larvicide:
            return EMPTY
        return PUPA if age >= p.larva_days else LARVA
    if state == PUPA:
        return BREEDER if age >= p.pupa_days else PUPA
    return BREEDER if luck < spared * wet else EMPTY


@jitable
def _next_mosquito(state: int, age: int, cases: int, risk: float, luck: float, p: Values) -> int:
    """Return a mosquito's state tomorrow, given the ``cases`` in its block and its ``risk``."""
    is_sprayed = cases >= p.cases_to_spray
    survival = (1 - 1 / p.adult_days) * (1 - p.adulticide * is_sprayed)
    if luck >= survival:
        return EMPTY
    if state == SUSCEPTIBLE:
        return EXPOSED if luck < survival * risk else SUSCEPTIBLE
    return INFECTIOUS if age >= p.mosquito_incubation_days else state


@jitable
def _next_person(state: int, age: int, risk: float, luck: float, p: Values) -> int:
    """Return a person's state tomorrow, given the day's ``risk`` of infection."""
    if state == SUSCEPTIBLE:
        return EXPOSED if luck < risk else SUSCEPTIBLE
    if state == EXPOSED:
        return INFECTIOUS if age >= p.human_incubation_days else EXPOSED
    return REMOVED if age >= p.infectious_days else state


@compiled
def advance(states: Any, ages: Any, wet: Floats, streams: Any, record: Any, tally: Any) -> None:
    """Step ``states`` and ``ages`` in place, a day for each relative rain f in ``wet``.

    Each day has its own random stream. Its row of ``tally`` gets the new cases, then the sites with
    an adult, with an infectious adult and with an infectious person. An age is the days spent in
    the present state.
    """
    p = record[0]
    size = states.shape[1]
    adults_near, carriers_near, cases_near = np.zeros((3, size, size), np.uint8)
    across = np.zeros((size + 2, size), np.uint8)
    risk_from = 1 - (1 - p.transmission) ** np.arange(10)  # 0 to 9 infectious neighbours
    for day in range(len(wet)):
        _count_in_blocks(adults_near, states[MOSQUITOES], SUSCEPTIBLE, INFECTIOUS, across)
        _count_in_blocks(carriers_near, states[MOSQUITOES], INFECTIOUS, INFECTIOUS, across)
        _count_in_blocks(cases_near, states[PEOPLE], INFECTIOUS, INFECTIOUS, across)
        risk_from_afar = p.mobility * (cases_near.max() > 0)
        stream = streams[day]
        new_cases = adults = carriers = infectious_people = 0
        for row in range(size):
            for column in range(size):
                draw = 3 * (row * size + column)
                cases = cases_near[row, column]
                aquatic = states[AQUATIC, row, column]
                mosquito = states[MOSQUITOES, row, column]
                person = states[PEOPLE, row, column]

                age = min(ages[AQUATIC, row, column] + 1, _OLDEST)
                luck = _uniform(stream, draw)
                after = _next_aquatic(aquatic, age, adults_near[row, column], wet[day], luck, p)
                states[AQUATIC, row, column] = after
                ages[AQUATIC, row, column] = age * (after == aquatic)

                after = SUSCEPTIBLE if aquatic == BREEDER else EMPTY
                age = min(ages[MOSQUITOES, row, column] + 1, _OLDEST)
                if mosquito != EMPTY:
                    risk = (1 - p.mobility) * risk_from[cases] + risk_from_afar
                    luck = _uniform(stream, draw + 1)
                    after = _next_mosquito(mosquito, age, cases, risk, luck, p)
                states[MOSQUITOES, row, column] = after
                ages[MOSQUITOES, row, column] = age * (after == mosquito)
                adults += after != EMPTY
                carriers += after == INFECTIOUS

                if carriers_near[row, column] or person in (EXPOSED, INFECTIOUS):
                    age = min(ages[PEOPLE, row, column] + 1, _OLDEST)
                    risk = risk_from[carriers_near[row, column]]
                    luck = _uniform(stream, draw + 2)
                    after = _next_person(person, age, risk, luck, p)
                    states[PEOPLE, row, column] = after
                    ages[PEOPLE, row, column] = age * (after == person)
                    infectious_people += after == INFECTIOUS
                    new_cases += after == INFECTIOUS and person == EXPOSED
        tally[day, 0] = new_cases
        tally[day, 1] = adults
        tally[day, 2] = carriers
        tally[day, 3] = infectious_people
