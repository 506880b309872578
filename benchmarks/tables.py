"""Reading a TabNet export of every town, for one year and for ten."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import geo_dengue
from _shared import best_seconds, heading, report

warnings.simplefilter("ignore", geo_dengue.GeoDengueWarning)


def seconds_for(years: int) -> float:
    weeks = [f"{2010 + year}{week:02}" for year in range(years) for week in range(1, 53)]
    towns = pd.Index([f"{110001 + town} VILA {town}" for town in range(5570)], name="Município")
    counts = np.random.default_rng(0).negative_binomial(0.2, 0.01, (len(towns), len(weeks)))
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame(counts, towns, weeks).to_csv(path := Path(folder, "cases.csv"), sep=";")
        return best_seconds(lambda: geo_dengue.inspect(path, offline=True), 2)


heading("geo-dengue inspect")
report("5,570 towns × 52 weeks", one := seconds_for(1), "s")
report("ten times that", seconds_for(10) / one, "times as long", "about 10")
