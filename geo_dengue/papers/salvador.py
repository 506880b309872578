"""This module checks Santos and Pinho (2010).

Their data exist only as figures, so a made-up year stands in. f is the rain over its scale.
"""

import functools

import numpy as np
from scipy.optimize import brentq, least_squares

from geo_dengue.base.arrays import Floats
from geo_dengue.export.plots import LATTICE_COLOURS, Picture, Plot, over
from geo_dengue.models import automaton, salvador
from geo_dengue.models.automaton import AUTOMATON, OUTBREAK
from geo_dengue.models.running import solve, starting_state
from geo_dengue.models.salvador import SALVADOR
from geo_dengue.models.shape import Table, Values
from geo_dengue.papers.checks import Chart, Check, Claim, Findings, numbers_from_answers, printed

_RAIN_SCALE = 373.0  # mm a week at f = 1
_PAPER_CONTROLS = ("laying_prevented", "site_removal", "adulticide")
_CRITICAL = "critical_laying_prevented critical_adulticide critical_site_removal"
_WASH_OUT = "the printed formula ignores wash-out"
_formula_check = functools.partial(Check, rel=1e-5)
_run_check = functools.partial(Check, rel=1e-3)


def _values_at(wet: float, **settings: float) -> Values:
    """Return the parameters at the constant relative rain ``wet``."""
    return SALVADOR.values({"rain": wet * _RAIN_SCALE, **settings})


def _thresholds(names: str, wet: float, **settings: float) -> list[float]:
    """Return the thresholds ``names`` at the constant relative rain ``wet``."""
    return numbers_from_answers(SALVADOR.thresholds(_values_at(wet, **settings)), names)


def _adults_at_rest(wet: float, **settings: float) -> float:
    """Return M* at the constant relative rain ``wet``."""
    return salvador.mosquitoes_at_rest(_values_at(wet, **settings))[3]


def _least_removal(**other_control: float) -> float:
    """Return the least site removal that eliminates mosquitoes at f = 0.1, per day."""
    return _thresholds("critical_site_removal", 0.1, **other_control)[0]


def _run_year(**settings: float) -> Table:
    """Return a daily run of the equations, in the made-up year unless the rain is set."""
    return solve(SALVADOR, settings).series


def _closed_form_findings() -> Findings:
    """Check the equilibria and critical controls under constant rain."""
    rain = salvador.stand_in_rain(np.array([0, 101.5, 200])) / _RAIN_SCALE
    yield _formula_check(
        "The made-up year: total mm; f on days 0, 101.5, 200",
        [salvador.STAND_IN_RAIN.sum(), *rain],
        "1993.264 0.03784639 1.000000 0.09030944",
    )
    least, most = np.divide(_thresholds("least_rain most_rain", 0.1), _RAIN_SCALE)
    yield _formula_check(
        "Least f that sustains mosquitoes",
        least,
        "0.01622850",
        Claim(
            "1 / (τvm Δ)",
            lambda f: np.isclose(f * _values_at(0).adult_days * _values_at(0).laying, 1),
        ),
    )
    yield _formula_check(
        "f at which wash-out begins, and eliminates them",
        [_values_at(0).wash_out_rain / _RAIN_SCALE, most],
        "0.1762198 0.4828762",
    )
    yield _formula_check(
        "f = 0.1: Q, M*",
        _thresholds("Q adults_at_rest", 0.1),
        "6.162000 190.1613",
        printed("190.161 by its formula", of=[1]),
    )
    yield _formula_check(
        "f = 0.1: O*, L*, P*",
        salvador.mosquitoes_at_rest(_values_at(0.1))[:3],
        "2068.632 276.2683 120.7829",
    )
    yield _formula_check(
        "f = 0.3: Q, M*",
        _thresholds("Q adults_at_rest", 0.3),
        "2.079489 117.8385",
        printed("214.720 by its formula", _WASH_OUT, of=[1]),
    )
    yield _formula_check(
        "f = 1: Q, M*",
        _thresholds("Q adults_at_rest", 1),
        "0.4201192 0",
        printed("223.316 by its formula", _WASH_OUT, of=[1]),
    )
    prevention, adulticide, removal = _thresholds(_CRITICAL, 0.1)
    yield _formula_check(
        "f = 0.1: least laying prevented, and adulticide",
        [prevention, adulticide],
        "0.8377150 0.1985385",
        printed("0.837715, 0.198538"),
    )
    yield _formula_check(
        "f = 0.1: least site removal",
        removal,
        "0.06176338",
        printed("0.433948 by its formula", "that keeps only the cubic term"),
    )
    yield _formula_check(
        "f = 0.3: the same three",
        _thresholds(_CRITICAL, 0.3),
        "0.5191125 0.04151879 0.08624795",
        printed("0.9459, 0.6725, 0.6259", _WASH_OUT),
    )

    yield _formula_check(
        "Least removal beside adulticide 0.1; beside laying prevented 0.5",
        [_least_removal(adulticide=0.1), _least_removal(laying_prevented=0.5)],
        "0.01189626 0.03049387",
    )

    def lead_of_removal(wet: float) -> float:
        _, adulticide, removal = _thresholds(_CRITICAL, wet)
        return adulticide - removal

    level = brentq(lead_of_removal, 0.1, 0.4)
    leads = [lead_of_removal(f) > 0 for f in (0.1, 0.3)]
    yield Check(
        "f below which removal needs less than adulticide",
        level,
        "0.224",
        Claim(
            "it depends on f",
            lambda _: [leads[0] != leads[1], leads[1]],
            "the exact root reverses the printed order",
        ),
        within=0.001,
    )
    yield _formula_check(
        "R0 at f = 0.1 for ρ = 1e-5, 5.057e-5, 1",
        [_thresholds("R0", 0.1, encounter=rho)[0] for rho in (1e-5, 5.057e-5, 1)],
        "2.587777 66.17788 2.587777e10",
        Claim("no ρ in the equations", lambda *r0: r0[-1] < 100, "as printed, R0 is 26 billion"),
    )


