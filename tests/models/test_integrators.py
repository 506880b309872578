"""The integrators and the automaton agree with closed forms and independent programs."""

import itertools
import math

import numpy as np
import pytest

import geo_dengue
from geo_dengue import InputError, Model, Parameter
from geo_dengue.models import automaton, lattices
from geo_dengue.models.catalogue import MODELS
from geo_dengue.models.running import solve


def delayed_growth(day, state, p, past):
    return (p.size * past[0, 0],)


def quadratic_growth(day, state, p):
    return (state[0] ** 2,)


def test_a_delay_that_is_no_multiple_of_the_step_meets_its_closed_form():
    parameters = {"size": Parameter(0.3), "lag": Parameter(math.e)}
    model = Model("memory", "", parameters, {"y": 1}, delayed_growth, days=20, lags=["lag"])
    exact = sum(0.3**k * max(20 - (k - 1) * math.e, 0) ** k / math.factorial(k) for k in range(12))
    assert solve(model, {}).series["y"][-1] == pytest.approx(exact, rel=1e-7)


def test_a_solution_that_blows_up_is_refused():
    with pytest.raises(InputError, match="past day 2: a value grows"):
        geo_dengue.model(Model("bang", "", {}, {"y": 0.4}, quadratic_growth), write=False)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("as_published", [0, 1])
def test_the_delay_solver_agrees_with_jitcdde(as_published, c_compiler):
    from jitcdde import jitcdde, t, y
    from symengine import Symbol, cos, exp

    lags = (4.3, 6.1)
    mortality = 1 / 30000 if as_published else 1 / 28000
    switches = Symbol("people_on"), Symbol("mosquitoes_on")

    def people(time):
        return sum(y(i, time) for i in range(4))

    def flows(beta, first, second, lag, dying, is_on):
        pairs = beta * y(first, t - lag) * y(second, t - lag)
        if as_published:
            return pairs / people(t), pairs / people(t)
        infected = beta * y(first) * y(second) / people(t)
        onsets = is_on * exp(-dying * lag) * pairs / people(t - lag)
        return infected, onsets

    bitten, ill = flows(0.75, 0, 6, lags[0], mortality, switches[0])
    caught, ripe = flows(0.375, 4, 2, lags[1], 1 / 15, switches[1])
    wild = y(4) + y(5) + y(6)
    equations = [
        0.01 * people(t) * (1 - people(t) / 50000) - bitten + y(3) / 365 - mortality * y(0),
        bitten - ill - mortality * y(1),
        ill - (1 / 7 + 0.0044 + mortality) * y(2),
        y(2) / 7 - (1 / 365 + mortality) * y(3),
        0.15 * (2 + cos(2 * math.pi * t / 365)) * wild * (1 - wild / 15000) - caught - y(4) / 15,
        caught - ripe - y(5) / 15,
        ripe - y(6) / 15,
    ]
    solver = jitcdde(
        equations, delays=lags, max_delay=max(lags), control_pars=switches, verbose=False
    )
    solver.constant_past([30000, 0, 0, 0, 10000, 0, 1])
    solver.compile_C(simplify=False, extra_compile_args=["-O1"])
    solver.set_integration_parameters(
        rtol=1e-9, atol=1e-9, max_step=0.2, first_step=1e-3, min_step=1e-13
    )
    for begin, end in itertools.pairwise([0, *lags]):
        solver.set_parameters(float(begin >= lags[0]), 0.0)
        solver.adjust_diff(1e-6)
        solver.integrate_blindly(end, 1e-3)
    solver.set_parameters(1.0, 1.0)
    solver.adjust_diff(1e-6)
    days = np.arange(50, 3651, 50)
    theirs = np.array([solver.integrate(day) for day in days])

    model = MODELS["seasonal-delay"]
    values = {"as_published": as_published, "human_delay": lags[0], "mosquito_delay": lags[1]}
    series = solve(model, values).series
    ours = np.transpose([series[name][days] for name in list(model.states)[:7]])
    np.testing.assert_allclose(ours, theirs, rtol=1e-5, atol=1e-9)


def plain_step(states, ages, wet, p, random):
    """The automaton's rules again, for whole lattices at once, with a draw for every test."""

    def block(mask):
        padded = np.pad(mask, 1).astype(int)
        size = len(mask)
        return sum(padded[i : i + size, j : j + size] for i in range(3) for j in range(3))

    def happens(chance):
        return random.random(states[0].shape) < chance

    water, mosquito, person = states
    age = ages + 1
    cases = block(person == 3)
    carriers = block(mosquito == 3)
    risk = (1 - p.mobility) * (1 - (1 - p.transmission) ** cases) + p.mobility * (person == 3).any()
    water_rules = [
        (water == 0, happens(wet * (1 - p.laying_prevented)) & (block(mosquito > 0) > 0)),
        (happens(p.site_removal) | (water == 2) & happens(p.larvicide), 0),
        (water == 1, 1 + ((age[0] >= p.egg_days) & happens(wet))),
        (water == 2, 2 + (age[0] >= p.larva_days)),
        (water == 3, 3 + (age[0] >= p.pupa_days)),
        (water == 4, 4 * happens(wet)),
    ]
    mosquito_rules = [
        (mosquito == 0, water == 4),
        (happens(1 / p.adult_days) | (cases >= p.cases_to_spray) & happens(p.adulticide), 0),
        (mosquito == 1, 1 + happens(risk)),
        (mosquito >= 2, np.where(age[1] >= p.mosquito_incubation_days, 3, mosquito)),
    ]
    person_rules = [
        (person == 1, 1 + happens(1 - (1 - p.transmission) ** carriers)),
        (person == 2, 2 + (age[2] >= p.human_incubation_days)),
        (person >= 3, np.where(age[2] >= p.infectious_days, 4, person)),
    ]
    rules = water_rules, mosquito_rules, person_rules
    after = np.array([np.select(*map(list, zip(*each, strict=True))) for each in rules])
    return after, age * (after == states)


def test_the_automaton_has_the_statistics_of_its_plain_twin():
    controls = {"laying_prevented": 0.3, "site_removal": 0.05, "larvicide": 0.1, "adulticide": 0.3}
    p = MODELS["automaton"].values(
        controls | {"cases_to_spray": 2, "mobility": 0.02, "transmission": 0.3}
    )
    random = np.random.default_rng(0)
    states = np.array(
        [random.integers(low, high, (300, 300)) for low, high in ((0, 5), (0, 3), (1, 4))]
    )
    ours = states.astype(np.uint8)
    ages = np.zeros_like(states)
    streams = random.integers(2**64, size=20, dtype=np.uint64)
    lattices.advance(
        ours,
        np.zeros_like(ours),
        np.full(20, 0.6),
        streams,
        np.array([p], p.dtype),
        np.zeros((20, 4), int),
    )
    for _ in range(20):
        states, ages = plain_step(states, ages, 0.6, p, random)
    for mine, theirs in zip(ours, states, strict=True):
        counts = [np.bincount(each.ravel(), minlength=5) for each in (mine, theirs)]
        assert (abs(np.subtract(*counts)) <= 5 * np.sqrt(np.add(*counts))).all()


def test_a_seed_repeats_an_ensemble_and_a_larger_one_begins_with_it():
    def tallies(**values):
        return automaton.ensemble(
            MODELS["automaton"].values({"size": 30, **values}), np.full(50, 0.3)
        )

    assert np.array_equal(tallies(runs=2), tallies(runs=3)[:2])
    assert not np.array_equal(tallies(runs=2), tallies(runs=2, seed=1))
