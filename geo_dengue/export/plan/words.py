"""A plan in plain sentences."""

import datetime
from typing import Any

from geo_dengue.control.gain import Gain
from geo_dengue.control.trucks.schedule import Schedule
from geo_dengue.export.city import words
from geo_dengue.export.city.run import WrittenRun
from geo_dengue.language.wording import Language
from geo_dengue.neighbourhood.run import Outcome

_LITTLE = 5.0  # percent


def day_label(row: Any, language: Language) -> str:
    """For a row with a ``day``, and perhaps a ``date``."""
    if isinstance(row.date, str):
        return language.date(datetime.date.fromisoformat(row.date))
    return language("script.day", day=row.day)


def shift_label(shift: Any, language: Language) -> str:
    when = day_label(shift, language)
    return language("plan.shift", number=shift.shift, day=when, hour=shift.start, truck=shift.truck)


def street_label(name: str, language: Language) -> str:
    return name or language("plan.unnamed")


def shift_figures(shift: Any, language: Language) -> dict[str, str]:
    return {
        language("plan.fogged_km"): language.number(shift.fogged_km, 1),
        language("plan.idle_km"): language.number(shift.idle_km, 1),
        language("plan.litres"): language.number(shift.litres, 1),
        language("plan.minutes"): language.number(60 * shift.hours, 0),
    }


def caution(run: WrittenRun, language: Language) -> str:
    """Return the warning that the route is on a map with no traffic rules, if it is."""
    return " ".join(each.text(language) for each in run.notices if each.key == "route_unchecked")


def describe_strategy(outcome: Outcome, language: Language) -> list[str]:
    """A line for each kind of work, however many outings it has."""
    lines = []
    for kind, measure in (("fogging", "street_km"), ("larvicide", "hectares")):
        if amounts := [each[measure] for each in outcome.treatments if each["kind"] == kind]:
            lines.append(
                language(f"plan.{kind}", amount=round(sum(amounts), 1), count=len(amounts))
            )
    return lines


def gain_sentence(gain: Gain, language: Language) -> str:
    figures = {key: language.number(getattr(gain, key), 2) for key in ("median", "low", "high")}
    sentence = language("plan.answer_gain", rival=language(f"strategies.{gain.rival}"), **figures)
    return f"{sentence} {language('plan.as_good')}" if gain.is_slight else sentence


def answer(run: WrittenRun, schedule: Schedule, language: Language) -> list[str]:
    simulated, planned = words.what_was_simulated(run, language), run.outcomes[1]
    if not planned.treatments:
        reasons = [n.text(language) for n in run.notices if n.key.startswith(("budget_", "plan_"))]
        return [simulated, language("plan.answer_nothing"), *reasons]
    fall, what = words.percent(run.averted(planned), language), f"city.fewer_{run.measure}"
    key = "plan.answer_little" if run.averted(planned) < _LITTLE else "plan.answer"
    gains = [gain_sentence(schedule.gain, language)] if schedule.gain else []
    idle = words.percent(100 * schedule.idle_share, language)
    work = [f"{line}." for line in describe_strategy(planned, language)]
    work += [language("plan.answer_idle", idle=idle)] if schedule.fogged_km else []
    work += [n.text(language) for n in run.notices if n.key in ("budget_unspent", "plan_loses")]
    paragraphs = work, gains, words.about_dengue(run, language), words.about_ranking(run, language)
    finding = language(key, fall=fall, what=language(what))
    return [simulated, finding, *(" ".join(each) for each in paragraphs if each)]
