"""Invented street faces in IBGE's layout, drawn in metres east and north of `toy_town.CENTER`."""

import io
import itertools
import json
import zipfile
from pathlib import Path

import pandas as pd

from toy_town import lat_lon, ring

TOWN = 3303906  # Petrópolis, whose seat is the nearest to the toy town
PITCH = 100  # metres
STREET = 10  # metres


def block_bounds(column, row):
    west = PITCH * column + STREET / 2
    south = PITCH * row + STREET / 2
    return west, south, west + PITCH - STREET, south + PITCH - STREET


class Faces:
    def __init__(self, town=TOWN):
        self.town = town
        self.features = []

    def face(self, points, tract, block, name=None, homes=None):
        properties = {"CD_SETOR": f"{self.town}05{tract:06}P"}
        if block:
            properties["CD_QUADRA"] = f"{block:03}"
        if name:
            properties["NM_TIP_LOG"], _, properties["NM_LOG"] = name.partition(" ")
        if homes is not None:
            properties["TOT_RES"] = str(homes)
        line = {"type": "LineString", "coordinates": [lat_lon(*each)[::-1] for each in points]}
        self.features.append({"type": "Feature", "geometry": line, "properties": properties})
        return self

    def block(self, column, row, homes=None, without=(), tracts=None):
        """Its faces are to the south, east, north and west. Each row of blocks is a tract.

        Rua 10 and Avenida 30 cross at the centre.
        """
        names = [f"RUA {row + 10}", f"AVENIDA {column + 31}"]
        names += [f"RUA {row + 11}", f"AVENIDA {column + 30}"]
        for side, ends in enumerate(itertools.pairwise(ring(*block_bounds(column, row)))):
            if side not in without:
                tract = tracts[side] if tracts else row + 11
                self.face(ends, tract, column + 11, names[side], homes)
        return self

    def lattice(self, lines=range(-2, 2), homes=5, but=()):
        """Blocks of 90 m with so many homes on each face."""
        for column, row in itertools.product(lines, lines):
            if (column, row) not in but:
                self.block(column, row, homes)
        return self

    @property
    def member(self):
        return f"RJ/{self.town}_faces_de_logradouros_2022.json"

    def json(self):
        return json.dumps({"type": "FeatureCollection", "features": self.features})

    def zip(self, *others):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for town in (*others, self):
                archive.writestr(town.member, town.json())
        return packed.getvalue()

    def save(self, *others, path="RJ_faces_de_logradouros_2022_json.zip"):
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_bytes(self.zip(*others))
        return Path(path).resolve()


def id_of(column, row):
    return f"05{row + 11:06}-{column + 11}"


def register(homes):
    """Each home is east, north, and its block's column and row, which are None in the country."""
    rows = []
    for number, (east, north, column, row) in enumerate(homes, 1):
        latitude, longitude = lat_lon(east, north)
        is_rural = column is None
        rows.append(
            {
                "COD_MUNICIPIO": TOWN,
                "COD_SETOR": f"{TOWN}05{99 if is_rural else row + 11:06}P",
                "NUM_QUADRA": 0 if is_rural else column + 11,
                "DSC_LOCALIDADE": "SITIO" if is_rural else "VILA DO MEIO",
                "NOM_SEGLOGR": "ESTRADA VELHA" if is_rural else f"RUA {row + 10}",
                "NUM_ENDERECO": number,
                "LATITUDE": latitude,
                "LONGITUDE": longitude,
            }
        )
    return pd.DataFrame(rows)
