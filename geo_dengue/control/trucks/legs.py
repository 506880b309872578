"""Tours as a driver reads them: a leg for each street, and for each switch of the fog."""

import datetime
import itertools
import math
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_dengue.base.arrays import Floats
from geo_dengue.control.trucks.routes import Tour
from geo_dengue.control.trucks.streets import Streets
from geo_dengue.domain.timing import DAWN

_COLUMNS = [
    "shift",
    "day",
    "date",
    "start",
    "truck",
    "step",
    "turn",
    "street",
    "fogging",
    "blocks",
    "geometry",
]
_SIGHT = 10.0  # metres along a street by which its direction is judged
_STRAIGHT, _BACK = 35, 165  # degrees


def turn_between(before: shapely.LineString, after: shapely.LineString) -> str:
    ends = before.interpolate(-_SIGHT), before.interpolate(before.length)
    points = *ends, after.interpolate(0), after.interpolate(_SIGHT)
    coming, _, going = np.diff([complex(point.x, point.y) for point in points])
    angle = math.degrees(np.angle(going * coming.conjugate()))
    if abs(angle) < _STRAIGHT:
        return "straight"
    return "back" if abs(angle) > _BACK else "left" if angle > 0 else "right"


def _legs(tour: Tour, streets: Streets, ids: list[str]) -> list[tuple[Any, ...]]:
    arcs, names = streets.arcs, streets.graph.links["name"]
    lines = [arcs.lines[step.arc] for step in tour]
    turns = ["start", *itertools.starmap(turn_between, itertools.pairwise(lines))]
    legs: list[tuple[str, str, bool, dict[str, None], list[Any]]] = []
    for (arc, is_fogging), shape, turn in zip(tour, lines, turns, strict=True):
        kind = names[arcs.link[arc]], is_fogging
        if turn != "straight" or legs[-1][1:3] != kind:
            legs.append((turn, *kind, {}, [shape.coords[0]]))
        legs[-1][3].update({ids[streets.faces[arc]]: None} if is_fogging else {})
        legs[-1][4].extend(shape.coords[1:])
    return [
        (*facts, ", ".join(blocks), shapely.LineString(points)) for *facts, blocks, points in legs
    ]


def instructions(legs: gpd.GeoDataFrame) -> pd.DataFrame:
    """Return one shift's legs with their lengths in whole metres, for the driver's sheet.

    Every leg is a step, however short, so no turn and no switch of the fog is lost. The distance
    from the depot is what is rounded, so the roundings do not add up along the route.
    """
    odometer = legs["metres"].cumsum().round().astype(int)
    whole_metres = odometer - odometer.shift(fill_value=0)
    return pd.DataFrame(legs).assign(metres=whole_metres)


def calendar(time: float, start: datetime.date | None) -> tuple[int, str | None, str]:
    """The day, date and hour on the clock of a time in the run.

    >>> calendar(2 + 23 / 24, datetime.date(2024, 1, 1))
    (3, '2024-01-04', '05:00')
    """
    day, minutes = divmod(round(60 * (24 * time + DAWN)), 24 * 60)
    date = (start + datetime.timedelta(day)).isoformat() if start else None
    return day, date, "{:02}:{:02}".format(*divmod(minutes, 60))


def legs_table(
    tours: dict[int, list[Tour]],
    times: Floats,
    streets: Streets,
    block_ids: list[str],
    start: datetime.date | None,
) -> gpd.GeoDataFrame:
    shifts = [(time, *each) for time in sorted(tours) for each in enumerate(tours[time], 1)]
    rows = [
        (shift, *calendar(times[time], start), truck, step, *leg)
        for shift, (time, truck, tour) in enumerate(shifts, 1)
        for step, leg in enumerate(_legs(tour, streets, block_ids), 1)
    ]
    table = gpd.GeoDataFrame(rows, columns=_COLUMNS, crs=streets.graph.links.crs)
    kinds = dict.fromkeys(["shift", "day", "truck", "step"], int) | {"fogging": bool}
    return table.astype(kinds).assign(metres=table.length)
