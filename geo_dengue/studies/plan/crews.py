"""A plan for crews on foot, from top to bottom."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd

from geo_dengue.control.crews.orders import make_orders
from geo_dengue.export.plan.orders import write_orders
from geo_dengue.export.risk.files import summary_of, write_risk
from geo_dengue.inputs.outbreak import cases_as_of, resolve
from geo_dengue.inputs.work import read_work
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import Logbook
from geo_dengue.results.result import Destination, SmallResult, Summary
from geo_dengue.scenarios.neighbourhood import CityScenario
from geo_dengue.studies.plan.options import PlanOptions
from geo_dengue.surveillance.town import risk_map


@dataclass(frozen=True)
class OrdersResult(SmallResult):
    """What `plan` returns for crews on foot. ``summary["orders"]`` has the headline figures."""

    orders: gpd.GeoDataFrame
    """The columns of ``orders.csv``, with each block's outline."""
    summary: Summary
    folder: Path | None


def run_on_foot(scenario: CityScenario, options: PlanOptions, logbook: Logbook) -> OrdersResult:
    assert scenario.crews
    options.report(Message("plan_study.placing_cases"), 0.0)
    cases, as_of = cases_as_of(scenario, options.as_of or options.start_date)
    inputs = resolve(scenario, cases, as_of, options.areas, options)
    done = read_work(options.done, scenario.columns, inputs.place)
    with Destination(options, "plan", scenario.name) as destination:
        options.report(Message("plan_study.choosing_blocks"), 0.4)
        risk = risk_map(inputs.place, inputs.known, inputs.abundance)
        orders = make_orders(risk, inputs.known, scenario.crews, done)
        title = scenario.title or inputs.place.title or scenario.name
        language = options.language

        def write(folder: Path) -> None:
            layer = write_orders(orders, risk, folder, title, language)
            write_risk(risk, folder, scenario.name, title, language, logbook.notices, layer)

        summary = {"name": scenario.name, "orders": orders.summary()} | summary_of(risk)
        delivery = destination.deliver(summary | logbook.summary(), write)
    return OrdersResult(orders.tasks, delivery.summary, None)._from(delivery)
