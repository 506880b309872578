"""``overview.png``: a neighbourhood run on one sheet, for reports."""

import math
from typing import Any

from geo_dengue.export import figures
from geo_dengue.export.city import words
from geo_dengue.export.city.run import CityRun, Outcome
from geo_dengue.export.geotiff import read_band
from geo_dengue.export.scales import MAP_COLOURS
from geo_dengue.language import Language

_MOST_PIXELS = 1000
_GROUND = {"area": "land", "parks": "park", "beach": "beach", "water": "water", "sea": "sea"}


def _adults(run: CityRun, outcome: Outcome, day: int) -> Any:
    band = run.stage_band(outcome, "adults", day)
    shrink = math.ceil(max(run.where.shape) / _MOST_PIXELS)
    rows, columns = (math.ceil(length / shrink) for length in run.where.shape)
    return read_band(run.folder / band.file, band.number, (rows, columns))


def _draw_map(axes: Any, run: CityRun, outcome: Outcome, day: int, language: Language) -> None:
    for layer, colour in (_GROUND | {"street_surface": "streets"}).items():
        figures.draw_polygons(axes, run.layers[layer].geometry, color=MAP_COLOURS[colour], lw=0)
    values, scale = _adults(run, outcome, day), run.scale("adults")
    if outcome is not run.baseline and run.telling_view == "change":
        values, scale = values - _adults(run, run.baseline, day), run.change_scale
    figures.draw_raster(axes, values, scale, run.where.bounds)
    blocks = run.layers["blocks"].geometry
    outline = {"fill": False, "zorder": 3, "lw": min(0.5, 5 / math.sqrt(len(blocks) + 1))}
    figures.draw_polygons(axes, blocks, color=MAP_COLOURS["outline"], **outline)
    title = f"{words.strategy_label(outcome, language)[:60]} · {language('script.day', day=day)}"
    figures.frame_map(axes, run.where.bounds, title)


def overview_png(run: CityRun, language: Language) -> bytes:
    """The baseline beside the two best strategies; without any, the baseline on three days."""
    day = run.telling_day(run.frame_days)
    maps = [(run.baseline, day)]
    for outcome in run.ranked[:2]:  # a difference can stand alone, on a day of its own
        is_alone = run.telling_view == "change"
        maps.append((outcome, run.telling_day(run.frame_days, outcome) if is_alone else day))
    if not run.ranked:
        maps = [(run.baseline, each) for each in sorted({0, day, run.days})]
    banner = [language("city.schematic_banner")] if run.is_schematic else []
    figure, body = figures.page(
        run.title,
        [*banner, *words.answer(run, language)],
        f"{language('city.limits')} {words.credit(run, language)}",
    )
    upper, lower = body.subfigures(2, 1, height_ratios=(2, 1))
    for axes, (outcome, each) in zip(
        upper.subplots(1, len(maps), squeeze=False)[0], maps, strict=True
    ):
        _draw_map(axes, run, outcome, each, language)
    scales = {"adults": run.scale("adults")}
    if run.telling_view == "change":
        scales["change"] = run.change_scale
    *keys, chart = lower.subplots(1, len(scales) + 1, width_ratios=[1] * len(scales) + [1.8])
    for key, (name, scale) in zip(keys, scales.items(), strict=True):
        figures.draw_legend(key, scale, language(f"legends.{name}"), language)
    curves = [
        (words.strategy_label(outcome, language), run.colour(outcome), outcome.totals["adults"])
        for outcome in run.outcomes
    ]
    figures.draw_curves(chart, curves, language("city.totals_title"), language)
    return figures.png(figure)
