"""An office's week in Recife, and the forecast of every town in Brazil."""

import os
import shutil
import tempfile
from pathlib import Path

from _shared import heading, real_data, report, seconds_and_gigabytes

data = real_data()
heading("geo-dengue week, geo-dengue forecast")
with tempfile.TemporaryDirectory() as out:
    os.chdir(out)  # so that no town is remembered
    Path("lists").mkdir()
    for path in data.glob("recife/dengue_*.csv"):
        shutil.copy(path, "lists")
    files = ["--cases", "lists", f"--layer=neighbourhoods={data}/recife/neighbourhood_areas.gpkg"]
    seconds_and_gigabytes("risk", "recife", *files)  # so that the place is in the cache
    seconds, gigabytes = seconds_and_gigabytes("week", "recife", *files)
    report("Recife's lists of 2021 to 2023", seconds, "s")
    report("  memory", gigabytes, "GB")
    table = data / "cases/br_weekly_2015-2024.parquet"
    seconds, _ = seconds_and_gigabytes("forecast", "--cases", table)
    report("all Brazil's forecast", seconds, "s")
