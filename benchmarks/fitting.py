"""Fits to six real seasons, a back-test of projections, and the intervals' coverage."""

import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import geo_dengue
from _shared import heading, real_data, report
from geo_dengue.calibration import epidemic
from geo_dengue.calibration.recipes import recipe_for
from geo_dengue.models.climate import CLIMATE

SEASONS = [
    ("juiz_de_fora_3136702", "A518", 2016),
    ("juiz_de_fora_3136702", "A518", 2024),
    ("rio_de_janeiro_3304557", "A652", 2016),
    ("rio_de_janeiro_3304557", "A652", 2019),
    ("salvador_2927408", "A401", 2019),
    ("salvador_2927408", "A401", 2020),
]
ORIGINS = (4, 10, 16, 22, 28)  # epidemiological weeks
SYNTHETIC = 24
warnings.simplefilter("ignore", geo_dengue.GeoDengueWarning)


def fit(town: str, station: str, season: int, **options: object) -> geo_dengue.FitResult:
    weather = next(real_data().glob(f"weather/dados_{station}_*"))
    with tempfile.TemporaryDirectory() as out:
        cases = real_data() / f"cases/{town}.csv"
        return geo_dengue.fit(
            cases, season=season, weather=weather, column="cases_probable_sinan", out=out, **options
        )


def report_fits() -> None:
    heading("geo-dengue fit")
    for town, station, season in SEASONS:
        started = time.perf_counter()
        found = fit(town, station, season).summary
        label = f"{town[:-8]} {season}: R² {found['r_squared']:.3f}, {found['peak_error_weeks']:+d}"
        report(f"{label}, {found['effective_draws']:.0f} draws", time.perf_counter() - started, "s")


def projection(task: tuple[str, str, int, int]) -> pd.DataFrame:
    town, station, season, week = task
    try:
        result = fit(
            town,
            station,
            season,
            until=100 * season + week,
            steps=500,
            control_weeks=(),
            fill_gaps=True,
        )
    except geo_dengue.InputError:  # too few cases by then
        return pd.DataFrame()
    weeks = result.tables["weeks"]
    last = weeks.index[weeks["in_fit"]][-1]
    return weeks.loc[last + 1 : last + 4].assign(ahead=[1, 2, 3, 4], same=weeks["observed"][last])


def report_back_test(pool: ProcessPoolExecutor) -> None:
    heading("Projections, with the weather of earlier years")
    table = pd.concat(pool.map(projection, [(*each, week) for each in SEASONS for week in ORIGINS]))
    for ahead, rows in table.groupby("ahead"):
        model, same = ((rows[key] - rows["observed"]).abs().mean() for key in ("fitted", "same"))
        inside = rows["observed"].between(rows["low"], rows["high"]).mean()
        print(
            f"{ahead:.0f} weeks ahead, {len(rows)} times: mean error {model:.0f}, same as last "
            f"week {same:.0f}; {inside:.0%} in the band"
        )


def covered(seed: int) -> dict[str, bool]:
    """An epidemic of known parameters, drawn from those that make a real-looking season."""
    random = np.random.default_rng(seed)
    forcing = {"temperature": lambda day: 23.5 + 3.5 * np.cos(2 * np.pi * (day - 120) / 364)}
    blank = epidemic.Problem(CLIMATE, recipe_for(CLIMATE, 5e5), forcing, np.zeros(52))
    while True:
        truth = random.random(len(blank.bounds))
        expected = blank.expected(truth)
        if expected.sum() > 1000 and 14 < expected.argmax() < 40:
            break
    cases = blank.reported(expected, blank.named(truth)["dispersion"], random).astype(float)
    draws = epidemic.fit_equations(
        epidemic.Problem(CLIMATE, blank.recipe, forcing, cases), seed, 1500
    ).draws
    low, high = np.percentile(draws, (5, 95), axis=0)
    return {
        name: low[i] <= truth[i] <= high[i]
        for i, name in enumerate(blank.bounds)
        if high[i] - low[i] <= 0.4
    }


def report_coverage(pool: ProcessPoolExecutor) -> None:
    heading(
        f"90% intervals on {SYNTHETIC} synthetic epidemics, of the parameters that are pinned down"
    )
    hits = pd.DataFrame(pool.map(covered, range(SYNTHETIC))).astype(float)
    for name, column in hits.items():
        report(f"{name}, {column.count()} times", 100 * column.mean(), "%")
    report(
        f"all, {hits.count().sum()} times",
        100 * hits.sum().sum() / hits.count().sum(),
        "%",
    )


if __name__ == "__main__":
    parts = sys.argv[1:] or ["coverage", "fits", "back-test"]
    with ProcessPoolExecutor() as processes:
        for part in parts:
            report_fits() if part == "fits" else {
                "coverage": report_coverage,
                "back-test": report_back_test,
            }[part](processes)
