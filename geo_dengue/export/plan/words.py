"""This module puts a plan into plain sentences."""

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
    """Return the row's ``date`` in words, or the number of its ``day`` if it has no date."""
    if isinstance(row.date, str):
        return language.date(datetime.date.fromisoformat(row.date))
    return language("script.day", day=row.day)


def shift_label(shift: Any, language: Language) -> str:
    """Return a shift's heading: its number, day, starting hour and truck."""
    when = day_label(shift, language)
    return language("plan.shift", number=shift.shift, day=when, hour=shift.start, truck=shift.truck)


def street_label(name: str, language: Language) -> str:
    """Return a street's name, or the words for a street that has none."""
    return name or language("plan.unnamed")


def shift_figures(shift: Any, language: Language) -> dict[str, str]:
    """Return a shift's kilometres, litres and minutes as text, by their labels."""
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
    """Return a line for each kind of work, however many outings it has."""
    lines = []
    for kind, measure in (("fogging", "street_km"), ("larvicide", "hectares")):
        amounts = [each[measure] for each in outcome.treatments if each["kind"] == kind]
        if amounts:
            total = round(sum(amounts), 1)
            lines.append(language(f"plan.{kind}", amount=total, count=len(amounts)))
    return lines


def gain_sentence(gain: Gain, language: Language) -> str:
    """Say how the plan compares with its best rival, and whether that one is as good."""
    figures = {key: language.number(getattr(gain, key), 2) for key in ("median", "low", "high")}
    sentence = language("plan.answer_gain", rival=language(f"strategies.{gain.rival}"), **figures)
    return f"{sentence} {language('plan.as_good')}" if gain.is_slight else sentence


def _about_work(run: WrittenRun, schedule: Schedule, language: Language) -> list[str]:
    """Return sentences on the work that is planned, and any warnings about its worth."""
    planned = run.outcomes[1]
    sentences = [f"{line}." for line in describe_strategy(planned, language)]
    if schedule.fogged_km:
        idle = words.percent(100 * schedule.idle_share, language)
        sentences.append(language("plan.answer_idle", idle=idle))
    for notice in run.notices:
        if notice.key in ("budget_unspent", "plan_loses"):
            sentences.append(notice.text(language))
    return sentences


def answer(run: WrittenRun, schedule: Schedule, language: Language) -> list[str]:
    """Return the opening paragraphs: what was simulated, what the plan achieves, and the rest."""
    simulated = words.what_was_simulated(run, language)
    planned = run.outcomes[1]
    if not planned.treatments:
        reasons = [
            notice.text(language)
            for notice in run.notices
            if notice.key.startswith(("budget_", "plan_"))
        ]
        return [simulated, language("plan.answer_nothing"), *reasons]

    averted = run.averted(planned)
    key = "plan.answer_little" if averted < _LITTLE else "plan.answer"
    fall = words.percent(averted, language)
    finding = language(key, fall=fall, what=language(f"city.fewer_{run.measure}"))
    gains = [gain_sentence(schedule.gain, language)] if schedule.gain else []
    topics = [
        _about_work(run, schedule, language),
        gains,
        words.about_dengue(run, language),
        words.about_ranking(run, language),
    ]
    paragraphs = [" ".join(sentences) for sentences in topics if sentences]
    return [simulated, finding, *paragraphs]
