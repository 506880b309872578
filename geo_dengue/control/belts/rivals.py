"""This module finds the scenario's belt, and compares it with the obvious choices."""

from typing import NamedTuple

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.base.progress import Progress
from geo_dengue.control.belts.search import BeltProblem, TownSet, choose_belt, controlled
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.scenarios.files import packaged
from geo_dengue.scenarios.towns import NetworkScenario
from geo_dengue.towns.equations import Network, infected, simulate
from geo_dengue.towns.geography import Geography


class ChosenBelt(NamedTuple):
    """This is a belt's towns, and its figures beside those of its rivals."""

    towns: TownSet
    summary: dict[str, object]


def check_belt(scenario: NetworkScenario, geography: Geography) -> None:
    """Refuse a belt with unknown towns, too many towns or too little money."""
    keys = scenario.belt
    count = len(geography.towns)
    for key in ("towns", "protect"):
        for town in getattr(keys, key) or ():
            geography.town_index.require(town, f"belt.{key}")
    if (keys.count or 0) > count:
        raise InputError(Message("control.belt_too_large", count=keys.count, towns=count))
    cheapest = keys.cost_per_town + keys.cost_per_person * geography.people.min()
    if keys.budget and keys.budget < cheapest:
        raise InputError(
            Message("control.budget_buys_no_town", currency=keys.currency, cheapest=cheapest)
        )


def belt_of(
    scenario: NetworkScenario,
    geography: Geography,
    network: Network,
    start: Floats,
    progress: Progress,
) -> ChosenBelt | None:
    """Return the belt that the scenario names or asks to have chosen, or None if it has none."""
    keys = scenario.belt
    people = geography.people
    if not keys.is_given:
        return None

    def find_towns(names: list[str] | None) -> TownSet:
        return frozenset(geography.town_index.require(name, "belt") for name in names or ())

    protected = find_towns(keys.protect)
    given = find_towns(keys.towns)
    weights = np.ones(len(people))
    if protected:
        weights = np.isin(np.arange(len(people)), list(protected)).astype(float)
    money = keys.cost_per_town + keys.cost_per_person * people
    day = keys.day or scenario.days
    costs = money if keys.budget else np.ones(len(people))
    budget = keys.budget or keys.count or len(given)
    problem = BeltProblem(network, start, keys, day, weights, costs, budget)

    flows = geography.links.totals(len(people))
    degrees = geography.links.degrees(len(people))
    rivals = {
        "largest": problem.fill(np.argsort(-people, kind="stable")),
        "most_links": problem.fill(np.lexsort((-flows, -degrees))),
        "most_traffic": problem.fill(np.argsort(-flows, kind="stable")),
    }
    if scenario.towns.shipped and not given:
        thesis = find_towns(packaged("network/saopaulo60-s6")["belt"]["towns"])
        if problem.left(thesis) >= 0:
            rivals["thesis"] = thesis
    belt = given or choose_belt(
        problem,
        rivals.values(),
        lambda share: progress(Message("control.choosing_belt"), 0.2 + 0.4 * share),
    )

    def summarise(towns: TownSet) -> dict[str, object]:
        """Return a belt's towns, its cost, and the protected people infected under it."""
        model = controlled(network, start, towns, keys)
        counts = infected(simulate(*model, np.unique([0, day, scenario.days]))) @ weights
        return {
            "towns": sorted(geography.towns.index[list(towns)].tolist()),
            "cost": float(money[list(towns)].sum()),
            "infected": float(counts[1]),
            "infected_at_end": float(counts[-1]),
        }

    compared = {"baseline": frozenset(), "belt": belt, **rivals}
    summary = {
        "day": day,
        "chosen": not given,
        "protect": sorted(geography.towns.index[list(protected)].tolist()),
        "currency": keys.currency,
        "comparison": {name: summarise(towns) for name, towns in compared.items()},
    }
    return ChosenBelt(belt, summary)
