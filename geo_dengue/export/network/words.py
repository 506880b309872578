"""This module puts a network run's results into plain sentences."""

import numpy as np

from geo_dengue.brazil.town_names import STATES, state_code
from geo_dengue.language.wording import Language
from geo_dengue.towns.run import NetworkRun

_MOST_NAMES = 3


def title(run: NetworkRun, language: Language) -> str:
    """Return the scenario's title, else the name of its state or of Brazil, else its own name."""
    scenario = run.scenario
    if scenario.title or not scenario.towns.state:
        return scenario.title or scenario.name
    state = state_code(scenario.towns.state)
    return STATES[state][1] if state else language("network.brazil")


def _first_few(names: list[str]) -> str:
    """Return the first few names as a list in words, with an ellipsis if there are more."""
    text = ", ".join(names[:_MOST_NAMES])
    return f"{text}, …" if len(names) > _MOST_NAMES else text


def _what_was_simulated(run: NetworkRun, language: Language) -> str:
    """Say how many towns and days were simulated, from what start, and in how many runs."""
    scenario = run.scenario
    values = {"days": language("page.days", count=run.days), "towns": len(run.towns)}
    if scenario.start.cases and scenario.start_date:
        text = language("network.from_cases", date=language.date(scenario.start_date), **values)
    elif scenario.start.seasons:
        text = language("network.last_season", seasons=scenario.start.seasons, **values)
    else:
        text = language("network.from_towns", seeds=_first_few(run.seeds), **values)
    runs = scenario.ensemble.runs
    return f"{text} {language('network.runs', runs=runs)}" if runs else text


def _about_spread(run: NetworkRun, language: Language) -> list[str]:
    """Say how many towns dengue reaches with no control, which first, and which spreads it most."""
    baseline = run.outcomes[0]
    level = run.measured(run.onset_share)
    threshold = language(f"network.threshold_{run.measure}", level=level)
    count = round(float(baseline.reached[-1]))
    sentences = [language("network.reached", count=count, threshold=threshold, day=run.days)]

    is_coming = (baseline.onsets > 0) & ~run.towns["name"].isin(run.seeds).to_numpy()
    if baseline.chance is not None:
        is_coming &= baseline.chance >= 0.5
    coming = [row for row in np.argsort(baseline.onsets) if is_coming[row]]
    if coming:
        day = round(float(baseline.onsets[coming[0]]))
        names = ", ".join(run.towns["name"].iloc[coming[:_MOST_NAMES]])
        sentences.append(language("network.first", names=names, day=day))
    if run.towns["spread"].max() > 0:
        name = run.towns["name"].iloc[int(run.towns["spread"].argmax())]
        sentences.append(language("network.spreader", name=name))
    return sentences


def protected_names(run: NetworkRun) -> str:
    """Return the names of the first few towns that the belt is to protect, if any were given."""
    codes = (run.belt or {}).get("protect", [])
    return _first_few(list(run.towns["name"][run.towns["ibge_code"].isin(codes)]))


def _fall(before: float, after: float, language: Language) -> str:
    """Return the fall as a percentage, with a decimal where it is near none or near all."""
    percent = 100 * (1 - after / before) if before else 0
    decimals = 0 if 10 <= abs(percent) < 99 else 1
    return language.number(percent, decimals) + "%"


def _about_belt(run: NetworkRun, language: Language) -> list[str]:
    """Say by how much the belt lowers the infected, if the run has one."""
    if run.belt is None:
        return []
    baseline = run.belt["comparison"]["baseline"]
    belt = run.belt["comparison"]["belt"]
    day = run.belt["day"]
    names = protected_names(run)
    where = language("network.within", names=names) if names else ""
    fall = _fall(baseline["infected"], belt["infected"], language)
    sentence = language("network.belt", count=len(belt["towns"]), fall=fall, day=day, where=where)
    if day < run.days:
        fall = _fall(baseline["infected_at_end"], belt["infected_at_end"], language)
        sentence += " " + language("network.belt_later", fall=fall, day=run.days)
    return [sentence]


def answer(run: NetworkRun, language: Language) -> list[str]:
    """Return the opening paragraphs: what was simulated, the main finding, and the rest."""
    finding, *rest = _about_belt(run, language) + _about_spread(run, language)
    paragraphs = [_what_was_simulated(run, language), finding]
    if rest:
        paragraphs.append(" ".join(rest))
    return paragraphs


def limits(run: NetworkRun, language: Language) -> str:
    """Say how far the results can be trusted, given where the parameters and flows came from."""
    scenario = run.scenario
    if scenario.is_published:
        keys = ["published"]
    elif run.fit:
        keys = ["fitted"]
    else:
        keys = ["scaled"]
    if scenario.towns.shipped:
        keys.append(f"reading_{scenario.published.reading}")
    if scenario.flows.gravity:
        keys.append("gravity")
    return " ".join(language(f"network.limits_{key}") for key in keys)


def credit(run: NetworkRun, language: Language) -> str:
    """Return the attribution for the towns' data."""
    return language("network.credit_thesis" if run.scenario.towns.shipped else "network.credit")
