"""A made-up state: a grid of square towns, with codes from Acre's range."""

import csv
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from geo_dengue.brazil.town_names import full_code

NAMES = ["São João", "Mogi d'Água", "Três Rios Altos", "Bom Jesus", "Poço Azul", "Vila Ipê"]


def write_csv(path, rows, **options):
    with Path(path).open("w", newline="", encoding=options.pop("encoding", "utf-8")) as file:
        csv.writer(file, **options).writerows(rows)
    return Path(path).resolve()


class State:
    def __init__(self, columns=3, rows=2, names=NAMES):
        count = columns * rows
        self.codes = [full_code(str(125000 + 10 * place)) for place in range(count)]
        self.names = [*names, *(f"Vila {place}" for place in range(len(names), count))][:count]
        self.people = np.random.default_rng(count).integers(5_000, 200_000, count)
        row, column = np.divmod(np.arange(count), columns)
        self.west = -70 + 0.3 * column
        self.south = -10 + 0.3 * row

    def files(self, folder="."):
        """As options of ``network``."""
        folder = Path(folder).resolve()
        squares = shapely.box(self.west, self.south, self.west + 0.3, self.south + 0.3)
        table = gpd.GeoDataFrame({"CD_MUN": self.codes}, geometry=squares, crs=4326)
        table.to_file(folder / "towns.gpkg")
        people = [
            ("code", "name", "population"),
            *zip(self.codes, self.names, self.people, strict=True),
        ]
        seats = [
            ("code", "lat", "lon"),
            *zip(self.codes, self.south + 0.1, self.west + 0.1, strict=True),
        ]
        return {
            "state": "AC",
            "polygons": folder / "towns.gpkg",
            "population": write_csv(folder / "people.csv", people),
            "seats": write_csv(folder / "seats.csv", seats),
        }
