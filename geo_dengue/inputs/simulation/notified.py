"""The notified cases of a district, by block and day."""

from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_dengue.base.arrays import Floats
from geo_dengue.domain.area import StudyArea
from geo_dengue.domain.land_use import LandUse
from geo_dengue.domain.people import Homes, blocks_of
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, degrees_spanned
from geo_dengue.language.notices import notify
from geo_dengue.neighbourhood.past_cases import by_day, implied_by
from geo_dengue.scenarios.files import changed
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.scenarios.neighbourhood import CityScenario


def points_on_land(
    table: pd.DataFrame,
    area: StudyArea,
    path: Source,
    what: str,
    sea: Iterable[shapely.Polygon] = (),
) -> gpd.GeoDataFrame:
    """The rows of a table of ``cases`` or ``traps`` that lie on the area's land, as points."""

    def placed(rows: pd.DataFrame, east: str, north: str) -> gpd.GeoDataFrame:
        points = gpd.points_from_xy(rows[east], rows[north].clip(-89, 89), crs=4326)
        return gpd.GeoDataFrame(rows, geometry=points.to_crs(area.crs))

    def report(key: str, rows: pd.DataFrame) -> None:
        count = rows["count"].sum() if what == "cases" else len(rows)
        notify(f"{what}_{key}", count=round(count), file=path.name)

    is_blank = table[["latitude", "longitude", "count"]].isna().any(axis=1)
    notify("points_incomplete", count=int(is_blank.sum()), file=path.name)
    points = placed(table[~is_blank], "longitude", "latitude")
    is_at_sea = points.intersects(shapely.MultiPolygon(list(sea)))
    is_inside = points.intersects(area.polygon)
    if not (is_inside & ~is_at_sea).any():
        is_swapped = placed(table[~is_blank], "latitude", "longitude").within(area.polygon).any()
        raise InputError(
            Message(
                "simulation_inputs.none_land_inside_area",
                what=what,
                path=path,
                degrees_spanned=degrees_spanned(area.in_degrees(area.polygon).bounds),
            )
            + (
                Message("simulation_inputs.rows_sea", is_at_sea=is_at_sea.sum())
                if is_at_sea.any()
                else ""
            )
            + (
                Message("simulation_inputs.swap_latitude_longitude")
                if is_swapped
                else Message("simulation_inputs.check_both_locations")
            )
        )
    report("at_sea", points[is_at_sea])
    report("off_the_map", points[~is_inside & ~is_at_sea])
    return points[is_inside & ~is_at_sea]


def notified_by_block(
    scenario: CityScenario, cases: pd.DataFrame | None, land_use: LandUse, homes: Homes | None
) -> tuple[CityScenario, dict[int, Floats], dict[int, Floats]]:
    """Cases by day of onset and block, from their points, as they were known on day 0. The points
    go no further. A scenario with no dates comes back starting on the last day of the reports."""
    if cases is None or not (homes and (rules := scenario.dengue) and rules.cases):
        return scenario, {}, {}
    file, points = (
        rules.cases.name,
        points_on_land(cases, land_use.area, rules.cases, "cases", land_use.sea),
    )
    counts = points["count"].to_numpy(float)
    if (is_dated := points["onset"].notna()).any():
        scenario = changed(
            scenario, {"start_date": scenario.start_date or points["notified"].max().date()}
        )
        notify("cases_on_day_0", count=round(counts[~is_dated].sum()), file=file)
    start = pd.Timestamp(scenario.start_date or "2000-01-01")
    onsets, reports = (
        (points[key] - start).dt.days.fillna(0).to_numpy(int) for key in ("onset", "notified")
    )
    blocks = blocks_of(np.asarray(points.geometry.array), homes)
    is_known, is_old = reports <= 0, onsets < -rules.recent_days
    notify("cases_too_old", count=round(counts[is_old].sum()), file=file, days=rules.recent_days)
    if counts[is_known & ~is_old].any():
        notify("cases_not_yet_known", count=round(counts[~is_known & ~is_old].sum()), file=file)
        rows = (each[is_known] for each in (blocks, onsets, reports, counts))
        notified = implied_by(land_use.blocks, homes, *rows, rules=rules)
    elif not scenario.plan and counts[is_used := (onsets >= 0) & (onsets < scenario.days)].any():
        notify("cases_as_introductions", count=round(counts[is_used].sum()), file=file)
        notify("cases_too_late", count=round(counts[onsets >= scenario.days].sum()), file=file)
        notified = by_day(blocks[is_used], onsets[is_used], counts[is_used], len(homes.by_block))
    else:
        raise InputError(
            Message(
                "simulation_inputs.no_case_area_fell",
                cases=rules.cases,
                recent_days=rules.recent_days,
                start_date=scenario.start_date,
            )
        )
    room = homes.by_block * (1 - rules.immune) * rules.reported
    notify("cases_exceed_people", count=int((sum(notified.values()) > room).sum()))
    return (
        scenario,
        notified,
        by_day(blocks, onsets, counts * is_known * ~is_old, len(homes.by_block)),
    )
