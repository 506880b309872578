"""A run's results in plain sentences."""

from typing import Any

import numpy as np

from geo_dengue.export.city.run import CityRun, Outcome, time_mean
from geo_dengue.language import Language

_HARDLY_ANY = 2.0  # percent
_ALIKE = 0.05
_DAYS_LISTED = 6


def strategy_label(outcome: Outcome, language: Language) -> str:
    """Shipped names are translated; the user's own are shown as typed."""
    return language.section("strategies").get(outcome.name, outcome.name)


def credit(run: CityRun, language: Language) -> str:
    return language("page.schematic_credit" if run.is_schematic else "page.osm_credit")


def _percent(change: float, language: Language) -> str:
    return language.number(change, 0 if abs(change) >= 10 else 1) + "%"


def _about_control(run: CityRun, language: Language) -> list[str]:
    adults = run.baseline.totals["adults"]
    if not run.ranked:
        if run.is_established or adults.max() <= 2 * adults[0]:
            change = _percent(100 * (adults[-1] / adults[0] - 1) if adults[0] else 0, language)
            return [language("city.answer_steady", change=change)]
        return [language("city.answer_spread", day=int(np.argmax(adults >= adults.max() / 2)))]

    def values(outcome: Outcome) -> dict[str, str]:
        fall = _percent(-outcome.mean_change(run.baseline), language)
        return {"strategy": strategy_label(outcome, language), "fall": fall}

    if -run.best.mean_change(run.baseline) < _HARDLY_ANY:
        return [language("city.answer_little", **values(run.best))]
    key = "city.answer_best" if len(run.ranked) > 1 else "city.answer_only"
    runners_up = [language("city.answer_next", **values(outcome)) for outcome in run.ranked[1:2]]
    return [language(key, **values(run.best)), *runners_up]


def _about_blocks(run: CityRun, language: Language) -> list[str]:
    means = time_mean(run.baseline.block_adults)
    if np.count_nonzero(means > 0) < 2:
        return []
    if np.nanmedian(means) > (1 - _ALIKE) * np.nanmax(means):
        return [language("city.answer_alike")]
    worst = run.layers["blocks"].iloc[np.nanargmax(means)]
    name = worst["name"] or language("script.block", id=worst["block_id"])
    return [language("city.answer_block", block=name)]


def answer(run: CityRun, language: Language) -> list[str]:
    """What was simulated; the main finding; and the rest."""
    hectares = float(run.layers["area"].area.sum() - run.layers["sea"].area.sum()) / 1e4
    simulated = language(
        "city.answer_established" if run.is_established else "city.answer_invasion",
        days=language("page.days", count=run.days),
        hectares=round(hectares, 1 if hectares < 10 else 0),
    )
    finding, *rest = _about_control(run, language)
    rest += _about_blocks(run, language)
    return [simulated, finding, *([" ".join(rest)] if rest else [])]


def describe_treatment(treatment: dict[str, Any], language: Language) -> str:
    """Such as "Fogging on 4.5 km of streets, on days 0, 7, 14"."""
    if treatment["street_km"]:
        place = language("city.on_streets", km=round(treatment["street_km"], 1))
        if names := treatment["streets"]:
            place += f" ({', '.join(names[:3])}{', …' if names[3:] else ''})"
    else:
        place = language("city.on_ground", hectares=round(treatment["hectares"], 1))
    if (days := treatment["days"]) is None:
        when = language("city.continuous")
    elif 0 < len(days) <= _DAYS_LISTED:
        when = language("city.on_days", count=len(days), days=", ".join(map(language.number, days)))
    else:
        when = language("city.applications", count=len(days))
    shut = [language("city.houses_shut")] if treatment["houses_shut"] else []
    return ", ".join([f"{language('city.' + treatment['kind'])} {place}", when, *shut])


def comparison_figures(run: CityRun, outcome: Outcome, language: Language) -> list[str]:
    """The mean and final change in adults, the dose and the cost."""
    dose = outcome.total("dose")
    return [
        _percent(outcome.mean_change(run.baseline), language),
        _percent(outcome.final_change(run.baseline), language),
        language.number(dose, 0 if dose >= 10 else 1) if dose else "–",
        f"{run.currency} {language.number(outcome.total('cost'), 0)}",
    ]
