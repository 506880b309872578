"""The rules of thumb that a map of risk has to beat, and how all are scored."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from geo_dengue.base.arrays import Floats, Mask
from geo_dengue.surveillance.backtest import Example, Fold, Rule
from geo_dengue.surveillance.outbreak import HORIZON, Outbreak
from geo_dengue.surveillance.risk import OutbreakExample, Risk

TOP_SHARE = 0.1
FEWEST_TO_SCORE, _FEWEST_TO_FIT, _FEWEST_ORIGINS = 20, 10, 5
_SATURDAY = 2  # of a day's number, modulo 7


def _summed(known: Outbreak, cases: Floats, of_distance: Callable[[Floats], Floats]) -> Floats:
    """Over the areas with cases, a few at a time so that memory stays small."""
    centres, sources = known.areas.centres, np.flatnonzero(cases)
    parts = np.array_split(sources, 1 + len(sources) * len(centres) // 2_000_000)
    return np.asarray(
        sum(cases[each] @ of_distance(cdist(centres[each], centres)) for each in parts)
    )


class RingRule(Rule):
    """Half the risk is on those within 150 m of the last 14 days' cases, and half on everyone."""

    def predict(self, known: Outbreak) -> Risk:
        people = known.areas.residents
        near = people * _summed(
            known, known.by_area(known.ages < 14), lambda d: (d <= 150).astype(float)
        )
        return Risk(near / max(near.sum(), 1e-9) + people / people.sum())


class KernelRule(Rule):
    """Each case of the last 28 days fades in 14, and is spread over 150 m, 600 m and the town."""

    def predict(self, known: Outbreak) -> Risk:
        people = known.areas.residents

        def spread(metres: Floats) -> Floats:
            far = np.exp(-metres / 600)
            near = np.square(np.square(far))
            return np.asarray(
                0.5 * near / (near @ people)[:, None] + 0.4 * far / (far @ people)[:, None]
            )

        cases = known.by_area((known.ages < 28) * np.exp(-known.ages / 14))
        return Risk(people * (_summed(known, cases, spread) + 0.1 * cases.sum() / people.sum()))


def at_most_risk(expected: Floats, residents: Floats) -> Mask:
    """The areas with the most expected cases per resident, as many as hold a tenth of the
    people."""
    order = np.argsort(-expected / residents, kind="stable")
    count = max(
        1, int(np.searchsorted(residents[order].cumsum(), TOP_SHARE * residents.sum(), "right"))
    )
    return np.isin(np.arange(len(order)), order[:count])


def score(risk: Risk, example: OutbreakExample) -> dict[str, float]:
    people, cases = example.known.areas.residents, example.outcome
    shares, is_top = risk.expected / risk.expected.sum(), at_most_risk(risk.expected, people)
    low, high = risk.total
    return {
        "cases": cases.sum(),
        "caught": cases[is_top].sum(),
        "promised": cases.sum() * shares[is_top].sum(),
        "bits": cases @ np.log2(0.999 * shares * people.sum() / people + 0.001),
        "covered": np.nan if np.isnan(low) else float(low <= round(cases.sum()) <= high),
    }


def by_season(scores: pd.DataFrame) -> pd.DataFrame:
    groups = scores.rename(columns={"fold": "season"}).groupby(["season", "method"], sort=False)
    sums = groups.sum()
    table = sums[["caught", "promised", "bits"]].div(sums["cases"], axis=0)
    table.columns = pd.Index(["share_caught", "share_promised", "bits_a_case"])
    return table.assign(origins=groups.size(), coverage=groups["covered"].mean()).reset_index()


def examples_of(outbreak: Outbreak, last_day: int) -> list[OutbreakExample]:
    """Every Saturday in an outbreak whose next two weeks are over by ``last_day``."""
    first = int(outbreak.onset.min())
    saturdays = range(first + (_SATURDAY - first) % 7, last_day - HORIZON + 1, 7)
    days = (outbreak.known_on(day) for day in saturdays)
    return [Example(k, outbreak.next_cases(k.day)) for k in days if k.recent(28) >= _FEWEST_TO_FIT]


def seasons_left_out(
    examples: list[OutbreakExample], *, is_southern: bool
) -> Mapping[str, Fold[Outbreak, Floats]]:
    """Each season to be scored, with all the others to fit on. South of the equator a season starts
    in October of the year before. Only the days to be scored are chosen by their outcome."""
    days = np.array([known.day + 92 * is_southern for known, _ in examples], "datetime64[D]")
    seasons = days.astype("datetime64[Y]").astype(str).tolist()
    folds = {}
    for season in dict.fromkeys(seasons):
        own = [each for each, name in zip(examples, seasons, strict=True) if name == season]
        large = [
            each
            for each in own
            if min(each.known.recent(28), each.outcome.sum()) >= FEWEST_TO_SCORE
        ]
        if len(large) >= _FEWEST_ORIGINS:
            # What is fitted must not reach into the days that are scored.
            first, last = large[0].known.day - HORIZON, large[-1].known.day + HORIZON
            others = [e for e, name in zip(examples, seasons, strict=True) if name != season]
            folds[season] = Fold([e for e in others if not first < e.known.day < last], large)
    return folds
