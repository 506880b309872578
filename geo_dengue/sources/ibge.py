"""Municipal polygons and populations: from the data folders, else from IBGE's service."""

import contextlib
import datetime
import json
from pathlib import Path
from typing import Any

import pandas as pd
from shapely.errors import ShapelyError
from shapely.geometry import shape

from geo_dengue.brazil.town_names import STATES, full_code
from geo_dengue.language.messages import Message
from geo_dengue.sources import folders
from geo_dengue.sources.http import RetryableError, Service

IBGE = Service("IBGE", "https://servicodados.ibge.gov.br/api/v3")
_NO_VALUE = ["-", "..", "...", "X"]  # as for a town founded since the census
_LAYERS = (".gpkg", ".parquet", ".geojson", ".json", ".shp", ".zip")
_TABLES = (".csv", ".xls", ".xlsx", ".ods", ".parquet", ".dbf")


def _prefix(state: int | None) -> str:
    return STATES[state][0].lower() if state else "br"


def _found(folder: str, suffixes: tuple[str, ...], *prefixes: str) -> list[Path]:
    files = [path for path in folders.find(f"{folder}/*") if path.suffix.lower() in suffixes]
    return [path for start in prefixes for path in files if path.name.lower().startswith(start)]


def find_polygons(state: int | None) -> Path | None:
    """``municipalities/sp_*`` for São Paulo, else ``municipalities/br_*``."""
    return next(iter(_found("municipalities", _LAYERS, f"{_prefix(state)}_", "br_")), None)


def find_seats() -> Path | None:
    return next(iter(_found("municipalities", _TABLES, "seats")), None)


def find_population(state: int | None) -> Path | None:
    """A table in ``population/`` that is not named for another state."""
    others = tuple(f"{_prefix(code)}_" for code in STATES if code != state)
    tables = _found("population", _TABLES, f"{_prefix(state)}_", "")
    return next((path for path in tables if not path.name.lower().startswith(others)), None)


def _keep(folder: str, state: int | None, suffix: str, content: str) -> Path:
    return folders.keep(f"{folder}/{_prefix(state)}_ibge_{datetime.date.today()}{suffix}", content)


def download_polygons(state: int | None, *, offline: bool) -> Path:
    area, quality = (f"estados/{state}", "intermediaria") if state else ("paises/BR", "minima")
    query = f"formato=application/vnd.geo%2Bjson&qualidade={quality}&intrarregiao=municipio"

    def attempt() -> Any:
        reply = IBGE.json(f"/malhas/{area}?{query}")
        with contextlib.suppress(KeyError, TypeError, ValueError, AttributeError, ShapelyError):
            features = reply["features"]
            areas = [shape(each["geometry"]).area for each in features]
            codes = [each["properties"]["codarea"] for each in features]
            if min(areas) > 0 and all(len(code) == 7 and full_code(code) for code in codes):
                return reply
        raise RetryableError(Message("downloads.sent_something_other_than_municipal"))

    return _keep(
        "municipalities", state, ".geojson", json.dumps(IBGE.fetch(attempt, offline=offline))
    )


def download_population(state: int | None, *, offline: bool) -> Path:
    """The census of 2022: variable 93 of table 4714."""
    towns = f"N6[N3[{state}]]" if state else "N6[all]"

    def attempt() -> Any:
        reply = IBGE.json(f"/agregados/4714/periodos/2022/variaveis/93?localidades={towns}")
        try:
            rows = [
                (each["localidade"]["id"], each["localidade"]["nome"], each["serie"]["2022"])
                for each in reply[0]["resultados"][0]["series"] or [None]
            ]
        except (LookupError, TypeError) as error:
            raise RetryableError(
                Message("downloads.sent_something_other_than_populations")
            ) from error
        table = (
            pd.DataFrame(rows, columns=["ibge_code", "name", "population"]).fillna("").astype(str)
        )
        people = table["population"].replace(_NO_VALUE, "")
        is_good = people.str.fullmatch(r"[1-9]\d{0,8}|") & table["ibge_code"].str.fullmatch(
            r"\d{7}"
        )
        if not (is_good := is_good & ~table["ibge_code"].duplicated()).all() or not people.any():
            code, _, value = table.iloc[int(is_good.argmin())]
            raise RetryableError(
                Message("downloads.sent_population_town", value=value[:20], code=code[:20])
            )
        return table.assign(population=people)

    table = IBGE.fetch(attempt, offline=offline)
    table["name"] = table["name"].str.replace(r"( - [A-Z]{2}| \([A-Z]{2}\))$", "", regex=True)
    return _keep("population", state, ".csv", table.to_csv(index=False, lineterminator="\n"))
