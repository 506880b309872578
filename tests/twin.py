"""This module is the solver again in plain NumPy, written from the equations as face fluxes."""

import numpy as np


def _face_flux(low, high, diffusion, drift, distance, fitted):
    """Return the flux from the value ``low`` towards the value ``high``."""
    upwind = np.where(drift > 0, drift * low, drift * high) - diffusion * (high - low) / distance
    if not fitted:
        return upwind
    peclet = drift * distance / diffusion
    with np.errstate(all="ignore"):
        steady = drift * (low + (low - high) / np.expm1(peclet))
    return np.where(peclet == 0, upwind, steady)


def _along_rows(density, diffusion, drift, land, sea, size, fitted):
    """Return the gain per day from fluxes along the last axis, and the flux into the sea."""
    low = np.s_[:, :-1]
    high = np.s_[:, 1:]
    harmonic = 2 / (1 / diffusion[low] + 1 / diffusion[high])
    smaller = np.where(abs(drift[low]) < abs(drift[high]), drift[low], drift[high])
    face_drift = np.where(drift[low] * drift[high] > 0, smaller, 0)
    inland = _face_flux(density[low], density[high], harmonic, face_drift, size, fitted)
    out = _face_flux(density[low], 0, diffusion[low], drift[low], size / 2, fitted)
    back = _face_flux(0, density[high], diffusion[high], drift[high], size / 2, fitted)
    out = out * (land[low] & sea[high])
    back = back * (sea[low] & land[high])
    flux = np.pad(inland * (land[low] & land[high]) + out + back, ((0, 0), (1, 1)))
    return -np.diff(flux) / size, (out.sum() - back.sum()) / size


def transport(density, medium, wind, fitted):
    """Return each land cell's gain per day from diffusion and drift, and the sea's."""
    masks = medium.land, medium.sea
    east, lost_east = _along_rows(
        density, medium.diffusion[0], wind[0], *masks, medium.cell_size, fitted
    )
    south, lost_south = _along_rows(
        density.T,
        medium.diffusion[1].T,
        -wind[1].T,
        *(m.T for m in masks),
        medium.cell_size,
        fitted,
    )
    return (east + south.T) * medium.land, lost_east + lost_south


def euler_stage(state, days, medium, wind, *, fitted, per_capita, h1, h2, r, k2):
    """Return the state one stage on: M, A and the ledger (born, died, killed, lost to sea)."""
    adults, aquatic, ledger = state
    weight = medium.land * (medium.support if per_capita else 1)
    moved, lost = transport(adults, medium, wind, fitted)
    born = r * (1 - aquatic / k2) * adults
    adult_change = 0.2 * aquatic * (1 - adults / 25) - (0.04 + h1) * adults
    aquatic_change = born - (0.01 + h2 + 0.2) * aquatic
    died = 0.04 * adults + 0.01 * aquatic + 0.2 * aquatic * adults / 25
    flows = [(weight * flow).sum() for flow in (born, died, h1 * adults + h2 * aquatic)]
    return (
        adults + days * (moved + weight * adult_change) / medium.support,
        aquatic + days * weight * aquatic_change / medium.support,
        ledger + days * np.array([*flows, lost]) * medium.cell_size**2 / 1e4,
    )


def take_passes(state, passes, *arguments, **options):
    """Return the state after the engine's passes, taken one stage at a time."""
    for each in passes:
        for _ in range(each.steps):
            start = state
            for _ in range(each.stages):
                state = euler_stage(state, each.stage_days, *arguments, **options)
            state = [each.keep * a + (1 - each.keep) * b for a, b in zip(start, state, strict=True)]
    return state
