"""This module writes the QGIS project and the styles of a neighbourhood run."""

from geo_dengue.base.text import file_name
from geo_dengue.export.city import words
from geo_dengue.export.city.run import LAYERS_FILE, SERIES_FILE, Band, WrittenRun
from geo_dengue.export.netcdf import NOMINAL_START
from geo_dengue.export.qgis import styles
from geo_dengue.export.qgis.project import Group, ProjectLayer, Times, write_project
from geo_dengue.export.scales import MAP_COLOURS
from geo_dengue.language.wording import Language
from geo_dengue.neighbourhood.run import Outcome

MOST_MESH_CELLS = 2_000_000
"""QGIS builds every mesh when it opens a project, so larger ones are left for the user to add."""


def _raster_layer(
    band: Band, language: Language, *, day: int | None = None, visible: bool = False
) -> ProjectLayer:
    """Return a band as a layer, which is named after its legend and its day."""
    name = words.legend_title(band.key, language)
    if day is not None:
        name += f", {language('script.day', day=day).lower()}"
    return ProjectLayer(
        name, band.file, styles.raster_style(band.scale, band.number, language), visible
    )


def _vector_layers(
    run: WrittenRun, language: Language, *specs: tuple[str, styles.Style, bool]
) -> list[ProjectLayer]:
    """Return a layer for each (table, style, whether visible) whose table has rows."""
    return [
        ProjectLayer(language(f"layers.{table}"), LAYERS_FILE, style, visible, table)
        for table, style, visible in specs
        if len(run.layers.get(table, ()))
    ]


def _strategy_group(run: WrittenRun, outcome: Outcome, language: Language) -> Group:
    """Return a strategy's layers. Only the best strategy's are shown at first."""
    day = run.opening_day(run.frame_days)
    is_shown = outcome is run.best
    layers = []
    if outcome.treatments:
        outline = styles.plain(styles.fill(outline=MAP_COLOURS["treated"], millimetres=0.4))
        # By number, so that no name is ever part of a query.
        subset = f'"strategy_number" = {run.treated(outcome)["strategy_number"].iloc[0]}'
        name = language("layers.treated")
        layers.append(ProjectLayer(name, LAYERS_FILE, outline, is_shown, "treated", subset))
    if run.where.shape[0] * run.where.shape[1] <= MOST_MESH_CELLS:
        style = styles.mesh_style(run.scale("adults"), language)
        layers.append(
            ProjectLayer(language("layers.series"), f"{outcome.folder}/{SERIES_FILE}", style)
        )
    if run.measure == "cases":
        column = "cases" if outcome is run.baseline else f"cases_{outcome.folder}"
        style = styles.choropleth(column, run.scale("cases"), language)
        layers.append(ProjectLayer(language("legends.cases"), LAYERS_FILE, style, False, "blocks"))
    for stage in run.district.maps:
        band = run.stage_band(outcome, stage, day)
        layers.append(
            _raster_layer(band, language, day=day, visible=is_shown and stage == "adults")
        )
    layers += [_raster_layer(band, language) for band in run.control_bands[outcome.name]]
    return Group(words.strategy_label(outcome, language), layers)


def _write_sidecars(run: WrittenRun, language: Language) -> None:
    """Write beside each GeoTIFF the style of one band, preferring a band that is not blank."""
    day = run.opening_day(run.frame_days)
    bands = [
        run.stage_band(outcome, stage, day)
        for outcome in run.outcomes
        for stage in run.district.maps
    ]
    for controls in run.control_bands.values():
        bands += sorted(controls, key=lambda band: band.is_blank)
    for band in reversed([*bands, *run.field_bands]):  # so that a file's first band is written last
        style = styles.raster_style(band.scale, band.number, language)
        styles.write_sidecar(run.folder / band.file, style)


def write_qgis_files(run: WrittenRun, language: Language, *on_top: Group) -> None:
    """Write ``NAME.qgz``, with any groups ``on_top`` first, and the style of each GeoTIFF."""
    _write_sidecars(run, language)

    def filled(colour: str) -> styles.Style:
        return styles.plain(styles.fill(MAP_COLOURS[colour]))

    def outlined(millimetres: float) -> styles.Style:
        return styles.plain(styles.fill(outline=MAP_COLOURS["outline"], millimetres=millimetres))

    centre_lines = styles.plain(styles.line("#4a454060", 0.1)) + styles.line_labels("name")
    risk = styles.choropleth("adults_per_ha", run.scale("adults"), language)
    outlines = _vector_layers(
        run,
        language,
        ("traps", styles.plain(styles.marker(MAP_COLOURS["treated"], millimetres=2)), True),
        ("streets", centre_lines, True),
        ("buildings", outlined(0.08), True),
        ("blocks", outlined(0.2), True),
        ("area", outlined(0.4), True),
    )
    ground = _vector_layers(
        run,
        language,
        ("street_surface", filled("streets"), True),
        ("sea", filled("sea"), True),
        ("water", filled("water"), True),
        ("beach", filled("beach"), True),
        ("parks", filled("park"), True),
        ("area", filled("land"), True),
    )
    groups = [
        *on_top,
        Group(language("layers.outlines"), outlines),
        Group(
            language("city.ranking_title"),
            [ProjectLayer(language("layers.block_risk"), LAYERS_FILE, risk, False, "blocks")],
        ),
        *(_strategy_group(run, outcome, language) for outcome in run.outcomes),
        Group(
            language("layers.fields"), [_raster_layer(band, language) for band in run.field_bands]
        ),
        Group(language("layers.ground"), ground),
    ]
    write_project(
        run.folder / f"{file_name(run.scenario.name)}.qgz",
        run.title,
        groups,
        crs=run.where.crs,
        bounds=run.where.bounds,
        credit=words.credit(run, language),
        times=Times(run.scenario.start_date or NOMINAL_START, run.days, run.frame_days[1]),
    )
