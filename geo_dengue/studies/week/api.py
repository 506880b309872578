"""An office's week, from top to bottom."""

import datetime
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from epiweeks import Week

from geo_dengue.addresses.placing import to_review
from geo_dengue.control.crews.orders import make_orders
from geo_dengue.export.week.bulletin import Bulletin, Places
from geo_dengue.export.week.files import Confidential, write_week
from geo_dengue.inputs.cases import Cases, read_cases
from geo_dengue.inputs.geocoding import located_table
from geo_dengue.inputs.options.declaring import named, scenario_changes, takes
from geo_dengue.inputs.outbreak import RiskInputs, recent_traps, resolve
from geo_dengue.inputs.series import Wanted, series_of_list
from geo_dengue.inputs.work import read_work
from geo_dengue.language.errors import DownloadError, InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import collecting, notify
from geo_dengue.results.result import Destination, SmallResult, Summary
from geo_dengue.scenarios.files import changed
from geo_dengue.scenarios.neighbourhood import CityScenario, load_city_scenario
from geo_dengue.sources.dates import as_date
from geo_dengue.studies.week import example, memory
from geo_dengue.studies.week.options import WeekOptions
from geo_dengue.surveillance.outlook import Series
from geo_dengue.surveillance.situation import by_neighbourhood, situation_of, trap_indices
from geo_dengue.surveillance.town import risk_map


@dataclass(frozen=True)
class WeekResult(SmallResult):
    forecast: pd.DataFrame
    """As in ``forecast.csv``."""
    areas: gpd.GeoDataFrame | None
    """As `risk` gives them; None if the cases could not be placed."""
    orders: gpd.GeoDataFrame | None
    summary: Summary
    folder: Path | None


def _scenario(options: WeekOptions) -> tuple[WeekOptions, CityScenario]:
    if is_example := options.name == example.NAME and options.cases is None:
        addresses = example.register()
        cases, layers = example.line_list(addresses), {"streets": example.streets()}
        options = replace(options, cases=cases, addresses=addresses, layers=layers)
    else:
        options = memory.recalled(load_city_scenario(named(options.name), {}).name, options)
    scenario = load_city_scenario(named(options.name), {"crews": {}} | scenario_changes(options))
    if is_example:
        scenario = changed(
            scenario, {"title": "Vila Exemplo", "note": options.language("week.invented")}
        )
    return options, scenario


def _counted(scenario: CityScenario, options: WeekOptions) -> tuple[Cases, datetime.date, Series]:
    cases = read_cases(scenario.dengue, scenario.columns)
    if cases is None:
        raise InputError(Message("week_study.give_week_sinan_file", name=example.NAME))
    cases, as_of = cases.known_by(as_date(options.as_of, "--as-of") if options.as_of else None)
    town = scenario.addresses.town if scenario.addresses else None
    wanted = Wanted(
        as_of,
        town,
        options.population,
        options.drop_last,
        scenario.columns,
        options.offline,
        is_one_town=True,
    )
    return cases, as_of, series_of_list(cases, wanted)


def _mapped(
    scenario: CityScenario, cases: Cases, as_of: datetime.date, options: WeekOptions
) -> RiskInputs | None:
    """None if the list has no addresses, or there is nothing to find them in."""
    if not (cases.has_addresses or cases.has_areas):
        notify("no_addresses")
        return None
    try:
        return resolve(scenario, cases, as_of, options.areas, options)
    except DownloadError as error:
        notify("no_map", cause=str(error))
        return None


def _placed(
    inputs: RiskInputs, cases: pd.DataFrame, as_of: datetime.date
) -> tuple[dict[str, int] | None, Confidential | None]:
    """How well the last four weeks' cases were placed, and the files that locate homes."""
    if not (geocoded := inputs.geocoded):
        return None, None
    is_recent = (
        cases["onset"] > pd.Timestamp(as_of) - pd.Timedelta(days=28)
    ).to_numpy() & geocoded.is_ours
    review = to_review(cases, geocoded.placements, is_recent)
    located = located_table(cases, geocoded).merge(cases[["row"]])
    return geocoded.summary(is_recent), Confidential(located, review, geocoded.corrections)


@takes(WeekOptions)
def week(options: WeekOptions) -> WeekResult:
    """The week's bulletin and work orders, from a SINAN list. The town, its files and the crews are
    remembered, and each week has a folder of its own under ``data/processed/NAME``."""
    with collecting() as logbook:
        options.report(Message("geocode_study.reading_list"), 0.0)
        options, scenario = _scenario(options)
        assert scenario.crews
        cases, as_of, series = _counted(scenario, options)
        label = "{}-W{:02}".format(*Week.fromdate(series.weeks.sundays[-1].date()).weektuple())
        if options.out is None:
            options = replace(options, out=memory.home_of(scenario.name) / label)
        options.report(Message("plan_study.placing_cases"), 0.1)
        inputs, traps = _mapped(scenario, cases, as_of, options), recent_traps(scenario, as_of)
        if (
            inputs
            and np.isnan(series.weeks.population[0])
            and inputs.place.is_whole_town
            and inputs.place.has_counted_homes
        ):
            people = np.array([inputs.known.areas.residents.sum()])
            series = replace(series, weeks=replace(series.weeks, population=people))

        with Destination(options, "week", scenario.name) as destination:
            options.report(Message("forecast_study.forecasting"), 0.5)
            situation, places, homes = (
                situation_of(series, as_of, options.limit or "quartile"),
                None,
                None,
            )
            if inputs:
                options.report(Message("plan_study.choosing_blocks"), 0.6)
                risk = risk_map(inputs.place, inputs.known, inputs.abundance)
                done = read_work(options.done, scenario.columns, risk.place)
                orders = make_orders(risk, inputs.known, scenario.crews, done)
                precisions, homes = _placed(inputs, cases.table, as_of)
                places = Places(
                    risk,
                    orders,
                    by_neighbourhood(risk, inputs.known, situation.population),
                    precisions,
                )
            town_name = series.names[0] or (inputs and inputs.place.title)
            title = scenario.title or town_name or scenario.name
            bulletin = Bulletin(
                title,
                scenario.note,
                situation,
                places,
                None if traps is None else trap_indices(traps),
            )
            delivery = destination.deliver(
                {"name": scenario.name, "week": label} | bulletin.summary() | logbook.summary(),
                lambda folder: write_week(
                    bulletin, homes, folder, scenario.name, options.language, logbook.notices
                ),
            )
        if delivery.folder:
            memory.remember(scenario.name, options, delivery.folder)
    areas, tasks = (places.risk.table, places.orders.tasks) if places else (None, None)
    return WeekResult(situation.outlook.table(), areas, tasks, delivery.summary, None)._from(
        delivery
    )
