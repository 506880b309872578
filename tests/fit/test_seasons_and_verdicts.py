"""These tests check seasons and verdicts on cases that can be worked out without a fit."""

import datetime

import numpy as np
import pandas as pd

from geo_dengue.calibration.epidemic import Fitted, Problem
from geo_dengue.calibration.findings import parameters_table
from geo_dengue.calibration.recipes import recipe_for
from geo_dengue.calibration.seasons import seasons_from_weeks
from geo_dengue.models.catalogue import MODELS


def test_week_41_opens_a_season():
    sundays = pd.to_datetime(["2020-09-27", "2020-10-04"])  # weeks 40 and 41
    old, new = seasons_from_weeks(pd.DataFrame({"town": [3, 5]}, sundays))
    assert (old.year, len(old.cases), old.observed.sum(), old.cases[-1, 0]) == (2020, 52, 1, 3)
    assert (new.year, new.cases.tolist()) == (2021, [[5]])
    assert new.date(0) == datetime.date(2020, 10, 4)
    assert new.day_of_year(13) == 3  # 3 January


def test_each_parameter_gets_the_verdict_that_its_draws_show():
    model = MODELS["seir"]
    problem = Problem(model, recipe_for(model, 1e5), {}, np.zeros(4))
    a, b, c, d = np.random.default_rng(0).random((4, 400))
    draws = np.column_stack([a, 0.05 * b, 1 - 0.05 * c, 0.4 + 0.1 * d, 0.6 - 0.1 * d])
    table = parameters_table(problem, Fitted(draws[0], draws, 400))
    assert list(table["verdict"]) == ["loose", "at_bound", "at_bound", "pinned", "pinned"]
    assert list(table["tied_to"]) == ["", "", "", "dispersion", "reporting"]
