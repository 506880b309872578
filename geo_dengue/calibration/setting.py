"""This module turns a scenario and its towns into the model's rates and starting state."""

from typing import NamedTuple

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.calibration.seasons import Season
from geo_dengue.calibration.towns import Fit, Region, fit_to_seasons
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.towns import NetworkScenario
from geo_dengue.towns.equations import Network
from geo_dengue.towns.forms import published_network, scaled_network, seeded_state
from geo_dengue.towns.geography import Geography
from geo_dengue.towns.invasion import invade

_FIRST_CASES = 20.0  # people (Takahashi 2004)
_OUTBREAK_UNDER_WAY = 1e-3  # of a town's people
_FIRST_OF_OCTOBER = 274


class Setting(NamedTuple):
    """A setting is the network model and its starting state, ready to run.

    ``fit`` is there if the run starts from observed cases, and ``focus_season`` if it starts
    after simulated seasons of invasion.
    """

    network: Network
    start: Floats
    fit: Fit | None = None
    focus_season: Floats | None = None

    @property
    def fitted(self) -> dict[str, object] | None:
        """Return the fitted values for the summary, or None if nothing was fitted."""
        if self.fit is None or not self.fit.levels:
            return None
        return {"r0": self.fit.r0, "seasons": self.fit.levels, **self.fit.traits._asdict()}


def region_from_scenario(scenario: NetworkScenario, geography: Geography) -> Region:
    """Return the scenario's towns as a region to fit, with any R0 and immunity of their own."""
    own_r0 = np.array(geography.towns["r0"], float)
    own_immune = np.array(geography.towns["immune"], float)
    return Region(geography.people, geography.links, scenario.scaled, own_r0, own_immune)


def _setting_from_cases(
    scenario: NetworkScenario, geography: Geography, seasons: list[Season]
) -> Setting:
    """Return the model at the end of the last season's cases, fitted to the earlier seasons."""
    *earlier, now = seasons
    region = region_from_scenario(scenario, geography)
    wants_fit = scenario.start.fit is not False
    fit = fit_to_seasons(region, earlier if wants_fit else [], len(now.cases))
    notify("not_fitted", count=int(wants_fit and not fit.levels))
    network, start = region.start(earlier, now, fit.r0, fit.traits)
    return Setting(network, start, fit)


def _first_cases(scenario: NetworkScenario, geography: Geography) -> Floats:
    """Return the people infected at the start in each town."""
    keys = scenario.start
    people = geography.people
    places = [geography.town_index.require(town, "start") for town in keys.towns or ()]
    if keys.people and keys.people > people[places].min():
        raise InputError(Message("calibration.too_many_people", people=keys.people))
    usual = np.maximum(_FIRST_CASES, np.rint(_OUTBREAK_UNDER_WAY * people))
    seeds = keys.people or (_FIRST_CASES if scenario.is_published else usual)
    return np.where(np.isin(np.arange(len(people)), places), seeds, 0.0)


def setting_from_scenario(
    scenario: NetworkScenario, geography: Geography, seasons: list[Season]
) -> Setting:
    """Return the scenario's model and start. ``seasons`` are those observed, if there are any."""
    people = geography.people
    links = geography.links
    towns = geography.towns
    date = scenario.start_date
    if seasons:
        return _setting_from_cases(scenario, geography, seasons)
    seeds = _first_cases(scenario, geography)
    if not scenario.is_published:
        keys = scenario.scaled
        r0 = np.array(towns["r0"].fillna(keys.r0), float)
        immune = np.array(towns["immune"].fillna(keys.immune), float)
        day_of_year = date.timetuple().tm_yday if date else _FIRST_OF_OCTOBER
        network = scaled_network(people, links, keys, r0, day_of_year)
        return Setting(network, seeded_state(network, seeds, network.mosquitoes, immune))
    network = published_network(people, links, scenario.published, list(towns["zone"]))
    if scenario.start.seasons:
        focus_season, start = invade(network, seeds, scenario.start.seasons, scenario.days)
        return Setting(network, start, focus_season=focus_season)
    return Setting(network, seeded_state(network, seeds, network.capacity))
