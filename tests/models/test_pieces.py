"""The small pieces under the models give what can be worked out by hand."""

import numpy as np
import pytest

from geo_dengue import InputError, Model, Parameter
from geo_dengue.models import automaton
from geo_dengue.models.catalogue import MODELS
from geo_dengue.models.running import solve
from geo_dengue.models.waves.simulation import front_positions


def filling(day, state, p):
    return (p.inflow,)


def test_a_forced_parameter_is_followed_between_its_knots():
    tank = Model("tank", "", {"inflow": Parameter(0)}, {"level": 0}, filling)
    series = solve(tank, {}, [0, 0.3, 4], forcing={"inflow": lambda days: 2 * days}).series
    assert list(series["level"]) == pytest.approx([0, 0.3**2, 4**2])


def test_rates_of_the_wrong_length_are_refused():
    tanks = Model("tanks", "", {"inflow": Parameter(0)}, {"first": 0, "second": 0}, filling)
    with pytest.raises(InputError, match="tanks"):
        solve(tanks, {})


def test_a_front_lies_between_the_cells_on_either_side_of_its_level():
    km = np.arange(5.0)
    assert front_positions(km, np.array([0, 0.25, 0.75, 1, 0]), 0.5) == (1.5, 3.5)
    np.testing.assert_equal(front_positions(km, np.array([1, 1, 0, 0, 0]), 0.5), (np.nan, 1.5))
    np.testing.assert_equal(front_positions(km, np.zeros(5), 0.5), (np.nan, np.nan))


@pytest.mark.parametrize(
    ("total_cases", "run"),
    [([900, 1, 30, 0, 2, 400, 3], 5), ([3, 7, 1], 1)],
)
def test_the_animated_run_is_the_median_outbreak_or_else_the_largest(total_cases, run):
    assert automaton._typical_run(np.array(total_cases)) == run


@pytest.mark.parametrize("r0", [0.9, 1.1])
def test_in_constant_weather_r0_is_the_climate_models_threshold(r0):
    model = MODELS["climate"]
    settings = {"rain": 30, "immune": 0, "imports": 0, "first_infectious": 1e-9}
    settings["density"] = r0 / model.thresholds(model.values(settings))["R0"]
    _, before, after = solve(model, settings, [0, 200, 300]).series["infectious"]
    assert (after > before) == (r0 > 1)
