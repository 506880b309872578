"""A network run's results in plain sentences."""

import numpy as np

from geo_dengue.brazil.town_names import STATES, state_code
from geo_dengue.language.wording import Language
from geo_dengue.towns.run import NetworkRun

_NAMED = 3


def title(run: NetworkRun, language: Language) -> str:
    scenario = run.scenario
    if scenario.title or not scenario.towns.state:
        return scenario.title or scenario.name
    state = state_code(scenario.towns.state)
    return STATES[state][1] if state else language("network.brazil")


def _some(names: list[str]) -> str:
    return ", ".join(names[:_NAMED]) + ", …" * (len(names) > _NAMED)


def _simulated(run: NetworkRun, language: Language) -> str:
    scenario = run.scenario
    values = {"days": language("page.days", count=run.days), "towns": len(run.towns)}
    if scenario.start.cases and scenario.start_date:
        text = language("network.from_cases", date=language.date(scenario.start_date), **values)
    elif scenario.start.seasons:
        text = language("network.last_season", seasons=scenario.start.seasons, **values)
    else:
        text = language("network.from_towns", seeds=_some(run.seeds), **values)
    runs = scenario.ensemble.runs
    return f"{text} {language('network.runs', runs=runs)}" if runs else text


def _about_spread(run: NetworkRun, language: Language) -> list[str]:
    baseline, level = run.outcomes[0], run.measured(run.onset_share)
    sentences = [
        language(
            "network.reached",
            count=round(float(baseline.reached[-1])),
            threshold=language(f"network.threshold_{run.measure}", level=level),
            day=run.days,
        )
    ]
    is_coming = (baseline.onsets > 0) & ~run.towns["name"].isin(run.seeds).to_numpy()
    if baseline.chance is not None:
        is_coming &= baseline.chance >= 0.5
    if first := [place for place in np.argsort(baseline.onsets) if is_coming[place]][:_NAMED]:
        day = round(float(baseline.onsets[first[0]]))
        names = ", ".join(run.towns["name"].iloc[first])
        sentences.append(language("network.first", names=names, day=day))
    if run.towns["spread"].max() > 0:
        name = run.towns["name"].iloc[int(run.towns["spread"].argmax())]
        sentences.append(language("network.spreader", name=name))
    return sentences


def protected_names(run: NetworkRun) -> str:
    codes = (run.belt or {}).get("protect", [])
    return _some(list(run.towns["name"][run.towns["ibge_code"].isin(codes)]))


def _about_belt(run: NetworkRun, language: Language) -> list[str]:
    if run.belt is None:
        return []
    baseline, belt = (run.belt["comparison"][name] for name in ("baseline", "belt"))

    def fall(key: str) -> str:
        percent = 100 * (1 - belt[key] / baseline[key]) if baseline[key] else 0
        return language.number(percent, 0 if 10 <= abs(percent) < 99 else 1) + "%"

    where = language("network.within", names=names) if (names := protected_names(run)) else ""
    count, day = len(belt["towns"]), run.belt["day"]
    sentence = language("network.belt", count=count, fall=fall("infected"), day=day, where=where)
    if day < run.days:
        sentence += " " + language("network.belt_later", fall=fall("infected_at_end"), day=run.days)
    return [sentence]


def answer(run: NetworkRun, language: Language) -> list[str]:
    """What was simulated; the main finding; and the rest."""
    finding, *rest = _about_belt(run, language) + _about_spread(run, language)
    return [_simulated(run, language), finding, *([" ".join(rest)] if rest else [])]


def limits(run: NetworkRun, language: Language) -> str:
    scenario = run.scenario
    keys = ["published" if scenario.is_published else "fitted" if run.fit else "scaled"]
    keys += [f"reading_{scenario.published.reading}"] * bool(scenario.towns.shipped)
    keys += ["gravity"] * bool(scenario.flows.gravity)
    return " ".join(language(f"network.limits_{key}") for key in keys)


def credit(run: NetworkRun, language: Language) -> str:
    return language("network.credit_thesis" if run.scenario.towns.shipped else "network.credit")
