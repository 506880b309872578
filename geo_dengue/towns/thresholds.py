"""Reproduction numbers and equilibria. Each number counts a whole person-to-person cycle."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from geo_dengue.base.arrays import Floats
from geo_dengue.towns.equations import HI, HR, HS, MI, MS, STATES, Network
from geo_dengue.towns.links import mix_towns


def _per_susceptible(network: Network) -> Floats:
    """λ β M* / (μM (α + μH)), times the chances of outliving both incubations."""
    number = network.to_people * network.to_mosquitoes * network.mosquitoes / network.mortality
    if network.mosquito_onset:
        number *= network.mosquito_onset / (network.mosquito_onset + network.mortality)
    if network.human_onset:
        number *= network.human_onset / (network.human_onset + network.turnover)
    return number / (network.recovery + network.turnover)


def town_r0(network: Network) -> Floats:
    """R0 of each town on its own, at the year's mean and with nobody immune."""
    return _per_susceptible(network) * network.people


def network_r0(network: Network) -> float:
    """The spectral radius of diag(H)·C·diag(λβM*/μM)·Cᵀ / (α + μH), neglecting carried mosquitoes.

    It is found from the symmetric matrix with √H on both sides, which has the same eigenvalues.
    """
    root, through = np.sqrt(network.people), _per_susceptible(network)
    size = len(root)

    def next_generation(vector: Floats) -> Floats:
        present = mix_towns(network.presence, root * vector.ravel(), root)[0]
        return np.asarray(root * mix_towns(network.presence, root, through * present)[1])

    if size == 1 or not through.any():
        return float(next_generation(np.ones(size)).max())
    operator = LinearOperator((size, size), next_generation, dtype=float)
    return float(eigsh(operator, 1, which="LA", v0=root, return_eigenvectors=False)[0])


def endemic_state(network: Network) -> Floats:
    """P2 of each town on its own, without incubation; where R0 ≤ 1, the state without dengue.

    Hi* = μH μM (R0 − 1) / (β (μH + λ M*)).
    """
    beta, mosquitoes, turnover = network.to_mosquitoes, network.mosquitoes, network.turnover
    state = np.zeros((STATES, len(beta)))
    surplus = np.maximum(town_r0(network) - 1, 0) * turnover * network.mortality
    state[HI] = surplus / (beta * (turnover + network.to_people * mosquitoes))
    state[HR] = network.recovery / turnover * state[HI]
    state[HS] = network.people - state[HI] - state[HR]
    state[MI] = mosquitoes * beta * state[HI] / (beta * state[HI] + network.mortality)
    state[MS] = mosquitoes - state[MI]
    return state
