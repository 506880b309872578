"""This module finds reproduction numbers and equilibria.

Each reproduction number counts a whole cycle, from person to mosquito to person.
"""

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from geo_dengue.base.arrays import Floats
from geo_dengue.towns.equations import HI, HR, HS, MI, MS, STATES, Network
from geo_dengue.towns.links import mix_towns


def _r0_per_person(network: Network) -> Floats:
    """Return each town's R0 for each susceptible person in it.

    It is λ β M* / (μM (α + μH)), times the chances of outliving both incubations.
    """
    number = network.to_people * network.to_mosquitoes * network.mosquitoes / network.mortality
    if network.mosquito_onset:
        number *= network.mosquito_onset / (network.mosquito_onset + network.mortality)
    if network.human_onset:
        number *= network.human_onset / (network.human_onset + network.turnover)
    return number / (network.recovery + network.turnover)


def town_r0(network: Network) -> Floats:
    """Return the R0 of each town on its own, at the year's mean and with nobody immune."""
    return _r0_per_person(network) * network.people


def network_r0(network: Network) -> float:
    """Return the R0 of all the linked towns together, neglecting carried mosquitoes.

    It is the spectral radius of diag(H)·C·diag(λβM*/μM)·Cᵀ / (α + μH), and is found from the
    symmetric matrix with √H on both sides, which has the same eigenvalues.
    """
    root = np.sqrt(network.people)
    per_person = _r0_per_person(network)
    size = len(root)

    def next_generation(vector: Floats) -> Floats:
        """Multiply a vector by that symmetric matrix."""
        present, _ = mix_towns(network.presence, root * vector.ravel(), root)
        _, exposure = mix_towns(network.presence, root, per_person * present)
        return np.asarray(root * exposure)

    if size == 1 or not per_person.any():  # eigsh takes neither
        return float(next_generation(np.ones(size)).max())
    operator = LinearOperator((size, size), next_generation, dtype=float)
    return float(eigsh(operator, 1, which="LA", v0=root, return_eigenvectors=False)[0])


def endemic_state(network: Network) -> Floats:
    """Return the endemic equilibrium of each town on its own, without incubation.

    This is the thesis's P2, with Hi* = μH μM (R0 − 1) / (β (μH + λ M*)). Where R0 ≤ 1, it is the
    state without dengue.
    """
    beta = network.to_mosquitoes
    mosquitoes = network.mosquitoes
    turnover = network.turnover
    state = np.zeros((STATES, len(beta)))
    surplus = np.maximum(town_r0(network) - 1, 0) * turnover * network.mortality
    state[HI] = surplus / (beta * (turnover + network.to_people * mosquitoes))
    state[HR] = network.recovery / turnover * state[HI]
    state[HS] = network.people - state[HI] - state[HR]
    state[MI] = mosquitoes * beta * state[HI] / (beta * state[HI] + network.mortality)
    state[MS] = mosquitoes - state[MI]
    return state