def _bifurcation_chart() -> Chart:
    """Return the adults at rest and the least controls, against rain and against effort."""
    rains = np.linspace(0.001, 0.55, 150)
    efforts = np.linspace(0, 1, 150)
    adults_by_rain = {"": [_adults_at_rest(wet) for wet in rains]}
    adults_by_effort = {}
    for name in salvador.CONTROLS:
        adults_by_effort[name] = [_adults_at_rest(0.1, **{name: effort}) for effort in efforts]
    labels = [name.removeprefix("critical_") for name in _CRITICAL.split()]
    critical = np.transpose([_thresholds(_CRITICAL, wet) for wet in rains])
    least_efforts = dict(zip(labels, critical, strict=True))
    least_removals = {}
    for name in ("laying_prevented", "adulticide"):
        least_removals[name] = [_least_removal(**{name: effort}) for effort in efforts]
    return Chart(
        "Bifurcation diagrams, and combined strategies.",
        [
            over("Adults at rest", "f", rains, adults_by_rain),
            over("Adults at rest, f = 0.1", "effort", efforts, adults_by_effort),
            over("The least effort that eliminates them", "f", rains, least_efforts),
            over(
                "The least site removal beside another control, f = 0.1",
                "its effort",
                efforts,
                least_removals,
            ),
        ],
    )


