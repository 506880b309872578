"""Reading tables of a million rows, and refusing those past the limits."""

import gzip
import subprocess
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

from _shared import COMMAND, heading, in_another_process, report, seconds_and_gigabytes
from geo_dengue.sources.tables.files import MAX_BYTES

ROWS = 1_000_000


def tables() -> dict[str, pd.DataFrame]:
    random = np.random.default_rng(0)
    rows = np.arange(ROWS)
    towns = 110001 + rows // 200
    days = (pd.Timestamp("2020-01-05") + pd.to_timedelta(7 * np.arange(200), "D")).strftime(
        "%d/%m/%Y"
    )
    days = days[rows % 200]
    counts = random.negative_binomial(0.2, 0.01, ROWS)
    points = {
        "latitude": random.uniform(-23, -22, ROWS),
        "longitude": random.uniform(-44, -43, ROWS),
    }
    return {
        "cases by town and week": pd.DataFrame({"ibge": towns, "data": days, "casos": counts}),
        "weather": pd.DataFrame(
            {"time": pd.date_range("2005", periods=ROWS, freq="10min"), "chuva (mm)": counts / 10}
            | {"temperatura (°C)": random.normal(24, 3, ROWS).round(1)}
        ),
        "traps": pd.DataFrame({"trap": rows, "data": days, "ovos": counts} | points).round(6),
        "a line list": pd.DataFrame(
            {"NU_NOTIFIC": rows, "DT_NOTIFIC": days, "DT_SIN_PRI": days, "ID_MN_RESI": 330455}
            | {"NM_PACIENT": [f"PESSOA {row}" for row in rows], "CLASSI_FIN": counts % 12}
            | {"NM_LOGRADO": [f"RUA {row % 9000}" for row in rows], "NU_NUMERO": counts}
        ),
    }


def write_samples(folder: Path) -> None:
    for name, table in tables().items():
        table.to_csv(folder / f"{name}.csv", sep=";", decimal=",", index=False)
    content = b"2024-01-01,1\n" * (MAX_BYTES // 12)
    (folder / "large.csv.gz").write_bytes(gzip.compress(content, 1))
    with zipfile.ZipFile(
        folder / "large.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as packed:
        packed.writestr("large.csv", content)


if __name__ == "__main__":
    heading("geo-dengue inspect, from the command to its last row")
    with tempfile.TemporaryDirectory() as folder:
        in_another_process(write_samples, Path(folder))
        for path in sorted(Path(folder).glob("*.csv")):
            seconds, gigabytes = seconds_and_gigabytes("inspect", path, "--offline")
            report(f"a million rows of {path.stem}", seconds, "s")
            report("  memory", gigabytes, "GB")
        for path in sorted(Path(folder).glob("large.*")):
            started = time.perf_counter()
            assert subprocess.run([*COMMAND, "inspect", path], capture_output=True).returncode == 2
            report(f"refusing {path.name}", time.perf_counter() - started, "s")
