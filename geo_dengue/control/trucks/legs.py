"""This module cuts tours into a driver's legs, at each turn and each switch of the fog."""

import datetime
import itertools
import math
from dataclasses import dataclass, field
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
_STRAIGHT = 35  # degrees within which a way goes straight on
_BACK = 165  # degrees beyond which it turns back


@dataclass
class _Leg:
    """A leg runs straight along one street, with the fog on or off all the way."""

    turn: str
    street: str
    is_fogging: bool
    points: list[Any]
    blocks: list[str] = field(default_factory=list)

    def row(self) -> tuple[Any, ...]:
        """Return the last five of `_COLUMNS`."""
        blocks = ", ".join(dict.fromkeys(self.blocks))
        return self.turn, self.street, self.is_fogging, blocks, shapely.LineString(self.points)


def turn_between(before: shapely.LineString, after: shapely.LineString) -> str:
    """Return the turn from one line into the next: straight, left, right or back."""
    ends = before.interpolate(-_SIGHT), before.interpolate(before.length)
    points = *ends, after.interpolate(0), after.interpolate(_SIGHT)
    coming, _, going = np.diff([complex(point.x, point.y) for point in points])
    angle = math.degrees(np.angle(going * coming.conjugate()))
    if abs(angle) < _STRAIGHT:
        return "straight"
    if abs(angle) > _BACK:
        return "back"
    return "left" if angle > 0 else "right"


def _legs(tour: Tour, streets: Streets, block_ids: list[str]) -> list[_Leg]:
    """Return a tour's legs, in the order driven."""
    arcs = streets.arcs
    names = streets.graph.links["name"]
    lines = [arcs.lines[step.arc] for step in tour]
    turns = ["start", *itertools.starmap(turn_between, itertools.pairwise(lines))]
    legs: list[_Leg] = []
    for (arc, is_fogging), line, turn in zip(tour, lines, turns, strict=True):
        street = names[arcs.link[arc]]
        if turn != "straight" or (legs[-1].street, legs[-1].is_fogging) != (street, is_fogging):
            legs.append(_Leg(turn, street, is_fogging, [line.coords[0]]))
        legs[-1].points.extend(line.coords[1:])
        if is_fogging:
            legs[-1].blocks.append(block_ids[streets.faces[arc]])
    return legs


def instructions(legs: gpd.GeoDataFrame) -> pd.DataFrame:
    """Return one shift's legs with their lengths in whole metres, for the driver's sheet.

    Every leg is a step, however short, so no turn and no switch of the fog is lost. The distance
    from the depot is what is rounded, so the roundings do not add up along the route.
    """
    odometer = legs["metres"].cumsum().round().astype(int)
    whole_metres = odometer - odometer.shift(fill_value=0)
    return pd.DataFrame(legs).assign(metres=whole_metres)


def calendar(time: float, start: datetime.date | None) -> tuple[int, str | None, str]:
    """Return the day, the date and the hour on the clock of a time in the run.

    >>> calendar(2 + 23 / 24, datetime.date(2024, 1, 1))
    (3, '2024-01-04', '05:00')
    """
    day, minutes = divmod(round(60 * (24 * time + DAWN)), 24 * 60)
    date = (start + datetime.timedelta(day)).isoformat() if start else None
    hour, minute = divmod(minutes, 60)
    return day, date, f"{hour:02}:{minute:02}"


def legs_table(
    tours: dict[int, list[Tour]],
    times: Floats,
    streets: Streets,
    block_ids: list[str],
    start: datetime.date | None,
) -> gpd.GeoDataFrame:
    """Return a row for each leg of each tour, with the tours numbered as shifts from 1."""
    shifts = [(time, *each) for time in sorted(tours) for each in enumerate(tours[time], 1)]
    rows = [
        (shift, *calendar(times[time], start), truck, step, *leg.row())
        for shift, (time, truck, tour) in enumerate(shifts, 1)
        for step, leg in enumerate(_legs(tour, streets, block_ids), 1)
    ]
    table = gpd.GeoDataFrame(rows, columns=_COLUMNS, crs=streets.graph.links.crs)
    kinds = dict.fromkeys(["shift", "day", "truck", "step"], int) | {"fogging": bool}
    return table.astype(kinds).assign(metres=table.length)