def _year_findings() -> Findings:
    """Check runs of the equations, and their sensitivity to each control."""
    first_rain = salvador.stand_in_rain(np.zeros(1))[0]
    start = starting_state(SALVADOR, _values_at(first_rain / _RAIN_SCALE), {})
    yield _formula_check("The start: O, L, P, MS", start[:4], "1410.509 71.29318 31.16896 129.6626")
    colony = _run_year(
        rain=0.1 * _RAIN_SCALE, eggs=0, larvae=0, pupae=0, susceptible_mosquitoes=1, infectious=0
    )
    yield Check(
        "From one adult at f = 0.1: days 100 and 200",
        colony["adults"][[100, 200]],
        "9.321906 115.5042",
        rel=1e-4,
    )
    base = _run_year()
    yield _run_check(
        "Day 182: O, MS, HI, cases",
        [base[n][182] for n in ("eggs", "susceptible_mosquitoes", "infectious", "cases")],
        "1864.01 195.334 6.93434 56.9474",
    )
    yield _run_check(
        "Day 364: MI, HI, cases, and the last week's",
        [base[n][364] for n in ("infectious_mosquitoes", "infectious", "cases", "weekly_cases")],
        "3.90005 320.089 3570.25 416.97",
    )
    with_epsilon = _run_year(encounter=5.057e-5)
    weeks = with_epsilon["weekly_cases"][::7]
    yield _run_check(
        "With ρ the paper's undefined ε: peak weekly cases, their week, the year's",
        [weeks.max(), weeks.argmax(), with_epsilon["cases"][-1]],
        "68902 14 1693037",
        printed(
            "846 at the peak",
            "ε may not be ρ, and the rain is not 1995's; the fit cannot be redone",
        ),
    )
    p = _values_at(0)
    by_formula = p.capacity * (1 - _RAIN_SCALE / (p.adult_days * p.laying * base["rain"]))
    gaps = 100 * abs(base["adults"] / by_formula - 1)
    yield Check(
        "% between M(t) and the printed M*(f(t)): median, worst",
        [np.median(gaps), gaps.max()],
        "13 33",
        Claim("they agree", lambda *gaps: np.less(gaps, 5), "mosquitoes lag the rain by weeks"),
        within=1,
    )
    yield _run_check(
        "Cases left by 0.01 of laying prevented, removal, adulticide",
        [_run_year(**{c: 0.01})["cases"][-1] / base["cases"][-1] for c in _PAPER_CONTROLS],
        "0.97832 0.31142 0.05761",
        Claim("adulticide does most", lambda *left: np.argmin(left) == 2),
    )
    averted = {}
    for name in _PAPER_CONTROLS:
        controlled = _run_year(**{name: 1e-4})
        averted[name] = (base["weekly_cases"] - controlled["weekly_cases"])[7::7] / 1e-4
    yield Check(
        "Their sensitivity, summed over the year",
        [each.sum() for each in averted.values()],
        "7761 4.014e5 1.032e6",
        Claim("largest for adulticide", lambda *sums: np.argmax(sums) == 2),
        rel=0.01,
    )

    def misfit(factor: Floats) -> Floats:
        return (_run_year(encounter=1e-5 * factor[0])["weekly_cases"] - base["weekly_cases"])[::7]

    fit = least_squares(misfit, [2.0], diff_step=[1e-4])
    yield _run_check(
        "ρ recovered from its own cases, starting at twice it", 1e-5 * fit.x[0], "1.000e-5"
    )
    efforts = np.geomspace(1e-3, 1, 30)
    yearly = {}
    for name in _PAPER_CONTROLS:
        cases = [_run_year(**{name: effort})["cases"][-1] for effort in efforts]
        yearly[name] = np.maximum(cases, 1e-3)  # for a logarithmic axis
    yield Chart(
        "The ODE in the made-up year, which is not 1995.",
        [
            over(
                "Adults",
                "days",
                base["day"],
                {"simulated": base["adults"], "printed M*(f(t))": by_formula},
            ),
            over("The year's cases", "log₁₀ effort", np.log10(efforts), yearly, log=True),
            over("Weekly cases averted for a unit of control", "week", np.arange(1, 53), averted),
        ],
    )


def _automaton_tallies(**settings: float) -> Floats:
    """Return a year of the automaton, shaped (runs, days, tallies)."""
    values = AUTOMATON.values(settings)
    forcing = {} if "rain" in settings else AUTOMATON.forcing
    return np.asarray(automaton.ensemble(values, automaton.relative_rain(values, 364, forcing)))


def _small_town_cases(**control: float) -> Floats:
    """Return the new cases on a small lattice under steady rain, shaped (runs, days)."""
    tallies = _automaton_tallies(
        size=65, rain=0.2 * _RAIN_SCALE, mobility=1e-3, first_case_day=0, runs=60, **control
    )
    return tallies[..., 0]


def _mean_cases(**control: float) -> float:
    """Return the small town's cases in a year, averaged over the runs."""
    return float(_small_town_cases(**control).sum(axis=1).mean())


def _peak_claim(peak: int, why: str) -> Claim:
    """Return the claim of a weekly ``peak``, which was in another year's rain.

    It holds within a quarter, and partly within a factor of two.
    """
    return Claim(str(peak), lambda ours: abs(np.log(ours / peak)) < np.log([1.25, 2]), why)


