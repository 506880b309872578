"""A map of risk, from top to bottom."""

from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import pandas as pd

from geo_dengue.computing.cluster import connected
from geo_dengue.export.risk.files import summary_of, write_risk
from geo_dengue.inputs.options.declaring import named, scenario_changes, takes
from geo_dengue.inputs.outbreak import cases_as_of, resolve
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import collecting, notify
from geo_dengue.results.result import Destination, SmallResult, Summary
from geo_dengue.scenarios.neighbourhood import load_city_scenario
from geo_dengue.studies.risk.options import RiskOptions
from geo_dengue.surveillance.town import risk_map, scores_on


@dataclass(frozen=True)
class RiskResult(SmallResult):
    areas: gpd.GeoDataFrame
    """The columns of ``risk.csv``, with each area's outline."""
    scores: pd.DataFrame | None
    """As in ``backtest.csv``."""
    summary: Summary
    folder: Path | None


@takes(RiskOptions)
def risk(options: RiskOptions) -> RiskResult:
    """Each block's or area's expected cases over the next 14 days, with an interval and a rank."""
    with collecting() as logbook, connected(options.scheduler):
        options.report(Message("forecast_study.reading_cases"), 0.0)
        scenario = load_city_scenario(named(options.name), scenario_changes(options))
        cases, as_of = cases_as_of(scenario, options.as_of)
        options.report(Message("plan_study.placing_cases"), 0.1)
        inputs = resolve(scenario, cases, as_of, options.areas, options)
        with Destination(options, "risk", scenario.name) as destination:
            result = risk_map(inputs.place, inputs.known, inputs.abundance)
            if options.backtest:
                options.report(Message("risk_study.scoring_past_seasons"), 0.3)
                is_southern = result.table[:1].to_crs(4326).total_bounds[1] < 0
                scores = scores_on(inputs.known, is_southern=is_southern)
                notify("nothing_to_backtest", count=int(scores.empty))
                result = replace(result, scores=None if scores.empty else scores)
            title = scenario.title or inputs.place.title or scenario.name
            delivery = destination.deliver(
                {"name": scenario.name} | summary_of(result) | logbook.summary(),
                lambda folder: write_risk(
                    result, folder, scenario.name, title, options.language, logbook.notices
                ),
            )
    return RiskResult(result.table, result.scores, delivery.summary, None)._from(delivery)
