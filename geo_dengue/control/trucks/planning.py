"""This module makes a district's plan, as strategies to simulate and a schedule to drive."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geo_dengue.base.progress import Progress, part_of
from geo_dengue.control.gain import PLANNED, Gain, gain_over_best
from geo_dengue.control.trucks.choices import Choice
from geo_dengue.control.trucks.legs import calendar, legs_table
from geo_dengue.control.trucks.planner import Planner
from geo_dengue.control.trucks.schedule import Schedule
from geo_dengue.control.trucks.streets import Streets
from geo_dengue.domain.control import Application
from geo_dengue.language.notices import notify
from geo_dengue.neighbourhood.district import District
from geo_dengue.neighbourhood.ensemble import run_ensemble
from geo_dengue.scenarios.field import Uncertainty
from geo_dengue.scenarios.files import changed, packaged
from geo_dengue.scenarios.strategies import BASELINE

_SCORING_RUNS = 5  # with other parameters, in which the gain is measured
_CLEARLY = 1.05  # a rival that averts so many times as much is worth a word
_UNSPENT = 0.9  # the share of a budget below which the rest is worth a word


def _explain_budget(planner: Planner, choice: Choice) -> None:
    """Tell the user why, if the plan spends none or little of its budget."""
    slots = planner.all_slots[0]
    budget = planner.budget
    used = planner.spent(choice)
    if not slots.cost.size:
        notify("plan_no_streets")
    elif not slots.times.size:
        notify("plan_no_shifts")
    elif not budget:
        notify("budget_zero")
    elif not used and budget < slots.cost.min():
        notify("budget_too_small", metres=int(np.ceil(1000 * slots.cost.min())))
    elif used < _UNSPENT * budget and budget - used > slots.cost.max():
        notify("budget_unspent", used=round(used, 1), budget=round(budget, 1))


def _visits(district: District, choice: Choice) -> gpd.GeoDataFrame:
    """Return the blocks that get larvicide, with the day and date of each visit."""
    days, blocks = np.nonzero(choice[1] if len(choice) > 1 else np.zeros((0, 0)))
    table = district.land_use.blocks.iloc[blocks][["block_id", "name", "hectares", "geometry"]]
    dates = [calendar(day, district.scenario.start_date)[1] for day in days.tolist()]
    return table.assign(day=days, date=pd.array(dates, "string"))


def _measure_gain(
    district: District,
    planned: list[Application],
    name: str,
    rival: list[Application],
    progress: Progress,
) -> Gain | None:
    """Return the plan's gain over one rival, in runs with other parameters."""
    if not (planned and rival):
        return None
    rules = Uncertainty.model_validate(
        packaged("city_tables")["uncertainty"] | {"runs": _SCORING_RUNS}
    )
    scenario = changed(district.scenario, {"uncertainty": rules})
    plans = {BASELINE: [], PLANNED: planned, name: rival}
    ensemble = run_ensemble(
        replace(district, scenario=scenario, plans=plans), progress, redraw=True
    )
    averted = ensemble.averted
    return gain_over_best(averted[PLANNED].to_numpy(), {name: averted[name].to_numpy()})


def make_plan(
    district: District, streets: Streets, progress: Progress
) -> tuple[District, Schedule]:
    """Return the district with the plan and its rivals as strategies, and the plan's schedule."""
    assert district.scenario.plan
    with Planner(district, streets) as planner:
        chosen, averted, curve = planner.choose(part_of(progress, 0, 0.8))
    choice, tours = chosen[PLANNED]
    graph = streets.graph
    _explain_budget(planner, choice)
    best = max(list(chosen)[1:], key=averted.__getitem__)
    # The two that every plan is shown beside, and the strongest.
    plans = {name: planner.applications(chosen[name].choice) for name in [*list(chosen)[:3], best]}
    if averted[best] > _CLEARLY * averted[PLANNED] > 0:
        notify("plan_loses", percent=round(100 * district.scenario.plan.most_idle))
    schedule = Schedule(
        rules=district.scenario.plan,
        budget_km=planner.budget,
        spent_km=planner.spent(choice),
        legs=legs_table(
            tours,
            planner.all_slots[0].times,
            streets,
            list(district.land_use.blocks["block_id"]),
            district.scenario.start_date,
        ),
        visits=_visits(district, choice),
        depot=graph.junctions.loc[[streets.depot], ["geometry"]],
        roads=graph.links.geometry,
        spared=streets.spared,
        on_foot=streets.on_foot,
        curve=curve,
        cell_size=planner.cell_size,
        averted=averted,
        gain=_measure_gain(district, plans[PLANNED], best, plans[best], part_of(progress, 0.8, 1)),
    )
    return replace(district, plans=district.plans | plans), schedule