def _automaton_findings() -> Findings:
    """Check the automaton's mosquitoes, outbreaks and controls."""
    yield Check(
        "People for each site",
        AUTOMATON.thresholds(AUTOMATON.values({}))["people_per_site"],
        "50.22",
        printed("50"),
        within=0.01,
    )
    shares = []
    for wet in (0.05, 0.1, 0.2, 1):
        adults = _automaton_tallies(rain=wet * _RAIN_SCALE, runs=2)[..., 1]
        shares.append(adults[:, -100:].mean() / 214**2)
    yield Check(
        "Automaton: share of sites with an adult at f = 0.05, 0.1, 0.2, 1",
        shares,
        "0.105 0.198 0.287 0.875",
        within=0.005,
    )
    base = _small_town_cases()
    yield Check("Days to the earliest secondary case", base.any(axis=0).argmax(), "14")
    curves = {}
    why = "the rules are a reconstruction, and the rain is made up"
    for mobility, runs, expected, within, claim in (
        (0, 30, "30", 10, _peak_claim(17, why)),
        (1e-5, 30, "64", 25, _peak_claim(17, why)),
        (
            0.02,
            8,
            "7800",
            600,
            _peak_claim(1867, "far higher with mobility, but not by that factor"),
        ),
    ):
        daily = _automaton_tallies(mobility=mobility, runs=runs)[..., 0]
        weekly = daily.reshape(runs, -1, 7).sum(axis=2)
        outbreaks = weekly[weekly.sum(axis=1) >= OUTBREAK]
        curves[f"mobility {mobility:g}"] = np.maximum(outbreaks.mean(axis=0), 0.1)
        yield Check(
            f"Mean weekly peak of outbreaks, mobility {mobility:g}",
            outbreaks.max(axis=1).mean(),
            expected,
            claim,
            within=within,
        )

    yield Check(
        "Mean cases: no control; laying prevented 0.5, 0.9",
        [_mean_cases(laying_prevented=e) for e in (0, 0.5, 0.9)],
        "3700 3800 245",
        Claim(
            "it matters only near 1",
            lambda none, half, most: [half > 0.8 * none, most < 0.2 * none],
        ),
        within=np.array([800, 800, 120]),
    )
    yield Check(
        "Removal 0.05, 0.1; adulticide 0.05, 0.1",
        [_mean_cases(**{c: e}) for c in _PAPER_CONTROLS[1:] for e in (0.05, 0.1)],
        "2100 140 2100 240",
        Claim(
            "adulticide acts earlier",
            lambda *left: np.less(left[2:], 0.75 * np.array(left[:2])),
            "about equal under these rules",
        ),
        within=np.array([600, 70, 600, 120]),
    )
    triggers = (0, 1, 2, 3, 4, 8)
    sprayed = [_mean_cases(adulticide=0.5, cases_to_spray=count) for count in triggers]
    yield Check(
        "Spraying only near 0, 1, 2, 3, 4, 8 cases",
        sprayed,
        "0 950 1700 3200 3500 3700",
        Claim(
            "the effect is lost at about 3",
            lambda *left: [left[1] < left[-1] / 2, left[3] > 0.75 * left[-1]],
        ),
        within=np.array([5, 250, 500, 800, 800, 800]),
    )
    yield Chart(
        "The automaton, whose rules are a reconstruction.",
        [
            over("Weekly cases in outbreaks", "week", np.arange(1, 53), curves, log=True),
            Plot(
                "Cases with adulticide 0.5",
                "cases nearby before spraying",
                {"": (triggers, sprayed)},
                marks="o",
            ),
        ],
    )


def _outbreak_chart() -> Chart:
    """Return the three lattices in three weeks of a typical outbreak."""
    make_frames = solve(AUTOMATON, {"size": 120, "mobility": 1e-3}).frames
    assert make_frames
    frames = make_frames()
    panels = []
    for lattice, name in enumerate(("Aquatic", "Mosquitoes", "People")):
        for week in (22, 28, 34):
            title = f"{name}, week {week}"
            panels.append(Picture(title, frames[week, lattice], LATTICE_COLOURS[lattice]))
    return Chart(
        "An outbreak with mobility 0.001. Green: eggs, susceptible. Grey: larvae, pupae, "
        "incubating. Red: breeders, infectious. Blue: empty, removed.",
        panels,
    )


def findings() -> Findings:
    """Yield this work's checks and charts, in the order of the report."""
    yield from _closed_form_findings()
    yield _bifurcation_chart()
    yield from _year_findings()
    yield from _automaton_findings()
    yield _outbreak_chart()
