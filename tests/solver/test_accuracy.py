"""These tests check the engine against closed forms, an ODE solver and published front speeds."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from geo_dengue.solver.aedes import Aedes
from geo_dengue.solver.engine import Engine
from geo_dengue.solver.reaction import RateBounds
from geo_dengue.solver.stencil import Medium
from geo_dengue.solver.stepping import plan_passes

INERT = Aedes(maturation=0, laying=0, adult_mortality=0, aquatic_mortality=0)


def uniform(
    shape, cell_size, diffusion, wind=(0, 0), *, support=1.0, sea=None, reaction=INERT, **kw
):
    sea = np.zeros(shape, bool) if sea is None else sea

    def field(pair):
        return np.multiply.outer(np.broadcast_to(pair, 2), np.ones(shape))

    medium = Medium(cell_size, np.full(shape, support), field(diffusion), ~sea, sea)
    return Engine(medium, reaction, {"day": field(wind)}, dtype="f8", **kw)


def _drifting_puff_error(cells, scheme):
    size = 240 / cells
    support = 0.5
    diffusion = (6.0, 3.0)
    wind = (4.0, 2.5)
    east = (np.arange(cells) + 0.5) * size - 120
    north = -east[:, None]

    def puff(day):
        """A Gaussian moves at v/ψ, and its variances grow by 2Dt/ψ."""
        factors = []
        for position, spread, speed in zip((east, north), diffusion, wind, strict=True):
            variance = 100 + 2 * spread * day / support
            offset = position - speed * day / support
            factors.append(np.exp(-(offset**2) / (2 * variance)) / np.sqrt(variance))
        return factors[0] * factors[1]

    engine = uniform((cells, cells), size, diffusion, wind, support=support, scheme=scheme)
    engine.start([puff(0), 0])
    engine.advance(3, "day")
    assert engine.total("adults") == pytest.approx(engine.ledger()["start"], rel=1e-12)
    return np.sqrt(np.mean((engine.density("adults") - puff(3)) ** 2))


@pytest.mark.parametrize(("scheme", "order"), [("fitted", 2), ("published", 1)])
def test_order_of_convergence_to_a_drifting_gaussian(scheme, order):
    errors = [_drifting_puff_error(cells, scheme) for cells in (120, 240, 480)]
    assert -np.diff(np.log2(errors)) == pytest.approx([order] * 2, abs=0.15)


def test_the_sea_is_a_zero_at_the_shore_to_second_order():
    def error(cells):
        engine = uniform((1, cells + 1), 50 / cells, 20, sea=np.arange(cells + 1)[None] == cells)
        mode = np.cos(np.pi / 2 * (np.arange(cells + 1) + 0.5) / cells)
        engine.start([mode, 0])
        engine.advance(10, "day")
        exact = mode * np.exp(-20 * (np.pi / 100) ** 2 * 10)
        return np.abs(engine.density("adults")[0] - exact)[:-1].max()

    assert np.log2(error(20) / error(40)) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("stages", [4, 8, 16])
def test_each_time_step_is_of_second_order(stages):
    def error(steps):
        bounds = RateBounds(loss=0.95 * steps * (stages - 1), change=0.25 * steps)
        value = 1.0
        for each in plan_passes(1, bounds, "fitted"):
            assert each.stages == stages
            growth = each.keep + (1 - each.keep) * (1 + each.stage_days) ** each.stages
            value *= growth**each.steps
        return abs(value - np.e)

    assert np.log2(error(40) / error(80)) == pytest.approx(2, abs=0.05)


def test_fitted_fluxes_give_the_exact_pile_up_against_a_wall_on_coarse_cells():
    engine = uniform((1, 6), 5, 10, (4, 0))
    engine.start([1, 0])
    engine.advance(150, "day")
    profile = engine.density("adults")[0]
    assert profile[1:] / profile[:-1] == pytest.approx([np.exp(4 * 5 / 10)] * 5, rel=1e-8)


@pytest.mark.parametrize(("support", "per_capita", "pace"), [(0.3, False, 1 / 0.3), (0.3, True, 1)])
def test_a_uniform_population_follows_the_ode(support, per_capita, pace):
    def change(_, state):
        adults, aquatic = state
        return pace * np.array(
            [
                0.2 * aquatic * (1 - adults / 25) - (0.04 + 0.5) * adults,
                30 * (1 - aquatic / 100) * adults - (0.01 + 0.3 + 0.2) * aquatic,
            ]
        )

    engine = uniform((3, 3), 5, 10, support=support, reaction=Aedes(), per_capita=per_capita)
    engine.start([5, 15])
    engine.set(adulticide=0.5, larvicide=0.3)
    engine.advance(2, "day")
    exact = solve_ivp(change, (0, 2), [5, 15], rtol=1e-10, atol=1e-10).y[:, -1]
    assert [engine.density(f)[1, 1] for f in Aedes.fields] == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize(
    ("wind", "downwind", "upwind"), [(50, 314.918, 239.748), (0, 276.512, 276.512)]
)
def test_plane_fronts_reach_the_minimum_wave_speeds(wind, downwind, upwind):
    """Takahashi's (2004) parameters, in metres a day."""
    size = 10
    cells = 4800
    position = (np.arange(cells) + 0.5 - cells / 2) * size
    engine = uniform((1, cells), size, 12_500, (wind, 0), reaction=Aedes())
    engine.start([density * (abs(position) <= 1000) for density in (10, 50)])

    def fronts(days):
        engine.advance(days, "day")
        west, east = np.split(engine.density("adults")[0], 2)
        half = 23.7762 / 2
        outward = position[cells // 2 :]
        return np.array([np.interp(-half, -side, outward) for side in (east, west[::-1])])

    earlier = fronts(40)
    assert (fronts(20) - earlier) / 20 == pytest.approx([downwind, upwind], rel=0.02)


def test_closed_forms_of_the_life_cycle():
    aedes = Aedes(laying=12, adult_mortality=0.1)
    for breeding in (1, 0.2):
        state = aedes.equilibrium(breeding)
        values = {**aedes.parameters, **aedes.coefficients, "laying": 12 * breeding}
        rates = aedes.rates(SimpleNamespace(adults=state[0], aquatic=state[1], **values))
        assert min(state) > 1
        assert (rates["adults"], rates["aquatic"]) == pytest.approx((0, 0), abs=1e-12)
    assert aedes.equilibrium(0.001) == (0, 0)
    assert aedes.growth_rate == pytest.approx(np.linalg.eigvals([[-0.1, 0.2], [12, -0.21]]).max())
