"""Writes the trap counts and cases of the scenario `copacabana-dengue`. All are invented."""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parents[1] / "geo_dengue/scenarios/tables"
CENTRE = -22.9690, -43.1845
METRES_PER_DEGREE = 110_750, 102_550
random = np.random.default_rng(2022)


def in_degrees(east: np.ndarray, north: np.ndarray) -> dict[str, np.ndarray]:
    return {
        "latitude": (CENTRE[0] + north / METRES_PER_DEGREE[0]).round(5),
        "longitude": (CENTRE[1] + east / METRES_PER_DEGREE[1]).round(5),
    }


east, north = (
    axis.ravel() + random.uniform(-25, 25, 81) for axis in np.mgrid[-360:361:90, -360:361:90]
)
is_inland = north > 0.6 * east - 170
east = east[is_inland]
north = north[is_inland]
hot_spots = [(-230, -120, 5), (120, 200, 3)]
eggs = 12 * (
    1 + sum(k * np.exp(-((np.hypot(east - x, north - y) / 130) ** 2)) for x, y, k in hot_spots)
)
rounds = [
    pd.DataFrame(
        {
            "trap": [f"OV{number:02}" for number in range(1, len(east) + 1)],
            **in_degrees(east, north),
            "date": date,
            "eggs": random.negative_binomial(2, 2 / (2 + eggs)),
        }
    )
    for date in pd.date_range("2021-12-06", periods=4, freq="7D")
]
pd.concat(rounds).to_csv(FOLDER / "invented_traps.csv", index=False)

onsets = pd.Timestamp("2022-01-01") - pd.to_timedelta(random.integers(0, 10, 8), "D")
cases = in_degrees(random.normal(-190, 60, 8), random.normal(-80, 60, 8))
pd.DataFrame({**cases, "onset": onsets}).to_csv(FOLDER / "invented_cases.csv", index=False)
