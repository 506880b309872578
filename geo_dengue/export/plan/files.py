"""Everything that a plan writes beyond a neighbourhood run's tables and rasters."""

from typing import Any

from geo_dengue.export.city import words as city_words
from geo_dengue.export.city.page import shapes_for, write_page
from geo_dengue.export.city.project import write_qgis_files
from geo_dengue.export.city.run import LAYERS_FILE, CityRun
from geo_dengue.export.plan import words
from geo_dengue.export.plan.report import PlanReport
from geo_dengue.export.plan.sheets import SHEETS_FILE, crew_lists, write_sheets
from geo_dengue.export.plan.tracks import write_gpx, write_kml
from geo_dengue.export.qgis import styles
from geo_dengue.export.qgis.project import Group, Layer
from geo_dengue.export.scales import MAP_COLOURS
from geo_dengue.export.tables import write_csv, write_geopackage
from geo_dengue.export.web.page import rounded
from geo_dengue.language import Language


def _qgis_groups(report: PlanReport, language: Language) -> list[Group]:
    places = {
        "depot": (report.depot, styles.marker("#ffffff", millimetres=4)),
        "on_foot": (report.on_foot, styles.line(MAP_COLOURS["on_foot"], 0.6)),
        "larvicide_visits": (
            report.visits,
            styles.fill(outline=MAP_COLOURS["treated"], millimetres=0.6),
        ),
        "never_spray": (
            report.spared,
            styles.fill(MAP_COLOURS["spared"] + "50", MAP_COLOURS["spared"]),
        ),
    }
    layers = [
        Layer(language(f"layers.{name}"), LAYERS_FILE, styles.plain(symbol), True, name)
        for name, (table, symbol) in places.items()
        if len(table)
    ]
    groups = [Group(language("strategies.planned"), layers)]
    for shift in report.shifts.itertuples():
        legs = [
            Layer(
                language(f"script.{kind}"),
                LAYERS_FILE,
                styles.plain(styles.line(MAP_COLOURS[kind], width)),
                shift.shift == 1,
                "routes",
                f'"shift" = {shift.shift} AND "fogging" = {int(kind == "fogged")}',
            )
            for kind, width in (("fogged", 1.2), ("idle", 0.4))
        ]
        groups.append(Group(words.shift_label(shift, language), legs))
    return groups


def _page_data(run: CityRun, report: PlanReport) -> dict[str, Any]:
    depot = report.depot.to_crs(4326).geometry.iloc[0]
    routes = [
        {"shapes": shapes_for(run, legs.geometry), "fogging": legs["fogging"].tolist()}
        for _, legs in report.legs.groupby("shift")
    ]
    return {
        "plan": {
            "routes": routes,
            "depot": [depot.y, depot.x],
            "spared": shapes_for(run, report.spared_on_land.geometry),
            "roads": shapes_for(run, report.roads_in_view),
            "onFoot": shapes_for(run, report.on_foot.geometry),
            "visits": shapes_for(run, report.visits.geometry),
            "budget": report.budget_km,
            "curve": {name: rounded(values, 3) for name, values in report.curve.items()},
        }
    }


def write_plan(run: CityRun, report: PlanReport, name: str, language: Language) -> None:
    folder, about = run.folder, (run.title, city_words.credit(run, language), language)
    layers = {
        "routes": (report.legs, "LineString"),
        "depot": (report.depot, "Point"),
        "never_spray": (report.spared, "MultiPolygon"),
        "on_foot": (report.on_foot, "MultiLineString"),
        "larvicide_visits": (report.visits, "MultiPolygon"),
    }
    write_geopackage(layers, folder / LAYERS_FILE)
    write_csv(report.legs.drop(columns="geometry").round({"metres": 1}), folder / "routes.csv")
    write_csv(report.curve, folder / "benefit.csv")
    write_gpx(report, *about, folder / "route.gpx")
    write_kml(report, *about, folder / "route.kml")
    write_sheets(run, report, language)
    write_qgis_files(run, name, language, *_qgis_groups(report, language))
    write_page(
        run,
        language,
        "plan.html",
        _page_data(run, report),
        describe=words.describe_strategy,
        answer=words.answer(run, report, language),
        subject=language("plan.subject"),
        sheets_file=SHEETS_FILE,
        search_cells=report.cell_size,
        shifts=[
            (words.shift_label(shift, language), words.shift_figures(shift, language))
            for shift in report.shifts.itertuples()
        ],
        **crew_lists(report, language),
    )
