"""The back-test, on a state's weekly cases."""

import numpy as np
import pandas as pd

from geo_dengue.base.progress import no_progress
from geo_dengue.brazil.town_names import examples
from geo_dengue.calibration.backtest import score_season
from geo_dengue.calibration.seasons import seasons_from_weeks
from geo_dengue.calibration.setting import region_of
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.towns import NetworkScenario
from geo_dengue.sources.cases import read_weekly_cases
from geo_dengue.studies.network.geography import case_choices, read_geography
from geo_dengue.studies.network.options import BacktestOptions

_USUAL_SEASONS = 6


def run_backtest(scenario: NetworkScenario, options: BacktestOptions) -> pd.DataFrame:
    scenario, geography = read_geography(scenario, offline=options.offline)
    file, years, progress = scenario.start.cases, options.seasons, options.progress or no_progress
    assert file
    seasons = seasons_from_weeks(
        read_weekly_cases(file, geography.town_index, case_choices(scenario))
    )
    whole = {
        season.year: place
        for place, season in enumerate(seasons)
        if len(season.cases) >= 52 and season.observed.all()
    }
    wanted = list(whole)[-_USUAL_SEASONS:] if years is None else list(years)
    if not wanted or not set(wanted) <= set(whole):
        raise InputError(
            Message(
                "network_study.season_needs_every_week",
                file=file,
                whole=Message("network_study.whole") + ", ".join(map(str, whole))
                if whole
                else Message("network_study.none_whole"),
            )
        )
    region, rows = region_of(scenario, geography), []
    for done, year in enumerate(wanted):
        progress(Message("network_study.season", year=year), done / len(wanted))
        place = whole[year]
        rows.append(score_season(region, geography.points, seasons[:place], seasons[place]))
    unscored = [row["season"] for row in rows if np.isnan(row["model"])]
    notify("seasons_unscored", count=len(unscored), examples=examples(unscored))
    return pd.DataFrame(rows)
