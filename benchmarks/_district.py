"""A scenario made ready to simulate, for benchmarks that go beneath the commands."""

from pathlib import Path

from geo_dengue.neighbourhood.district import District
from geo_dengue.options import no_progress
from geo_dengue.scenarios.neighbourhood import load_city_scenario
from geo_dengue.studies.city.inputs import calibrated, maps_for, resolve
from geo_dengue.studies.city.options import CityOptions


def district_of(name: str | Path, *, is_plan: bool = False, **tables: object) -> District:
    scenario = load_city_scenario(name, tables, is_plan=is_plan)
    options = CityOptions(name, offline=True)
    return calibrated(resolve(scenario, options, maps_for(scenario, options)), no_progress)
