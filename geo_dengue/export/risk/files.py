"""The table, the layers and the QGIS project of a map of risk."""

import json
from pathlib import Path

from geo_dengue.base.text import file_name
from geo_dengue.export.base_map import credit
from geo_dengue.export.qgis import styles
from geo_dengue.export.qgis.project import Group, ProjectLayer, write_project
from geo_dengue.export.risk.page import SCALE, write_page
from geo_dengue.export.scales import CLEAR, MAP_COLOURS
from geo_dengue.export.tables import write_csv, write_geopackage
from geo_dengue.language.notices import Notice
from geo_dengue.language.wording import Language
from geo_dengue.surveillance.town import RiskMap

LAYERS_FILE = "risk.gpkg"
_FIRST = ["id", "expected", "low", "high", "rank"]


def summary_of(risk: RiskMap) -> dict[str, object]:
    summary = {
        "as_of": str(risk.as_of),
        "until": str(risk.until),
        "source": risk.place.source,
        "place": risk.place.summary(),
        "areas": len(risk.table),
        "residents": round(risk.table["residents"].sum()),
        "total": {
            "expected": round(risk.table["expected"].sum(), 2),
            "low": risk.total[0],
            "high": risk.total[1],
        },
        "at_most_risk": risk.top,
    }
    scores = None if risk.scores is None else json.loads(risk.scores.to_json(orient="records"))
    return summary | {"backtest": scores}


def write_layers(
    risk: RiskMap, folder: Path, name: str, title: str, language: Language, *more: ProjectLayer
) -> None:
    """``more`` layers go on top."""
    place = risk.place
    table = risk.table.drop(columns="geometry").sort_values("rank")
    write_csv(table[[*_FIRST, *table.columns.drop(_FIRST)]], folder / "risk.csv")
    tables = {"areas": (place.with_origin("blocks", risk.table), "MultiPolygon")}
    rim = styles.plain(styles.fill(CLEAR, MAP_COLOURS["idle"], 0.25))
    shades = styles.choropleth("relative_risk", SCALE, language)
    layers = [
        *more,
        ProjectLayer(language("risk.top"), LAYERS_FILE, rim, True, "areas", "at_most_risk = 1"),
        ProjectLayer(language("risk.legend"), LAYERS_FILE, shades, True, "areas"),
    ]
    outline = MAP_COLOURS["outline"]
    ground = {
        "streets": (place.streets, "MultiLineString", styles.line(outline + "60", 0.15)),
        "neighbourhoods": (place.neighbourhoods, "MultiPolygon", styles.fill(CLEAR, outline, 0.3)),
    }
    for layer, (features, geometry, symbol) in ground.items():
        if len(features):
            tables[layer] = place.with_origin(layer, features[["name", "geometry"]]), geometry
            label = language(f"layers.{layer}")
            style = styles.plain(symbol) + styles.line_labels("name") * (layer == "streets")
            layers.insert(len(more), ProjectLayer(label, LAYERS_FILE, style, True, layer))
    write_geopackage(tables, folder / LAYERS_FILE)
    write_project(
        folder / f"{file_name(name)}.qgz",
        title,
        [Group(language("risk.subject"), layers)],
        crs=risk.table.crs,
        bounds=tuple(risk.table.total_bounds),
        credit=credit(risk.place, language),
    )


def write_risk(
    risk: RiskMap,
    folder: Path,
    name: str,
    title: str,
    language: Language,
    notices: list[Notice],
    *more: ProjectLayer,
) -> None:
    write_layers(risk, folder, name, title, language, *more)
    if risk.scores is not None:
        write_csv(risk.scores, folder / "backtest.csv")
    write_page(risk, folder / "map.html", title, language, notices)
