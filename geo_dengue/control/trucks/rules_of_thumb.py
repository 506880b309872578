"""This module gives the orders in which blocks are fogged without a planner."""

import numpy as np
import shapely

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.brazil.guidelines import RING
from geo_dengue.control.rankings import ALL_STREETS, nearness_to_cases, sweep_ranks
from geo_dengue.control.trucks.choices import TreatmentSlots
from geo_dengue.neighbourhood.district import District

_CYCLES = 1, 2, 3, 5


def _in_cycles(order: Integers, slots: TreatmentSlots, budget: float) -> list[Integers]:
    """Return, for each number of cycles, as many of the first blocks as would spend the budget."""
    most = max(min(slots.rounds, slots.outings(budget)), 1)
    cost_so_far = slots.cost[order].cumsum()
    cycles = sorted({min(each, most) for each in _CYCLES})
    return [order[: np.searchsorted(cost_so_far, budget / each) + 1] for each in cycles]


def orders_by_rule(
    district: District, blocks: Integers, adults: Floats, slots: TreatmentSlots, budget: float
) -> dict[str, list[Integers]]:
    """Return each rule's orders of the positions in ``blocks``, one for each way to tune it.

    ``adults`` are per hectare, for all the district's blocks.
    """
    all_centres = shapely.get_coordinates(district.land_use.blocks.centroid)
    centres = all_centres[blocks]
    orders: dict[str, list[Integers]] = {}
    orders[ALL_STREETS] = [np.argsort(ranks, kind="stable") for ranks in sweep_ranks(centres)]
    if not (district.known_cases and district.homes):
        worst = np.argsort(-np.nan_to_num(adults[blocks]), kind="stable")
        orders["worst_blocks"] = _in_cycles(worst, slots, budget)
        return orders

    cases_by_age = {-day: all_centres[cases > 0] for day, cases in district.known_cases.items()}
    metres, ages = nearness_to_cases(centres, cases_by_age)
    rates = sum(district.notified.values()) / np.maximum(district.homes.by_block, 1)
    nearest_first = np.argsort(metres, kind="stable")
    newest_first = np.lexsort((metres, ages))
    riskiest_first = np.argsort(-rates[blocks], kind="stable")
    within_ring = max(1, int((metres <= RING).sum()))
    orders["around_cases"] = _in_cycles(nearest_first, slots, budget)
    orders["newest_first"] = _in_cycles(newest_first, slots, budget)
    orders["highest_risk"] = _in_cycles(riskiest_first, slots, budget)
    orders["ring"] = [newest_first[:within_ring]]
    return orders
