"""The solver inside real `city` runs, raced against Devito on the same numbers and equations.

With --avx2 every solver is held to AVX2. Other arguments choose races, as in: 1000 dengue400
"""

import os
import subprocess
import sys

import numpy as np

from _limits import memory_bytes_a_second, multiplications_a_second
from _problem import Problem
from _rivals import with_devito, with_numpy, with_py_pde
from _shared import heading, report, report_spread
from geo_dengue.solver.machine_code import Processor

ROUNDS = 5
RACES = {
    "100": Problem(100, 100),
    "1000": Problem(1000, 8),
    "4000": Problem(4000, 2),
    "dengue400": Problem(400, 20, has_dengue=True),
    "dengue2000": Problem(2000, 2, has_dengue=True),
}
CORES = os.sched_getaffinity(0)


def checked(problem: Problem, run) -> float:
    """Billions of updates a second."""
    seconds, densities = run()
    for name, theirs, ours in zip(problem.reaction.fields, densities, problem.end, strict=True):
        np.testing.assert_allclose(theirs, ours, rtol=1e-4, atol=1e-6 * ours.max(), err_msg=name)
    return problem.updates / seconds / 1e9


def race(problem: Problem) -> None:
    """They take turns, so that a busy spell of the machine does not fall on one alone."""
    heading(f"{problem}, {problem.days} days")
    devito = with_devito(problem)
    pinned = os.sched_getaffinity(0)
    ours = []
    theirs = []
    for _ in range(ROUNDS):
        os.sched_setaffinity(0, CORES)
        solver = problem.run()
        ours.append(solver["updates"] / solver["seconds"] / 1e9)
        os.sched_setaffinity(0, pinned)
        theirs.append(checked(problem, devito))
    os.sched_setaffinity(0, CORES)
    ratios = np.divide(ours, theirs)
    for name, values in {"geo-dengue": ours, "Devito": theirs, "ours over Devito": ratios}.items():
        unit = "times" if values is ratios else "G updates/s"
        report_spread(name, values, unit)
    others = {"py-pde": with_py_pde, "NumPy": with_numpy}
    for name, set_up in () if problem.has_dengue or "--quick" in sys.argv else others.items():
        report(f"{name}, one run", checked(problem, set_up(problem)), "G updates/s")


if "--avx2" in sys.argv and "NUMBA_CPU_NAME" not in os.environ:
    held = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma"}
    held |= {"DEVITO_ARCH": "custom", "CC": "gcc", "CFLAGS": "-mno-avx512f"}
    sys.exit(subprocess.call([sys.executable, *sys.argv], env=os.environ | held))

heading(f"Limits of {Processor.here().name}, {8 * Processor.here().register_bytes}-bit registers")
report("memory", memory_bytes_a_second() / 1e9, "GB/s")
report("multiplications", multiplications_a_second() / 1e9, "G/s")
for name in [each for each in sys.argv if each in RACES] or list(RACES):
    race(RACES.pop(name).record())
if Processor.here().register_bytes == 64:
    subprocess.check_call([sys.executable, *sys.argv, "--avx2"])
