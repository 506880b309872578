"""The runs that are recorded of a release, and made again by the tests."""

from functools import partial

from geo_dengue import city, fit, forecast, geocode, model, network, plan, reproduce, risk, week

ROOT = "FOLDER-OF-THE-RECORD"
"""Stands for the folder in the absolute paths of a stored scenario."""
PICTURES = {".html", ".png", ".gif", ".qgz", ".qml"}
"""Nothing reads them back, so only their names are kept."""

_STATE = {"polygons": "towns.gpkg", "population": "people.csv", "seats": "seats.csv"}
_FIT = {"season": 2021, "population": 300_000, "steps": 20, "control_weeks": [1]}
_DRAWING = {"name": "juizdefora", "schematic": True, "resolution": 25, "days": 4, "save_every": 4}
_OFFICE = {"cases": "list.csv", "addresses": "register.csv"}

FIRST_RUNS = {
    "thesis": partial(city, **_DRAWING),
    "district": partial(city, "town.toml", runs=5),
    "plan": partial(plan, "town.toml", budget_km=1),
    "network": partial(network, "acre", state="AC", days=30, belt=1, runs=3, **_STATE),
    "model": partial(model, "sir", days=20, sweep={"beta": [1e-5, 2e-5]}, sensitivity=True),
    "fit": partial(fit, "weeks.csv", weather="weather.csv", **_FIT),
    "reproduce": partial(reproduce, "life-cycle"),
    "homes": partial(city, "homes.toml", **_OFFICE),
    "geocode": partial(geocode, "list.csv", addresses="register.csv"),
    "risk": partial(risk, "vila", **_OFFICE),
    "areas": partial(risk, "vila", cases="by_area.csv", areas="areas.gpkg", backtest=True),
    "forecast": partial(forecast, "weeks.csv", population=300_000),
    "crews": partial(plan, "crews.toml", **_OFFICE),
    "week": partial(week, "aldeia", **_OFFICE, traps="traps.csv"),
}
FROM_DOWNLOADS = {
    "place": partial(city, "vila", place="Vila Exemplo", size=400, days=1, resolution=20),
    "state": partial(network, "acre", state="AC", days=30),
    "season": partial(fit, "infodengue", town=1250000, model="sir", **_FIT),
}
INTERRUPTED = {"cut-thesis": _DRAWING, "cut-field": _DRAWING | {"preset": "field"}}

OFFICE = "data/processed/vila"
"""The folder of an office that has run `week`, corrected its addresses and marked its orders."""
CORRECTED = {"BECO DO POSTO": "RUA QUATRO", "RUA DA IGREJA": "AVENIDA SETE DE SETEMBRO"}
PINNED = "SITIO BOA VISTA"
