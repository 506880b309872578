"""The models keep their laws with each parameter drawn within a factor of 3 of its default."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from geo_dengue.models.analysis import leading_eigenvalue
from geo_dengue.models.catalogue import MODELS
from geo_dengue.models.running import rates_at, solve

SEEDS = st.integers(0, 10**6)
EQUATIONS = [name for name, model in MODELS.items() if model.rates]


def draw_settings(name, seed, **fixed):
    """Return the model ``name``, and random valid settings that include ``fixed``."""
    model = MODELS[name]
    random = np.random.default_rng(seed)
    values = {
        key: random.choice(list(each.choices.values()))
        for key, each in model.parameters.items()
        if key in {"law", "force", "seasons", "incompatibility"}
    } | fixed
    defaults = model.values(values)
    for key, each in model.parameters.items():
        if not (each.choices or each.whole or each.status == "numerical" or key == "rain_scale"):
            value = defaults[key] * 3 ** random.uniform(-1, 1) or random.choice(
                [0, random.uniform(0, 0.3)]
            )
            values.setdefault(key, np.clip(value, each.low, each.high))
    return model, values


@pytest.mark.parametrize("name", EQUATIONS)
@settings(max_examples=15)
@given(SEEDS)
def test_no_state_is_negative(name, seed):
    model, values = draw_settings(name, seed)
    series = solve(model, values).series
    assert min(series[state].min() for state in model.states) >= 0


@pytest.mark.parametrize("name", ["sir", "seir", "life-cycle-dengue", "salvador"])
@given(SEEDS)
def test_a_closed_population_keeps_its_size(name, seed):
    series = solve(*draw_settings(name, seed)).series
    people = sum(
        series.get(each, 0) for each in ("susceptible", "incubating", "infectious", "recovered")
    )
    np.testing.assert_allclose(people, people[0], rtol=1e-9)


@pytest.mark.parametrize("name", [n for n in EQUATIONS if n.startswith(("seas", "wol", "sero"))])
@settings(max_examples=10)
@given(SEEDS)
def test_people_change_by_births_and_deaths_alone(name, seed):
    model, values = draw_settings(name, seed)
    p = model.values(values)
    series = solve(model, values, np.arange(8001) / 20).series
    people = series["people"]
    dying = (
        series["infectious"]
        if "infectious" in series
        else series["second_infection_1"] + series["second_infection_2"]
    )
    change = (
        p.births * people * (1 - people / p.capacity).clip(0)
        - p.mortality * people
        - p.dengue_mortality * dying
    )
    assert people[-1] == pytest.approx(people[0] + np.trapezoid(change, series["day"]), rel=1e-5)


@pytest.mark.parametrize("name", ["seasonal", "wolbachia", "serotypes"])
def test_mosquitoes_number_the_same_with_and_without_delay(name):
    def adults(model):
        series = solve(model, {}).series
        return sum(
            series[each] for each in model.states if "mosquitoes" in each or "carriers" in each
        )

    np.testing.assert_allclose(adults(MODELS[name]), adults(MODELS[f"{name}-delay"]), rtol=1e-5)


@pytest.mark.parametrize("name", ["life-cycle", "life-cycle-dengue", "salvador"])
@settings(max_examples=150)
@given(SEEDS)
def test_closed_form_equilibria_are_at_rest(name, seed):
    model, values = draw_settings(name, seed)
    p = model.values(values)
    for state in model.equilibria(p).values():
        full = np.pad(state, (0, len(model.states) - len(state)))
        assert min(state) >= 0
        assert (abs(rates_at(model, p, full)) <= 1e-9 * full + 1e-15).all()


@settings(max_examples=150)
@given(SEEDS)
def test_an_equilibrium_is_stable_exactly_when_the_closed_form_says(seed):
    model, values = draw_settings("life-cycle", seed)
    p = model.values(values)
    for state in list(model.equilibria(p).values())[1:]:
        filled = state[0] / (p.capacity * (1 - p.capacity_removed))
        assert (leading_eigenvalue(model, p, state) < 0) == (p.law * (1 - filled) < 1)


@pytest.mark.parametrize(
    ("name", "threshold", "column", "fixed"),
    [
        ("life-cycle", "Q0", "adults", {"law": 1, "adults": 1e-3, "capacity": 1e12}),
        (
            "salvador",
            "Q",
            "adults",
            {"eggs": 1e-3, "larvae": 0, "pupae": 0, "susceptible_mosquitoes": 0},
        ),
        (
            "wave",
            "R0",
            "adults",
            {
                "patch_adults": 1e-9,
                "patch_aquatic": 0,
                "patch_km": 9,
                "cell_km": 1,
                "wind": 0,
                "laying": 0.1,
            },
        ),
        ("life-cycle-dengue", "R0", "infectious", {"law": 1, "infectious": 1e-8}),
        ("sir", "R0", "infectious", {"infectious": 1e-4}),
        ("seir", "R0", "infectious", {"infectious": 1e-4}),
    ],
)
@given(SEEDS)
def test_the_threshold_separates_growth_from_extinction(name, threshold, column, fixed, seed):
    model, values = draw_settings(name, seed, **fixed)
    number = model.thresholds(model.values(values))[threshold]
    assume(abs(number - 1) > 0.15)
    series = solve(model, values, np.arange(0, 301, 10)).series[column]
    settled = series[0 if name in ("sir", "seir") else 10 :]  # past the stages' first shuffling
    is_growing = any((np.diff(settled) > 0) & (settled[1:] > 1e-11))
    had_an_epidemic = column == "infectious" and series.max() > 100 * series[0]  # over by then
    assert (is_growing or had_an_epidemic) == (number > 1)


@pytest.mark.parametrize(
    "name", ["seasonal", "seasonal-delay", "wolbachia", "serotypes", "serotypes-delay"]
)
@pytest.mark.parametrize("r0", [0.9, 1.1])
def test_without_seasons_r0_is_the_threshold(name, r0):
    model = MODELS[name]
    values = {"seasons": 0, "mosquito_births": 0.3}
    values["to_people"] = 0.75 * r0 / model.thresholds(model.values(values))["R0"]
    values |= {state: 1e-4 for state in model.states if state.startswith("infectious_mosq")}
    series = solve(model, values, [0, 1000, 1200]).series
    _, before, after = series.get("infectious", series.get("first_infection_1"))
    assert (after > before) == (r0 > 1)


@pytest.mark.parametrize(("name", "fixed"), [("life-cycle", {"law": 1}), ("salvador", {})])
@given(SEEDS)
def test_each_critical_control_is_the_least_that_eliminates(name, fixed, seed):
    model, values = draw_settings(name, seed, **fixed)
    for key, least in model.thresholds(model.values(values)).items():
        if key.startswith("critical_") and key != "critical_capacity_removed" and least:
            control = key.removeprefix("critical_")
            persists = [
                len(model.equilibria(model.values(values | {control: f * least}))) > 1
                for f in (0.999, 1.001)
            ]
            assert persists == [True, False]
