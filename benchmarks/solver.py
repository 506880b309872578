"""The solver beside the same scheme in NumPy, on 1000 × 1000 cells in float32."""

import runpy
from pathlib import Path

import numpy as np

from _shared import best_seconds, heading, report
from geo_dengue.solver.aedes import Aedes
from geo_dengue.solver.engine import Engine
from geo_dengue.solver.stencil import Medium, fill_stencil

SIDE, STEP, DAYS = 1000, 0.01, 1

is_street = np.logical_or.outer(np.arange(SIDE) % 20 < 2, np.arange(SIDE) % 17 < 2)
support = np.where(is_street, 0.3, 1).astype(np.float32)
diffusion = np.stack([np.where(is_street, 19.07, 5.72)] * 2).astype(np.float32)
wind = (is_street * np.array([-3.9, 1.95])[:, None, None]).astype(np.float32)
land = np.ones((SIDE, SIDE), bool)
medium = Medium(5.0, support, diffusion, land, ~land)
start = [np.random.default_rng(0).uniform(0, top, land.shape).astype("f4") for top in (25, 100)]
fogging = (0.9 * is_street).astype(np.float32)
weights = np.zeros((5, SIDE, SIDE), np.float32)
fill_stencil(weights, medium, wind, fitted=False)
twin = runpy.run_path(str(Path(__file__).parent.parent / "tests/twin.py"))


def in_numpy(ledger: bool) -> np.ndarray:
    """Forward Euler with the five weights computed beforehand, as the solver has them."""
    north, south, west, east, outflow = weights
    padded, aquatic, pace = np.pad(start[0], 1), start[1].copy(), STEP / support
    adults, flows = padded[1:-1, 1:-1], np.zeros(3)
    for _ in range(round(DAYS / STEP)):
        moved = north * padded[:-2, 1:-1] + south * padded[2:, 1:-1] - outflow * adults
        moved += west * padded[1:-1, :-2] + east * padded[1:-1, 2:]
        born, matured = 30 * adults * (1 - aquatic / 100), 0.2 * aquatic
        died, drowned, killed = (matured / 25 + 0.04) * adults, 0.01 * aquatic, fogging * adults
        if ledger:
            flows += born.sum(), died.sum() + drowned.sum(), killed.sum()
        adults += STEP * moved + pace * (matured - died - killed)
        aquatic += pace * (born - matured - drowned)
    return adults


def from_the_equations(steps: int) -> None:
    """The tests' plain twin, which works out the flux through each face at every step."""
    state = [*start, np.zeros(4)]
    options = {"fitted": False, "per_capita": False, "h1": fogging, "h2": 0, "r": 30, "k2": 100}
    for _ in range(steps):
        state = twin["euler_stage"](state, STEP, medium, wind, **options)


def in_solver(engine: Engine) -> float:
    engine.start(start)
    engine.set(adulticide=fogging)
    before = engine.seconds
    engine.advance(DAYS, "day")
    return engine.seconds - before


heading("The published scheme on 1000 × 1000 cells")
billions = SIDE**2 * DAYS / STEP / 1e9
naive = best_seconds(lambda: from_the_equations(10)) * DAYS / STEP / 10
report("NumPy, fluxes from the equations", billions / naive, "G updates/s")
plain = best_seconds(lambda: in_numpy(ledger=True))
report("NumPy, weights computed beforehand", billions / plain, "G updates/s")
report(
    "the same, keeping no ledger", billions / best_seconds(lambda: in_numpy(False)), "G updates/s"
)
for threads in (1, None):
    with Engine(medium, Aedes(), {"day": wind}, scheme="published", threads=threads) as engine:
        seconds = min(in_solver(engine) for _ in range(10))
        assert engine.updates == 10 * round(1e9 * billions), "the solver took other steps"
        np.testing.assert_allclose(engine.density("adults"), in_numpy(False), rtol=1e-4)
    report(
        f"solver, {'one thread' if threads else 'all threads'}", billions / seconds, "G updates/s"
    )
report("solver over NumPy from the equations", naive / seconds, "times", "≥ 30")
report("solver over NumPy with weights", plain / seconds, "times", "≥ 30")
