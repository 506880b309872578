"""These tests check the engine against its plain twin, and its ledger, tiles and threads."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geo_dengue
import twin
from geo_dengue.solver import stepping
from geo_dengue.solver.aedes import Aedes
from geo_dengue.solver.engine import Engine
from geo_dengue.solver.stencil import Medium
from geo_dengue.solver.stepping import passes_within, plan_passes
from geo_dengue.solver.tiles import share_tiles
from toy_town import Town


def rough_ground(seed, shape, cell_size=2.0, wind_speed=20):
    random = np.random.default_rng(seed)
    kind = random.choice(3, shape, p=(0.9, 0.05, 0.05))
    kind[0, 0] = 0
    support = random.uniform(0.3, 1, shape)
    diffusion = random.uniform(2, 20, (2, *shape))
    medium = Medium(cell_size, support, diffusion, kind == 0, kind == 1)
    start = [random.uniform(0, top, shape) * medium.land for top in (25, 50)]
    return medium, random.uniform(-wind_speed, wind_speed, (2, *shape)), start, random


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize(
    ("shape", "scheme", "per_capita", "cell_size"),
    [
        ((1, 1), "fitted", False, 5),
        ((1, 40), "published", False, 5),
        ((37, 1), "fitted", True, 2),
        ((45, 33), "fitted", False, 0.7),
        ((45, 33), "fitted", False, 1.6),
        ((200, 513), "fitted", False, 5),
        ((70, 1100), "published", True, 2),
    ],
)
def test_the_kernel_equals_its_plain_twin(shape, scheme, per_capita, cell_size, dtype, monkeypatch):
    medium, wind, start, random = rough_ground(1, shape, cell_size)
    h1, h2, r, k2 = (random.uniform(*span, shape) for span in [(0, 3), (0, 1), (10, 30), (50, 100)])
    passes = []

    def recorded(*arguments):
        passes.extend(plan_passes(*arguments))
        return passes

    monkeypatch.setattr(stepping, "plan_passes", recorded)
    options = {"scheme": scheme, "per_capita": per_capita, "dtype": dtype, "threads": 3}
    with Engine(medium, Aedes(), {"day": wind}, **options) as engine:
        engine.start(start)
        engine.set(adulticide=h1, larvicide=h2, laying=r, aquatic_crowding=1 / k2)
        engine.advance(0.2, "day")
    adults, aquatic, flows = twin.take_passes(
        (*start, np.zeros(4)),
        passes,
        medium,
        wind,
        **{"fitted": scheme == "fitted", "per_capita": per_capita},
        **{"h1": h1, "h2": h2, "r": r, "k2": k2},
    )
    tolerance = 1e-11 if dtype == "float64" else 2e-5
    np.testing.assert_allclose(engine.density("adults"), adults, rtol=tolerance)
    np.testing.assert_allclose(engine.density("aquatic"), aquatic, rtol=tolerance)
    ledger = [engine.ledger()[name] for name in ("born", "died", "killed", "lost_to_sea")]
    np.testing.assert_allclose(ledger, flows, rtol=tolerance)
    assert engine.updates == sum(each.steps * each.stages for each in passes) * adults.size


@given(
    seed=st.integers(0, 10**6),
    shape=st.tuples(st.integers(1, 40), st.integers(1, 40)),
    cell_size=st.floats(0.8, 20),
    wind_speed=st.floats(0, 200),
    poison=st.floats(0, 100),
    scheme=st.sampled_from(["fitted", "published"]),
    per_capita=st.booleans(),
)
def test_densities_stay_positive_and_the_ledger_closes(
    seed, shape, cell_size, wind_speed, poison, scheme, per_capita
):
    medium, wind, start, random = rough_ground(seed, shape, cell_size, wind_speed)
    winds = {"day": wind, "night": -wind}
    with Engine(medium, Aedes(), winds, scheme=scheme, per_capita=per_capita, dtype="f8") as engine:
        engine.start(start)
        engine.set(adulticide=poison * random.integers(0, 2, shape), larvicide=poison / 10)
        engine.advance(0.7, "day")
        engine.kill("aquatic", random.uniform(0, 1, shape))
        engine.advance(0.6, "night")
    assert engine.density("adults").min() >= 0
    assert 0 <= engine.density("aquatic").min() <= engine.density("aquatic").max() <= 100
    assert abs(engine.ledger()["residual"]) < 1e-9 * engine.ledger()["start"]


def test_the_result_is_the_same_on_any_number_of_threads_and_from_several_at_once():
    medium, wind, start, _ = rough_ground(2, (300, 600))

    def solve(threads):
        with Engine(medium, Aedes(), {"day": wind}, threads=threads) as engine:
            engine.start(start)
            engine.advance(0.5, "day")
        return engine.density("adults")

    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(solve, [1, 2, 3, 5])
    assert all(np.array_equal(first, other) for other in others)


@given(st.integers(1, 900), st.integers(1, 3000), st.sampled_from([4, 8]), st.integers(1, 16))
def test_tiles_cover_each_cell_once_and_fit_the_workspace(rows, columns, item_bytes, threads):
    visits = np.zeros((rows, columns), np.int8)
    for share in share_tiles(visits == 0, item_bytes, threads):
        for top, bottom, left, right in share:
            visits[top:bottom, left:right] += 1
            assert left % 16 == 0
            assert (right - left) * item_bytes <= 2048
    assert (visits == 1).all()


def test_a_run_that_blows_up_is_stopped():
    medium, wind, start, _ = rough_ground(3, (4, 4))
    start[0][0, 0] = np.inf
    with Engine(medium, Aedes(), {"day": wind}) as engine:
        engine.start(start)
        with pytest.raises(FloatingPointError, match="no longer finite"):
            engine.advance(1, "day")
        with pytest.raises(FloatingPointError, match="no longer finite"):
            engine.take([stepping.Pass(1, 4, 0.001, 0.0)], "day")


def test_open_sea_is_skipped_and_nothing_is_lost():
    land = np.zeros((300, 1100), bool)
    land[5:40, 10:368] = land[200:230, 1000:] = True  # the first ends on a strip's edge
    medium = Medium(5.0, np.ones(land.shape), np.full((2, *land.shape), 20.0), land, ~land)
    with Engine(medium, Aedes(), {"calm": np.zeros((2, *land.shape))}, dtype=float) as engine:
        engine.start([5.0, 15.0])
        engine.advance(1, "calm")
        ledger = engine.ledger()
        stages = sum(
            p.steps * p.stages for p in passes_within(1, Aedes(), [engine.peaks("calm")], "fitted")
        )
    assert abs(ledger["residual"]) < 1e-12 * ledger["end"] < ledger["lost_to_sea"]
    assert engine.updates < 0.2 * stages * land.size


@pytest.mark.skipif(os.uname().machine != "x86_64", reason="only x86 slows down on subnormals")
def test_a_fronts_tail_holds_no_subnormals_and_the_callers_arithmetic_is_unchanged():
    land = np.ones((1, 500), bool)
    medium = Medium(1.0, np.ones(land.shape), np.full((2, 1, 500), 5.0), land, ~land)
    with Engine(medium, Aedes(), {"calm": np.zeros((2, 1, 500))}) as engine:
        engine.start([np.arange(500) < 5, 0])
        engine.advance(5, "calm")
    tail = engine.density("adults")
    assert np.finfo("f4").tiny <= tail[tail > 0].min() < 1e-33
    assert np.float32(1e-38) / np.float32(10) > 0


_TINY_RUN = """
import numpy as np
from geo_dengue.solver.aedes import Aedes
from geo_dengue.solver.engine import Engine, Medium
from geo_dengue.solver.teamwork import work
ones = np.ones((2, 3, 3))
Engine(Medium(1, ones[0], ones, ones[0] > 0, ones[0] < 0), Aedes(), {"day": ones}).advance(1, "day")
stats = work.stats
print(len(stats.cache_misses), bool(stats.cache_path))
"""


def _tiny_run(**variables):
    command = [sys.executable, "-c", _TINY_RUN]
    return subprocess.check_output(command, env=os.environ | variables, text=True).split()


def test_a_second_process_compiles_nothing():
    _tiny_run()
    assert _tiny_run() == ["0", "True"]


def test_it_runs_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "a_file").touch()
    only_there = {
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": str(tmp_path / "a_file" / "cache"),
    }
    assert _tiny_run(**only_there) == ["1", "False"]


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_without_numba_s_internals_a_plan_is_the_same_and_says_so(precision, monkeypatch):
    """A plan runs the sweep forwards, on tape and backwards."""
    toml = f'days = 3\nwind.day = [9, 3]\nsolver = {{resolution = 15, precision = "{precision}"}}'
    scenario = Town().lattice().scenario(toml, size=300)
    fast = geo_dengue.plan(scenario, budget_km=0.5, write=False)
    monkeypatch.setitem(sys.modules, "geo_dengue.solver.teamwork", None)
    with pytest.warns(geo_dengue.GeoDengueWarning, match="cannot compile the fast solver"):
        plain = geo_dengue.plan(scenario, budget_km=0.5, write=False)
    pd.testing.assert_frame_equal(plain.totals, fast.totals, rtol=1e-5)
