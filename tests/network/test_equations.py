import functools
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from geo_dengue.control.belts.search import BeltProblem, choose_belt, controlled
from geo_dengue.scenarios.towns import default_keys
from geo_dengue.towns.adjoint import sensitivity
from geo_dengue.towns.ensemble import run_ensemble
from geo_dengue.towns.equations import HI, HR, HS, derivative, infected, simulate
from geo_dengue.towns.forms import ongoing_state, published_network, scaled_network, seeded_state
from geo_dengue.towns.links import Links, gravity_links, points_in_space
from geo_dengue.towns.thresholds import endemic_state, network_r0, town_r0

KEYS = default_keys()
NO_LINKS = Links(np.zeros(0, int), np.zeros(0, int), np.zeros(0))


def region(count, seed=0):
    random = np.random.default_rng(seed)
    people = random.integers(20_000, 300_000, count).astype(float)
    points = points_in_space(*random.uniform(-2, 2, (2, count)))
    links = gravity_links(people, points, 3)
    return people, links._replace(flow=links.flow / links.flow.mean() * 2000)


def scaled(people, links, r0=3.0, **keys):
    return scaled_network(people, links, KEYS.scaled.model_copy(update=keys), r0, 300)


def started(form, count=7, seed=0):
    people, links = region(count, seed)
    published = KEYS.published.model_copy(update={"carriage": 0.05})
    network = (
        scaled(people, links) if form == "scaled" else published_network(people, links, published)
    )
    return network, seeded_state(network, 50 * (np.arange(count) == 0), network.mosquitoes)


def matrix(network):
    """Return the presence matrix in full."""
    presence = network.presence
    dense = np.diag(presence.home)
    rows = np.repeat(np.arange(len(dense)), np.diff(presence.row_starts))
    dense[rows, presence.neighbour] = presence.outward
    return dense


def test_the_scaled_form_agrees_with_dense_equations_under_scipy():
    network, start = started("scaled")
    stay = matrix(network)
    people = network.people
    present = people @ stay
    np.testing.assert_allclose(stay.sum(axis=1), 1)
    turnover = 4.0849e-5
    biting = 3 * 0.1 * (0.2 + turnover) / 0.375 / 0.5 * (1 + 0.8) * (1 + 5.5 * turnover)

    def plain(day, flat):
        ms, me, mi, hs, he, hi, hr = flat.reshape(7, -1)
        caught = 0.375 * ms * (hi @ stay) / present
        bitten = (
            hs
            * (stay @ (biting * mi / present))
            * (1 + 0.8 * np.cos(2 * np.pi * (day + 285) / 365.25))
        )
        born = 0.2 * (ms + me + mi) * (1 - (ms + me + mi) / present)
        mosquitoes = born - caught - 0.1 * ms, caught - me / 8 - 0.1 * me, me / 8 - 0.1 * mi
        humans = turnover * people - bitten, bitten - he / 5.5, he / 5.5 - hi / 5, hi / 5
        return np.ravel([*mosquitoes, *(humans - turnover * np.array([hs, he, hi, hr]))])

    theirs = solve_ivp(plain, (0, 200), start.ravel(), rtol=1e-9, atol=1e-9).y[:, -1]
    np.testing.assert_allclose(simulate(network, start, [0, 200])[-1].ravel(), theirs, rtol=1e-4)


@given(st.integers(0, 1000), st.sampled_from(["scaled", "published"]))
def test_people_are_conserved_and_nothing_is_negative(seed, form):
    network, start = started(form, seed=seed)
    states = simulate(network, start, np.arange(0, 271, 10))
    assert states.min() > -1e-6
    np.testing.assert_allclose(states[:, HS:].sum(axis=1) / network.people, 1, rtol=1e-9)


def test_an_epidemics_size_follows_the_closed_form_whatever_the_towns_size():
    people = np.array([1e3, 1e5, 1e7])
    # Mosquitoes that are seldom infected make it the textbook case, z = 1 − exp(−R0 z).
    network = scaled(people, NO_LINKS, 2.0, seasonality=0, turnover=1e-12, to_mosquitoes=1e-4)
    start = seeded_state(network, 1e-6 * people, network.mosquitoes)
    np.testing.assert_allclose(town_r0(network), 2)
    np.testing.assert_allclose(simulate(network, start, [0, 3000])[-1, HR] / people, 0.796812, 1e-4)


@pytest.mark.parametrize("form", ["scaled", "published"])
def test_the_network_threshold_separates_growth_from_decline(form):
    network = started(form)[0]._replace(seasonality=0.0, carriage=0.0)
    for factor, grows in ((0.97, False), (1.03, True)):
        trial = network._replace(to_people=network.to_people * factor / network_r0(network))
        start = seeded_state(trial, 0.1, trial.mosquitoes)
        ill = simulate(trial, start, [0, 2000, 3000], 1e-9)[:, HI]
        assert (ill[2].sum() > ill[1].sum()) == grows


def test_the_endemic_state_is_at_rest():
    network = published_network(np.array([3e4, 1e5, 5e5]), NO_LINKS, KEYS.published)
    state = endemic_state(network)
    change = np.empty(state.size)
    derivative(0.0, state.ravel(), network, change)
    assert list(state[HR] > 0) == [False, True, True]
    assert abs(change).max() < 1e-10


