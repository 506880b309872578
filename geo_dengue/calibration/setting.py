"""From a scenario and its towns to the model's rates and starting state."""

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
    network: Network
    start: Floats
    fit: Fit | None = None
    focus_season: Floats | None = None

    @property
    def fitted(self) -> dict[str, object] | None:
        if self.fit is None or not self.fit.levels:
            return None
        return {"r0": self.fit.r0, "seasons": self.fit.levels, **self.fit.traits._asdict()}


def region_of(scenario: NetworkScenario, geography: Geography) -> Region:
    own = (np.array(geography.towns[key], float) for key in ("r0", "immune"))
    return Region(geography.people, geography.links, scenario.scaled, *own)


def _from_cases(scenario: NetworkScenario, geography: Geography, seasons: list[Season]) -> Setting:
    keys, (*earlier, now) = scenario.start, seasons
    region, weeks = region_of(scenario, geography), len(now.cases)
    fit = fit_to_seasons(region, [] if keys.fit is False else earlier, weeks)
    notify("not_fitted", count=int(keys.fit is not False and not fit.levels))
    return Setting(*region.start(earlier, now, fit.r0, fit.traits), fit)


def _seeds(scenario: NetworkScenario, geography: Geography) -> Floats:
    keys, people = scenario.start, geography.people
    places = [geography.town_index.require(town, "start") for town in keys.towns or ()]
    if keys.people and keys.people > people[places].min():
        raise InputError(Message("calibration.start_people_more_than", people=keys.people))
    usual = np.maximum(_FIRST_CASES, np.rint(_OUTBREAK_UNDER_WAY * people))
    seeds = keys.people or (_FIRST_CASES if scenario.is_published else usual)
    return np.where(np.isin(np.arange(len(people)), places), seeds, 0.0)


def setting_of(scenario: NetworkScenario, geography: Geography, seasons: list[Season]) -> Setting:
    """``seasons`` are those observed, if the run starts from cases."""
    people, links, towns = geography.people, geography.links, geography.towns
    date = scenario.start_date
    if seasons:
        return _from_cases(scenario, geography, seasons)
    seeds = _seeds(scenario, geography)
    if not scenario.is_published:
        keys = scenario.scaled
        r0, immune = (np.array(towns[k].fillna(getattr(keys, k)), float) for k in ("r0", "immune"))
        day_of_year = date.timetuple().tm_yday if date else _FIRST_OF_OCTOBER
        network = scaled_network(people, links, keys, r0, day_of_year)
        return Setting(network, seeded_state(network, seeds, network.mosquitoes, immune))
    network = published_network(people, links, scenario.published, list(towns["zone"]))
    if scenario.start.seasons:
        focus_season, start = invade(network, seeds, scenario.start.seasons, scenario.days)
        return Setting(network, start, focus_season=focus_season)
    return Setting(network, seeded_state(network, seeds, network.capacity))
