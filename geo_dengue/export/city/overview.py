"""``overview.png``: a neighbourhood run on one sheet, for reports."""

import math
import warnings
from typing import Any

from geo_dengue.export import figures
from geo_dengue.export.city import words
from geo_dengue.export.city.run import CityRun, Outcome
from geo_dengue.export.geotiff import read_band
from geo_dengue.export.scales import MAP_COLOURS
from geo_dengue.language import Language

_MOST_PIXELS = 1000
_GROUND = {"area": "land", "parks": "park", "beach": "beach", "water": "water", "sea": "sea"}


def _draw_map(axes: Any, run: CityRun, outcome: Outcome, day: int, language: Language) -> None:
    for layer, colour in (_GROUND | {"street_surface": "streets"}).items():
        figures.draw_polygons(axes, run.layers[layer].geometry, color=MAP_COLOURS[colour], lw=0)
    band = run.stage_band(outcome, "adults", day)
    shrink = math.ceil(max(run.where.shape) / _MOST_PIXELS)
    rows, columns = (math.ceil(length / shrink) for length in run.where.shape)
    values = read_band(run.folder / band.file, band.number, (rows, columns))
    figures.draw_raster(axes, values, band.scale, run.where.bounds)
    blocks = run.layers["blocks"].geometry
    outline = {"fill": False, "zorder": 3, "lw": min(0.5, 5 / math.sqrt(len(blocks) + 1))}
    figures.draw_polygons(axes, blocks, color=MAP_COLOURS["outline"], **outline)
    title = f"{words.strategy_label(outcome, language)[:60]} · {language('script.day', day=day)}"
    figures.frame_map(axes, run.where.bounds, title)


def overview_png(run: CityRun, language: Language) -> bytes:
    """The baseline beside the two best strategies; without any, the baseline on three days."""
    day = run.telling_day(run.frame_days)
    maps = [(outcome, day) for outcome in [run.baseline, *run.ranked[:2]]]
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
    key, chart = lower.subplots(1, 2, width_ratios=(1, 1.8))
    figures.draw_legend(key, run.scale("adults"), language("legends.adults"), language)
    curves = [
        (words.strategy_label(outcome, language), run.colour(outcome), outcome.totals["adults"])
        for outcome in run.outcomes
    ]
    figures.draw_curves(chart, curves, language("city.totals_title"), language)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it is drawn as a box
        return figures.png(figure)