def test_a_start_from_cases_goes_on_at_their_rate_when_r_is_one():
    people = np.full(2, 1e8)
    network = scaled(people, NO_LINKS, 1.0, seasonality=0)
    start = ongoing_state(network, np.array([10.0, 0]), np.array([500.0, 0]), 0.0)
    assert simulate(network, start, [0, 30])[-1, HR] == pytest.approx([800, 0], rel=0.005)


@pytest.mark.parametrize("over_time", [False, True])
@pytest.mark.parametrize("form", ["scaled", "published"])
def test_the_adjoint_agrees_with_finite_differences(form, over_time):
    network, start = started(form)
    weights = np.linspace(1, 2, 7)
    found = sensitivity(network, start, 90, weights, over_time=over_time)

    def slope(nudged):
        values = []
        for factor in np.exp([1e-3, -1e-3]):
            counts = infected(simulate(*nudged(factor), np.arange(91), 1e-10)) @ weights
            values.append(np.trapezoid(counts) / 90 if over_time else counts[-1])
        return (values[0] - values[1]) / 2e-3

    rates = ("to_mosquitoes", "mortality", "capacity")

    def with_rate(rate, town, factor):
        factors = dict.fromkeys(rates, 1) | {rate: factor}
        return controlled(network, start, [town], KEYS.belt.model_copy(update=factors))

    for rate in rates:
        slopes = [slope(functools.partial(with_rate, rate, town)) for town in range(7)]
        assert getattr(found, rate) == pytest.approx(slopes, abs=0.005 * np.abs(slopes).max())

    network = network._replace(carriage=0.0)
    presence = network.presence
    exports = sensitivity(network, start, 90, weights, over_time=over_time).exports

    def with_link(factor):
        scale = np.where(presence.link == 0, factor, 1)
        changed = presence._replace(
            outward=presence.outward * scale, inward=presence.inward * scale
        )
        return network._replace(presence=changed), start

    assert exports[presence.link == 0].sum() == pytest.approx(slope(with_link), rel=0.01)


def test_one_case_starts_an_outbreak_as_often_as_branching_theory_says():
    people = np.full(400, 20_000.0)
    network = scaled(people, NO_LINKS, 2.5, seasonality=0)
    start = seeded_state(network, 1, network.mosquitoes)
    runs = run_ensemble(network, start, [0, 400], 0.005 * people, runs=10, seed=3)
    assert np.mean(~np.isnan(runs.onsets)) == pytest.approx(1 - 1 / 2.5, abs=0.03)
    assert (runs.removed == runs.removed.round()).all()


@pytest.mark.parametrize("form", ["scaled", "published"])
def test_a_large_ensemble_follows_the_equations_and_repeats_with_its_seed(form):
    network, _ = started(form)
    start = seeded_state(network, 500, network.mosquitoes)
    threshold = 0.01 * network.people
    first, again, other = (
        run_ensemble(network, start, [0, 120], threshold, 8, s) for s in (1, 1, 2)
    )
    expected = simulate(network, start, [0, 120])[-1, HR]
    assert first.removed[:, -1].mean(axis=0) == pytest.approx(expected, rel=0.06)
    assert np.array_equal(first.removed, again.removed)
    assert not np.array_equal(first.removed, other.removed)


def test_gravity_keeps_each_towns_strongest_pulls():
    random = np.random.default_rng(1)
    people = random.lognormal(10, 1.2, 60)
    places = random.uniform(-3, 3, (2, 60))
    points = points_in_space(*places)
    pull = people / (np.linalg.norm(points[:, None] - points, axis=2) + 5) ** 2 * (1 - np.eye(60))
    expected = {tuple(sorted((i, j))) for i in range(60) for j in np.argsort(-pull[i])[:4]}
    first, second, flow = gravity_links(people, points, 4)
    assert set(zip(first, second, strict=True)) == expected
    np.testing.assert_allclose(flow, people[first] * pull[first, second])


@pytest.mark.parametrize("by_money", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_chosen_belt_is_within_two_percent_of_the_best(seed, by_money):
    network, start = started("scaled", 9, seed)
    costs = network.people if by_money else np.ones(9)
    budget = 0.3 * costs.sum() if by_money else 3
    problem = BeltProblem(network, start, KEYS.belt, 250, np.arange(9) > 3 * seed, costs, budget)
    belt = choose_belt(problem, [], lambda _: None)
    every = (frozenset(c) for size in range(8) for c in itertools.combinations(range(9), size))
    assert problem.left(belt) >= 0
    assert problem.outcome(belt) < 1.02 * min(
        problem.outcome(b) for b in every if problem.left(b) >= 0
    )


def test_in_a_large_network_the_shortlist_finds_the_best_single_town():
    network, start = started("scaled", 120)
    problem = BeltProblem(network, start, KEYS.belt, 200, np.ones(120), np.ones(120), 1)
    best = min((frozenset([town]) for town in range(120)), key=problem.outcome)
    assert choose_belt(problem, [], lambda _: None) == best
