"""The solver beside Devito, py-pde and NumPy: same problem, precision and threads, in one run."""

import runpy
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import geo_dengue
from _problem import STEP, Problem
from _rivals import RIVALS, Run
from _shared import best_seconds, heading, report
from geo_dengue.cluster import usable_threads
from geo_dengue.solver.aedes import Aedes
from geo_dengue.solver.engine import Engine

CONVERGED_DAY_7 = 4.73  # mean ψM on the schematic district
ROUNDS = 5


def with_ours(problem: Problem, scheme: str) -> tuple[Run, Engine]:
    engine = Engine(problem.medium, Aedes(), {"day": problem.wind}, scheme=scheme)

    def run() -> tuple[float, np.ndarray]:
        engine.start(problem.start)
        engine.seconds, engine.updates = 0.0, 0
        engine.advance(problem.days, "day")
        return engine.seconds, engine.density("adults")

    return run, engine


def compare(problem: Problem) -> None:
    """The solvers take turns, so that a busy spell of the machine does not fall on one alone."""
    heading(f"{problem.side} × {problem.side} cells, {problem.steps} steps")
    (published, engine), (fitted, fitted_engine) = (
        with_ours(problem, s) for s in ("published", "fitted")
    )
    runs = {"geo-dengue": published, "default": fitted}
    for name, set_up in RIVALS.items():
        try:
            runs[name] = set_up(problem)
        except ImportError:
            print(f"{name} is not installed; `make bench` installs it.")
    seconds = dict.fromkeys(runs, np.inf)
    for turn in range(ROUNDS):
        for name, run in runs.items():
            if not turn or seconds[name] < 3:
                taken, adults = run()
                seconds[name] = min(seconds[name], taken)
                if name != "default":
                    np.testing.assert_allclose(
                        adults, engine.density("adults"), rtol=1e-4, err_msg=name
                    )
    updates = problem.side**2 * problem.steps
    assert engine.updates == updates, "the solver took other steps"
    report(
        "geo-dengue, default scheme",
        fitted_engine.updates / seconds.pop("default") / 1e9,
        "G updates/s",
    )
    for name, taken in seconds.items():
        report(name, updates / taken / 1e9, "G updates/s")
    for name in seconds.keys() & {"Devito", "NumPy"} if problem.side >= 1000 else ():
        report(
            f"geo-dengue over {name}",
            seconds[name] / seconds["geo-dengue"],
            "times",
            "≥ 3" if name == "Devito" else "≥ 30",
        )


def report_plain_twin(problem: Problem) -> None:
    stage = runpy.run_path(str(Path(__file__).parent.parent / "tests/twin.py"))["euler_stage"]
    options = {"fitted": False, "per_capita": False, "h1": 0, "h2": 0, "r": 30, "k2": 100}
    seconds = best_seconds(
        lambda: stage([*problem.start, 0], STEP, problem.medium, problem.wind, **options)
    )
    report(
        "NumPy at 1000², working out each flux from the equations",
        problem.side**2 / seconds / 1e9,
        "G updates/s",
    )


def report_bandwidth() -> None:
    arrays = np.ones((usable_threads(), 3, 30_000_000), np.float32)
    with ThreadPoolExecutor(len(arrays)) as pool:
        seconds = best_seconds(
            lambda: list(pool.map(lambda a: np.add(a[0], a[1], out=a[2]), arrays)), 5
        )
    report("memory bandwidth, c = a + b", arrays.nbytes / seconds / 1e9, "GB/s")
    report(
        "what that allows at one pass a step, 40 bytes an update",
        arrays.nbytes / seconds / 40e9,
        "G updates/s",
    )


def report_time_to_accuracy() -> None:
    warnings.simplefilter("ignore", geo_dengue.GeoDengueWarning)
    heading("Day 7 on the schematic district; the seconds are for one strategy")
    for scheme in ("fitted", "published"):
        for resolution in (1.25, 0.625, 0.3125):
            with tempfile.TemporaryDirectory() as out:
                Path(out, "one.toml").write_text(SCENARIO.split("[[strategies]]")[0], "utf-8")
                options = {"scheme": scheme, "resolution": resolution, "days": 7, "save_every": 7}
                result = geo_dengue.city(Path(out, "one.toml"), schematic=True, out=out, **options)
                error = 100 * abs(result.totals["adults"][7] / 25 / CONVERGED_DAY_7 - 1)
            report(
                f"{scheme}, {resolution} m: {error:.1f}% off",
                result.summary["solver"]["seconds"],
                "s",
            )
            if error <= 2:
                break


SCENARIO = (
    Path(geo_dengue.__file__)
    .with_name("scenarios")
    .joinpath("city/juizdefora.toml")
    .read_text("utf-8")
)
for side, days in ((100, 50), (1000, 2), (4000, 0.32)):
    compare(Problem(side, days))
heading("Yardsticks")
report_plain_twin(Problem(1000, 1))
report_bandwidth()
report_time_to_accuracy()
