"""``shifts.html``: a sheet to print for each shift, with its map and its list of streets."""

from typing import Any

import geopandas as gpd
import shapely

from geo_dengue.base.arrays import rows_of
from geo_dengue.control.trucks.legs import instructions
from geo_dengue.control.trucks.schedule import Schedule
from geo_dengue.export.base_map import street_labels, svg_path
from geo_dengue.export.city import words as city_words
from geo_dengue.export.city.run import WrittenRun
from geo_dengue.export.plan import words
from geo_dengue.export.scales import MAP_COLOURS
from geo_dengue.export.web.page import write_report_page
from geo_dengue.language.wording import Language

SHEETS_FILE = "shifts.html"


def _sheet(
    shift: Any,
    schedule: Schedule,
    run: WrittenRun,
    origin: tuple[float, ...],
    language: Language,
) -> dict[str, object]:
    legs = schedule.legs[schedule.legs["shift"] == shift.shift]
    west, south, east, north = legs.total_bounds
    side = max(east - west, north - south, 200)
    corner = (west - origin[0] - 0.05 * side, origin[1] - north - 0.05 * side)
    steps = instructions(gpd.GeoDataFrame(legs))
    starts = steps[steps["fogging"] & ~steps["fogging"].shift(fill_value=False)]
    first_points = shapely.get_point(starts["geometry"].to_numpy(), 0)
    points = (shapely.get_coordinates(first_points) - origin) * (1, -1)
    ids = dict.fromkeys(
        each for text in legs["blocks"][legs["fogging"]] for each in text.split(", ")
    )
    blocks = run.layers["blocks"]
    frame = shapely.box(west, south, east, north).buffer(0.05 * side, join_style="mitre")
    own = blocks[blocks["block_id"].isin(ids)]
    middles = (shapely.get_coordinates(own.representative_point()) - origin) * (1, -1)
    return {
        "label": words.shift_label(shift, language),
        "figures": words.shift_figures(shift, language),
        "box": " ".join(
            f"{v:.0f}" for v in (*corner, east - west + 0.1 * side, north - south + 0.1 * side)
        ),
        "letter": round(side / 45, 1),
        "streets": street_labels(run.district.place.streets, frame, origin, side / 55),
        "fogged": svg_path(legs.geometry[legs["fogging"]], origin),
        "idle": svg_path(legs.geometry[~legs["fogging"]], origin),
        "marks": list(zip(starts["step"], points.round().tolist(), strict=True)),
        "blocks": list(
            zip(own["block_id"], own["name"].fillna(""), middles.round().tolist(), strict=True)
        ),
        "legs": [
            {
                "step": leg.step,
                "turn": language(f"plan.turn_{leg.turn}"),
                "street": words.street_label(leg.street, language),
                "metres": language.number(leg.metres, 0),
                "fogging": leg.fogging,
                "blocks": leg.blocks,
            }
            for leg in rows_of(steps)
        ],
    }


def crew_lists(schedule: Schedule, language: Language) -> dict[str, list[tuple[str, ...]]]:
    """The work that is done on foot."""
    return {
        "on_foot": [
            (words.street_label(street.name, language), language.number(street.metres, 0))
            for street in rows_of(schedule.on_foot)
        ],
        "visits": [
            (
                words.day_label(visit, language),
                visit.block_id,
                visit.name,
                language.number(visit.hectares, 1),
            )
            for visit in rows_of(schedule.visits)
        ],
    }


def write_sheets(run: WrittenRun, schedule: Schedule, language: Language) -> None:
    origin, rules = schedule.depot.geometry.iloc[0].coords[0], schedule.rules
    write_report_page(
        run.folder / SHEETS_FILE,
        "shifts.html",
        language,
        title=run.title,
        banner=city_words.banner(run, language),
        caution=words.caution(run, language),
        advice=language(
            "plan.advice",
            speed=rules.fogging_speed,
            wind=round(3.6 * rules.most_wind),
            side=language(f"plan.{rules.nozzle}"),
        ),
        streets=svg_path(schedule.roads_in_view, origin),
        spared=svg_path(schedule.spared_on_land.boundary, origin),
        sheets=[
            _sheet(shift, schedule, run, origin, language) for shift in rows_of(schedule.shifts)
        ],
        colours=MAP_COLOURS,
        credit=city_words.credit(run, language),
        **crew_lists(schedule, language),
    )
