"""This module writes CSV files and GeoPackages."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_plain_text(value: object) -> object:
    """Return the value, with an apostrophe before text that a spreadsheet would run."""
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def _format_column(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return the column as it is to be written: floats to ten digits, and text made safe.

    Each distinct value is formatted once, which is several times faster than `to_csv`.
    """
    if column.dtype.kind in "iubM":
        return column
    codes, distinct = pd.factorize(column)
    if column.dtype.kind == "f":
        texts = [f"{value:.10g}" for value in distinct.tolist()]
    else:
        texts = [str(as_plain_text(value)) for value in distinct.tolist()]
    texts.append("")  # a missing value has the code −1
    return pd.Series(np.array(texts, object)[codes], dtype=object)


def csv_text(table: pd.DataFrame) -> str:
    """Return the table as CSV, without its index, and with no cell that would run as a formula."""
    columns = [_format_column(column) for _, column in table.reset_index(drop=True).items()]
    written = pd.concat(columns, axis=1) if columns else pd.DataFrame()
    headings = [str(as_plain_text(name)) for name in table.columns]
    return written.to_csv(index=False, header=headings, lineterminator="\n")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write the table as CSV in UTF-8, with the same line endings on every system."""
    path.write_bytes(csv_text(table).encode())


def write_geopackage(layers: Mapping[str, tuple[gpd.GeoDataFrame, str]], path: Path) -> None:
    """Write layers by name. Each comes with its geometry type, which an empty one cannot tell."""
    for name, (table, geometry_type) in layers.items():
        table.to_file(
            path,
            layer=name,
            driver="GPKG",
            index=False,
            geometry_type=geometry_type,
            promote_to_multi=geometry_type.startswith("Multi"),
            dataset_options={"VERSION": "1.2"},  # later versions make older QGIS warn
        )
