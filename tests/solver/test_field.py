"""These tests check the field reactions against equations with each kind of mosquito apart."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from geo_dengue.solver.engine import Engine
from geo_dengue.solver.field import DengueRates, FieldAedes, ReleaseRates
from geo_dengue.solver.stencil import Medium

WILD = FieldAedes(0.1, 3.7, adult_mortality=0.1, aquatic_mortality=0.01, crowding=0.08)
RELEASES = ReleaseRates(0.9, 0.2, 0.1, blocking=0.7, competitiveness=0.4, sterile_mortality=0.25)
DENGUE = DengueRates(0.15, 0.16, ripening=0.12, falling_ill=0.18, recovering=0.2, away=0.3)
SETTING = {"adulticide": 0.03, "larvicide": 0.05, "laying": 0.8, "aquatic_crowding": 1.3}
PEOPLE = {"closeness": 1 / 130, "fed": 100 / 130, "ill_elsewhere": 0.01, "bites_elsewhere": 0.02}


def flat(shape, cell_size, reaction, diffusion=453.0, dtype="f8", support=1.0):
    land = np.ones(shape, bool)
    medium = Medium(cell_size, support * land, np.full((2, *shape), diffusion), land, ~land)
    return Engine(medium, reaction, {"calm": np.zeros((2, *shape))}, per_capita=True, dtype=dtype)


def plain_rates(_, state, with_dengue):
    ws, we, wi, cs, ce, ci, sterile, wild_young, carrier_young, s, e, ill, _ = state
    wild = ws + we + wi
    carriers = cs + ce + ci
    males = wild + carriers + 0.4 * sterile
    eggs = 3.7 * 0.8 / (1 + 0.08 * 1.3 * (wild_young + carrier_young))
    catching = with_dengue * 0.15 * (0.7 * ill + 0.3 * 100 * 0.01) / 130
    force = with_dengue * 0.16 * (0.7 * (wi + 0.3 * ci) / 130 + 0.3 * 0.02)
    wild_death = 0.13
    carrier_death = 0.1 / 0.9 + 0.03
    return [
        0.1 * wild_young - (catching + wild_death) * ws,
        catching * ws - (0.12 + wild_death) * we,
        0.12 * we - wild_death * wi,
        0.1 * carrier_young - (catching + carrier_death) * cs,
        catching * cs - (0.12 + carrier_death) * ce,
        0.12 * ce - carrier_death * ci,
        -0.28 * sterile,
        eggs * wild * (wild + 0.1 * carriers) / males - 0.16 * wild_young,
        eggs * 0.8 * carriers * (wild + carriers) / males - 0.16 * carrier_young,
        -force * s,
        force * s - 0.18 * e,
        0.18 * e - 0.2 * ill,
        force * s,
    ]


def as_fields(state):
    ws, we, wi, cs, ce, ci, sterile, wild_young, carrier_young, *people = state
    return {
        "adults": ws + we + wi + cs + ce + ci,
        "carriers": cs + ce + ci,
        "sterile_males": sterile,
        "incubating": we,
        "infectious": wi,
        "carrier_incubating": ce,
        "carrier_infectious": ci,
        "aquatic": wild_young + carrier_young,
        "carrier_aquatic": carrier_young,
    } | dict(zip(["susceptible", "exposed", "ill", "infected"], people, strict=True))


@pytest.mark.parametrize("dengue", [None, DENGUE], ids=["", "dengue"])
@pytest.mark.parametrize("releases", [None, RELEASES], ids=["wild", "releases"])
def test_uniform_fields_follow_the_ode_and_the_ledger_closes(releases, dengue):
    reaction = replace(WILD, releases=releases, dengue=dengue)
    released = bool(releases)
    first = [300, 2, 1, 200 * released, 0, 0, 2000 * released, 350, 0, 70, 0, 1, 0]
    options = {"t_eval": range(0, 31, 5), "args": [bool(dengue)], "rtol": 1e-11, "atol": 1e-11}
    exact = as_fields(solve_ivp(plain_rates, (0, 30), first, **options).y)
    with flat((3, 20), 5.0, reaction, diffusion=453 * 0.6, support=0.6) as engine:
        engine.start([as_fields(first)[field] for field in reaction.fields])
        engine.set(**SETTING, **(PEOPLE if dengue else {}))
        for moment in range(1, 7):
            engine.advance(5, "calm")
            for field in reaction.fields:
                error = abs(engine.density(field) - exact[field][moment]).max()
                assert error <= 1e-4 * exact[field].max(), field
        engine.release("adults", np.full((3, 20), 50.0))
        ledger = engine.ledger()
    assert ledger["released"] == pytest.approx(50 * 0.15)
    assert abs(ledger["residual"]) < 1e-10 * ledger["born"]


def test_the_equilibrium_is_at_rest():
    adults, aquatic = WILD.equilibrium(0.5)
    values = {**WILD.parameters, **WILD.coefficients, "laying": 0.5}
    rates = WILD.rates(SimpleNamespace(adults=adults, aquatic=aquatic, **values))
    assert adults > 100
    assert (rates["adults"], rates["aquatic"]) == pytest.approx((0, 0), abs=1e-12)


@pytest.mark.parametrize(("number", "grows"), [(0.9, False), (1.1, True)])
def test_dengue_grows_where_the_reproduction_number_exceeds_one(number, grows):
    reaction = replace(WILD, dengue=replace(DENGUE, away=0.0))
    adults, aquatic = reaction.equilibrium()
    each = reaction.reproduction(SimpleNamespace(adults=adults, closeness=0.01, susceptible=1))
    with flat((1, 1), 100.0, reaction) as engine:
        engine.start([adults, 0, 0, aquatic, number / each, 0, 1e-6, 0])
        engine.set(closeness=0.01)
        engine.advance(80, "calm")
        earlier = engine.total("ill")
        engine.advance(20, "calm")
        assert (engine.total("ill") > earlier) == grows


def with_carriers(engine, share):
    adults, aquatic = WILD.equilibrium()
    engine.start([adults, adults * share, 0, aquatic, aquatic * share])
    return lambda: engine.density("carriers") / engine.density("adults")


def test_a_wolbachia_front_moves_at_the_speed_of_its_bistable_limit():
    """With weak effects, p_t = D′ p_xx + (s_h/T) p (1 − p)(p − p̂), whose front has the speed
    √(2 D′ s_h/T)·(½ − p̂). T is a generation, and D′ is D times the share of it on the wing."""
    weak = replace(RELEASES, incompatibility=0.08, fecundity_cost=0.02, lifespan_cost=0.0)
    generation = 1 / 0.1 + 1 / 0.11
    speed = np.sqrt(2 * 453 * 10 / generation * 0.08 / generation) * (0.5 - 0.02 / 0.08)
    with flat((1, 120), 80.0, replace(WILD, releases=weak)) as engine:
        share = with_carriers(engine, 1 / (1 + np.exp((np.arange(120) - 40) / 4)))
        engine.advance(800, "calm")
        earlier = 80 * share().sum()
        engine.advance(800, "calm")
        assert (80 * share().sum() - earlier) / 800 == pytest.approx(speed, rel=0.1)


@pytest.mark.parametrize(("radius", "spreads"), [(60, False), (600, True)])
def test_a_release_below_the_critical_size_dies_out(radius, spreads):
    distance = 40 * np.hypot(*np.indices((40, 40)) + 0.5)  # a quarter of the plane
    with flat((40, 40), 40.0, replace(WILD, releases=RELEASES)) as engine:
        share = with_carriers(engine, 0.8 * (distance < radius))
        first = share().sum()
        engine.advance(500, "calm")
        assert share().sum() > 1.5 * first if spreads else share().sum() < 0.01 * first
