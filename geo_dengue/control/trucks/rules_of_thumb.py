"""The orders in which blocks are fogged without a planner, each in every way that it may be
tuned."""

from collections.abc import Iterator

import numpy as np
import shapely

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.brazil.guidelines import RING
from geo_dengue.control.gain import ALL_STREETS
from geo_dengue.control.trucks.choices import TreatmentSlots
from geo_dengue.neighbourhood.district import District

_CYCLES = 1, 2, 3, 5


def _in_cycles(order: Integers, slots: TreatmentSlots, budget: float) -> Iterator[Integers]:
    """The first blocks, as many as so many cycles can spend the budget on."""
    most = max(min(slots.rounds, slots.outings(budget)), 1)
    for cycles in sorted({min(each, most) for each in _CYCLES}):
        yield order[: np.searchsorted(slots.cost[order].cumsum(), budget / cycles) + 1]


def orders_of(
    district: District, blocks: Integers, adults: Floats, slots: TreatmentSlots, budget: float
) -> dict[str, list[Integers]]:
    """Of the positions in ``blocks``. ``adults`` are per hectare, for all the district's blocks."""
    outlines = np.asarray(district.land_use.blocks.geometry.array)
    centres = shapely.centroid(outlines[blocks])
    x, y = shapely.get_coordinates(centres).T
    sweeps: dict[str, list[Integers]] = {
        ALL_STREETS: [np.argsort(each, kind="stable") for each in (x, -x, y, -y)]
    }
    if not (district.known_cases and district.homes):
        worst = np.argsort(-np.nan_to_num(adults[blocks]), kind="stable")
        return sweeps | {"worst_blocks": list(_in_cycles(worst, slots, budget))}
    days, ill = np.array(
        [
            (day, each)
            for day, cases in district.known_cases.items()
            for each in np.flatnonzero(cases)
        ]
    ).T
    metres = shapely.distance(centres[:, None], shapely.centroid(outlines[ill]))
    nearest, newest = metres.min(axis=1), np.where(metres <= RING, days, -np.inf).max(axis=1)
    rates = sum(district.notified.values()) / np.maximum(district.homes.by_block, 1)
    ranked: dict[str, Integers] = {
        "around_cases": np.argsort(nearest, kind="stable"),
        "newest_first": np.lexsort((nearest, -newest)),
        "highest_risk": np.argsort(-rates[blocks], kind="stable"),
    }
    ring = ranked["newest_first"][: max(1, int((nearest <= RING).sum()))]
    return (
        sweeps
        | {name: list(_in_cycles(each, slots, budget)) for name, each in ranked.items()}
        | {"ring": [ring]}
    )
