"""This module writes ``shifts.html``: a sheet for each shift, with its map and its streets."""

from typing import Any

import geopandas as gpd
import shapely

from geo_dengue.base.arrays import rows_of
from geo_dengue.control.trucks.legs import instructions
from geo_dengue.control.trucks.schedule import Schedule
from geo_dengue.export.base_map import street_labels, svg_path, svg_points
from geo_dengue.export.city.run import WrittenRun
from geo_dengue.export.city.words import banner, credit
from geo_dengue.export.plan import words
from geo_dengue.export.scales import MAP_COLOURS
from geo_dengue.export.web.page import write_report_page
from geo_dengue.language.wording import Language

SHEETS_FILE = "shifts.html"


def _leg_row(leg: Any, language: Language) -> dict[str, object]:
    """Return one line of the driver's instructions."""
    return {
        "step": leg.step,
        "turn": language(f"plan.turn_{leg.turn}"),
        "street": words.street_label(leg.street, language),
        "metres": language.number(leg.metres, 0),
        "fogging": leg.fogging,
        "blocks": leg.blocks,
    }


def _sheet(
    shift: Any,
    schedule: Schedule,
    run: WrittenRun,
    origin: tuple[float, ...],
    language: Language,
) -> dict[str, object]:
    """Return one shift's map and instructions. Positions are in metres from ``origin``."""
    legs = schedule.legs[schedule.legs["shift"] == shift.shift]
    west, south, east, north = legs.total_bounds
    side = max(east - west, north - south, 200)
    margin = 0.05 * side
    frame = shapely.box(west, south, east, north).buffer(margin, join_style="mitre")
    left = west - origin[0] - margin
    top = origin[1] - north - margin
    width = east - west + 2 * margin
    height = north - south + 2 * margin

    # The map numbers the steps at which the fog is switched on.
    steps = instructions(gpd.GeoDataFrame(legs))
    starts = steps[steps["fogging"] & ~steps["fogging"].shift(fill_value=False)]
    first_points = shapely.get_point(starts["geometry"].to_numpy(), 0)
    marks = svg_points(first_points, origin).round().tolist()

    fogged = legs[legs["fogging"]]
    ids = {block for listed in fogged["blocks"] for block in listed.split(", ")}
    blocks = run.layers["blocks"]
    blocks = blocks[blocks["block_id"].isin(ids)]
    middles = svg_points(blocks.representative_point(), origin).round().tolist()
    return {
        "label": words.shift_label(shift, language),
        "figures": words.shift_figures(shift, language),
        "box": f"{left:.0f} {top:.0f} {width:.0f} {height:.0f}",
        "letter": round(side / 45, 1),
        "streets": street_labels(run.district.place.streets, frame, origin, side / 55),
        "fogged": svg_path(fogged.geometry, origin),
        "idle": svg_path(legs.geometry[~legs["fogging"]], origin),
        "marks": list(zip(starts["step"], marks, strict=True)),
        "blocks": list(zip(blocks["block_id"], blocks["name"].fillna(""), middles, strict=True)),
        "legs": [_leg_row(leg, language) for leg in rows_of(steps)],
    }


def crew_lists(schedule: Schedule, language: Language) -> dict[str, list[tuple[str, ...]]]:
    """Return the rows of two tables: the streets to fog on foot, and the larvicide visits."""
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
    """Write the sheets, whose maps all measure from the depot."""
    origin = schedule.depot.geometry.iloc[0].coords[0]
    rules = schedule.rules
    write_report_page(
        run.folder / SHEETS_FILE,
        "shifts.html",
        language,
        title=run.title,
        banner=banner(run, language),
        caution=words.caution(run, language),
        advice=language(
            "plan.advice",
            speed=rules.fogging_speed,
            wind=round(3.6 * rules.most_wind),  # km/h
            side=language(f"plan.{rules.nozzle}"),
        ),
        streets=svg_path(schedule.roads_in_view, origin),
        spared=svg_path(schedule.spared_on_land.boundary, origin),
        sheets=[
            _sheet(shift, schedule, run, origin, language) for shift in rows_of(schedule.shifts)
        ],
        colours=MAP_COLOURS,
        credit=credit(run, language),
        **crew_lists(schedule, language),
    )
