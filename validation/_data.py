"""The folder of public data, and printing."""

import os
import sys
import warnings
from pathlib import Path

import pandas as pd

from geo_dengue import GeoDengueWarning

warnings.simplefilter("ignore", GeoDengueWarning)
PACKAGE = Path(__file__).parents[1] / "geo_dengue"


def data_folder() -> Path:
    folder = os.environ.get("GEO_DENGUE_DATA")
    if not folder:
        sys.exit("Set GEO_DENGUE_DATA to the folder that docs/validation.md describes.")
    return Path(folder).resolve()


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.round(3).to_string()}", flush=True)
