"""``overview.png``: a neighbourhood run on one sheet, for reports."""

import math
from typing import Any

from matplotlib.axes import Axes

from geo_dengue.export import figures
from geo_dengue.export.city import words
from geo_dengue.export.city.run import WrittenRun
from geo_dengue.export.geotiff import read_band
from geo_dengue.export.plots import Plot, panels_png
from geo_dengue.export.scales import MAP_COLOURS
from geo_dengue.language.wording import Language
from geo_dengue.neighbourhood.evidence import TrapReport
from geo_dengue.neighbourhood.run import Outcome

_MOST_PIXELS = 1000
_GROUND = {"area": "land", "parks": "park", "beach": "beach", "water": "water", "sea": "sea"}


def _adults(run: WrittenRun, outcome: Outcome, day: int) -> Any:
    band = run.stage_band(outcome, "adults", day)
    shrink = math.ceil(max(run.where.shape) / _MOST_PIXELS)
    rows, columns = (math.ceil(length / shrink) for length in run.where.shape)
    return read_band(run.folder / band.file, band.number, (rows, columns))


def _draw_map(axes: Axes, run: WrittenRun, outcome: Outcome, day: int, language: Language) -> None:
    for layer, colour in (_GROUND | {"street_surface": "streets"}).items():
        figures.draw_polygons(axes, run.layers[layer].geometry, color=MAP_COLOURS[colour], lw=0)
    blocks = run.layers["blocks"].geometry
    if run.measure == "cases":
        classes = (scale := run.scale("cases")).classify(outcome.blocks["cases"][-1])
        for index, fill in enumerate(scale.colours):
            figures.draw_polygons(axes, blocks[classes == index], color=fill, lw=0)
    else:
        values, scale = _adults(run, outcome, day), run.scale("adults")
        if outcome is not run.baseline and run.telling_view == "change":
            values, scale = values - _adults(run, run.baseline, day), run.change_scale
        figures.draw_raster(axes, values, scale, run.where.bounds)
    outline = {"fill": False, "zorder": 3, "lw": min(0.5, 5 / math.sqrt(len(blocks) + 1))}
    figures.draw_polygons(axes, blocks, color=MAP_COLOURS["outline"], **outline)
    title = f"{words.strategy_label(outcome, language)[:60]} · {language('script.day', day=day)}"
    figures.frame_map(axes, run.where.bounds, title)


def overview_png(run: WrittenRun, language: Language) -> bytes:
    """The baseline beside the two best strategies; without any, the baseline on three days."""
    day = run.telling_day(run.frame_days)
    maps = [(run.baseline, day)]
    for outcome in run.ranked[:2]:  # a difference can stand alone, on a day of its own
        is_alone = run.telling_view == "change"
        maps.append((outcome, run.telling_day(run.frame_days, outcome) if is_alone else day))
    if not run.ranked and run.measure != "cases":
        maps = [(run.baseline, each) for each in sorted({0, day, run.days})]
    figure, body = figures.page(
        run.title,
        [*filter(None, [words.banner(run, language)]), *words.answer(run, language)],
        f"{language('city.limits')} {words.credit(run, language)}",
    )
    upper, lower = body.subfigures(2, 1, height_ratios=(2, 1))
    for axes, (outcome, each) in zip(
        upper.subplots(1, len(maps), squeeze=False)[0], maps, strict=True
    ):
        _draw_map(axes, run, outcome, each, language)
    shown = "cases" if run.measure == "cases" else "adults"
    scales = {shown: run.scale(shown)}
    if run.telling_view == "change" and shown == "adults":
        scales["change"] = run.change_scale
    *keys, chart = lower.subplots(1, len(scales) + 1, width_ratios=[1] * len(scales) + [1.8])
    for key, (name, scale) in zip(keys, scales.items(), strict=True):
        figures.draw_legend(key, scale, language(f"legends.{name}"), language)
    curves = [
        (words.strategy_label(outcome, language), run.colour(outcome), outcome.totals[shown])
        for outcome in run.outcomes
    ]
    title = language("city.cases_title" if shown == "cases" else "city.totals_title")
    figures.draw_curves(chart, curves, title, language)
    return figures.png(figure)


def traps_png(report: TrapReport, language: Language) -> bytes:
    """Each trap's catch as predicted without it, against the real one."""
    caught = report.traps["mean_count"]
    curves = {
        language(f"city.traps_{k}"): (caught, report.traps[k]) for k in ("held_out", "uniform")
    }
    exact = {language("city.traps_exact"): ([0, caught.max()],) * 2}
    labels = language("city.traps_predicted"), language("city.traps_caught")
    return panels_png([Plot(*labels, curves | exact, dotted=list(curves))], width=4.4)
