"""Timing and reporting, for every benchmark."""

import os
import platform
import statistics
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from geo_dengue import GeoDengueWarning

warnings.simplefilter("ignore", GeoDengueWarning)
COMMAND = [sys.executable, "-m", "geo_dengue"]


def seconds_and_gigabytes(*arguments: object, **variables: str) -> tuple[float, float]:
    """Of one run of the command, with its peak memory."""
    started = time.perf_counter()
    silent = subprocess.DEVNULL
    process = subprocess.Popen(
        [*COMMAND, *map(str, arguments)], env=os.environ | variables, stdout=silent, stderr=silent
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e9


def in_another_process(work: Callable[..., object], *arguments: object) -> None:
    """A child starts with its parent's peak memory, so large inputs are made elsewhere."""
    with ProcessPoolExecutor(1) as pool:
        pool.submit(work, *arguments).result()


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several runs, after one that loads and compiles."""
    work()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def report(what: str, value: float, unit: str) -> None:
    print(f"{what:<64}{value:>10,.4g} {unit}", flush=True)


def report_spread(what: str, values: Sequence[float], unit: str) -> None:
    """The median, with the range."""
    report(f"{what}: {min(values):.2f} to {max(values):.2f}", statistics.median(values), unit)


def heading(title: str) -> None:
    print(f"\n{title} ({os.cpu_count()} cores, {platform.machine()})", flush=True)


def real_data() -> Path:
    """The data folder. Without one, the benchmark ends here."""
    folder = os.environ.get("GEO_DENGUE_DATA")
    if not folder:
        print("The rest needs real data in GEO_DENGUE_DATA.")
        sys.exit()
    return Path(folder).resolve()
