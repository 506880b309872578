"""This module predicts the town's cases over the next 14 days, and each area's share of them.

Area i, with Nᵢ residents, gets a share in proportion to::

    Nᵢ (w₀ + w_m Mᵢ + Σₛ wₛ Pᵢₛ)^γ · exp(β · zᵢ)

M is the recent cases per resident as their mosquitoes pass them on, in time and in distance. Pₛ is
the same as people carry them, over each of several distances, fading in two weeks. Both are
relative to the town's mean. z is the immunity used up, past seasons, and crowding. w, γ and β are
fitted to past outbreaks, and then adapted to this one's last six weeks. The total is negative
binomial, round the last two weeks' cases times their damped growth.
"""

import json
import weakref
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from importlib import resources
from typing import NamedTuple, Self

import numpy as np
from scipy import optimize, stats

from geo_dengue.base.arrays import Floats
from geo_dengue.models.traits import USUAL_TEMPERATURE
from geo_dengue.surveillance import generation
from geo_dengue.surveillance.backtest import Example
from geo_dengue.surveillance.outbreak import Outbreak

_DISTANCES = (40, 80, 160, 320, 640, 1280, 2560)  # metres
_FADING = 14  # days
_SEASON = 240  # days
SOURCES = ("background", "mosquitoes", *(f"movement {metres} m" for metres in _DISTANCES))
EFFECTS = ("immunity", "past seasons", "crowding nearby", "crowding at home")
_RIDGE = 2e-4, 2e-4
# An outbreak's own weights are thought to be within a factor e of the fitted ones, and its other
# values within 0.2.
_FIRMNESS = 1.0, 25.0
_EVIDENCE = 0.25  # the weight of a case, as each is in two windows and cases come in clusters
_FEWEST_TO_LEARN_FROM = 5  # cases in four weeks
_FULL_SEASON = 2000  # scored cases, each counted twice, at which a season has its whole weight
INTERVAL = 0.05, 0.95

OutbreakExample = Example[Outbreak, Floats]


class Risk(NamedTuple):
    """A risk is the cases expected in each area over the next 14 days."""

    expected: Floats
    """Cases by area."""
    total: tuple[float, float] = (np.nan, np.nan)
    """The `INTERVAL` of their sum."""


class _Features(NamedTuple):
    """The features are what the model reads from the known cases.

    ``sources`` and ``effects`` have a row for each area and a column for each of `SOURCES` and
    `EFFECTS`. ``level`` is the last two weeks' cases, and ``growth`` is 1 and two logarithms of
    growth.
    """

    sources: Floats
    effects: Floats
    level: float
    growth: Floats


def _temperature(known: Outbreak) -> float:
    """Return the mean °C of the last three weeks, or the usual value if it is unknown."""
    if known.temperatures is None:
        return USUAL_TEMPERATURE
    recent = known.temperatures.loc[known.day - 20 :].dropna()
    return USUAL_TEMPERATURE if recent.empty else round(float(recent.mean()), 1)


def _compute_features(known: Outbreak) -> _Features:
    """Return the terms of the module's equation, from the known cases."""
    areas = known.areas
    ages = known.days_since_onset
    late = known.late_weights
    people = areas.residents

    def relative(weights: Floats, *distances: float) -> list[Floats]:
        """Return the weighted cases per resident over the town's mean, at each distance."""
        cases = known.by_area(weights * late * (ages < generation.LONGEST_AGE))
        return [
            areas.spread(cases, each) * people.sum() / max(cases.sum(), 1e-9) for each in distances
        ]

    ahead = generation.offspring_ahead(_temperature(known))[ages.clip(0, generation.LONGEST_AGE)]
    sources = [np.ones(len(people)), *relative(ahead, generation.flight())]
    sources += relative(np.exp(-ages / _FADING), *_DISTANCES)
    earlier = known.by_area(ages >= _SEASON)
    nearby = np.log(areas.neighbours(160))
    effects = [
        np.log1p(100 * areas.spread(known.by_area(ages < _SEASON), 160)),
        np.log((areas.spread(earlier, 640) * people.sum() + 30) / (earlier.sum() + 30)),
        # Held near the range that was fitted, for towns whose areas differ far more in size.
        (nearby - np.average(nearby, weights=people)).clip(-2, 2),
        np.log(people / np.median(people)).clip(-1, 1),
    ]
    last, before, *older = np.bincount(ages // 7, known.cases * late, 4)[:4]
    over_a_week = (last + 2) / (before + 2)
    over_two_weeks = (last + before + 4) / (sum(older) + 4)
    growth = np.log([over_a_week, over_two_weeks]).clip(-1.5, 1.5)
    return _Features(
        np.column_stack(sources),
        np.column_stack(effects),
        last + before + 0.5,
        np.array([1, *growth]),
    )


_features_by_id: dict[int, _Features] = {}


def _features_of(known: Outbreak) -> _Features:
    """Return a day's features, computed once, since a back-test asks in every fold."""
    if id(known) not in _features_by_id:
        _features_by_id[id(known)] = _compute_features(known)
        weakref.finalize(known, _features_by_id.pop, id(known), None)
    return _features_by_id[id(known)]


def _quantiles(means: Floats, size: float) -> Floats:
    """Return the `INTERVAL` of negative binomial counts, as two rows."""
    return np.asarray(stats.nbinom.ppf(np.array(INTERVAL)[:, None], size, size / (size + means)))


def _misfit(counts: Floats, means: Floats, size: float) -> float:
    """Return minus the log-likelihood of negative binomial counts."""
    return -float(np.sum(stats.nbinom.logpmf(counts, size, size / (size + means))))


@dataclass(frozen=True)
class RiskModel:
    """The model holds the fitted values of the module's equation: w, β and γ (``power``)."""

    without: Sequence[str] = ()
    """The starts of the names of `SOURCES` and `EFFECTS` to leave out, or ``learning``."""
    weights: dict[str, float] = field(default_factory=dict)
    effects: dict[str, float] = field(default_factory=dict)
    power: float = 1.0
    growth: Sequence[float] = (0.0, 0.0, 0.0)
    total_size: float = 1.0
    area_size: float = 1.0
    """The negative binomial's k: the variance is mean + mean²/k."""

    def _names_in_use(self, names: Sequence[str]) -> list[str]:
        """Return the names that ``without`` does not leave out."""
        return [name for name in names if not name.startswith(tuple(self.without))]

    def predict(self, known: Outbreak) -> Risk:
        """Return the cases expected in each area, and the interval of their total."""
        model = self if "learning" in self.without else self._adapt_to(known)
        features = _features_of(known)
        rate = features.sources @ [model.weights.get(name, 0) for name in SOURCES]
        effect = features.effects @ [model.effects.get(name, 0) for name in EFFECTS]
        scores = known.areas.residents * rate**model.power * np.exp(effect)
        total = features.level * np.exp(features.growth @ self.growth)
        low, high = _quantiles(np.array([total]), self.total_size)[:, 0]
        return Risk(total * scores / scores.sum(), (float(low), float(high)))

    def intervals(self, expected: Floats) -> Floats:
        """Return the `INTERVAL` of each area's cases, as two rows."""
        return _quantiles(expected, self.area_size)

    def _fit_shares(
        self, examples: Sequence[OutbreakExample], importance: Floats, firmness: Sequence[float]
    ) -> Self:
        """Return a copy with w, γ and β fitted by the multinomial likelihood.

        They are pulled towards their present values. The pull's ``firmness`` is given for the
        logarithms of the weights, and for the rest.
        """
        sources = self._names_in_use(SOURCES)
        effects = self._names_in_use(EFFECTS)
        source_columns = [SOURCES.index(name) for name in sources]
        effect_columns = [EFFECTS.index(name) for name in effects]
        parts = []
        for (known, cases), weight in zip(examples, importance, strict=True):
            features = _features_of(known)
            rates = features.sources[:, source_columns]
            covariates = features.effects[:, effect_columns]
            parts.append((rates, covariates, np.log(known.areas.residents), cases * weight))
        count = len(sources)
        start = np.r_[
            np.log([max(self.weights.get(name, 1), 1e-4) for name in sources]),
            self.power,
            [self.effects.get(name, 0) for name in effects],
        ]
        pull = np.repeat(firmness, [count, len(start) - count])

        def loss(values: Floats) -> tuple[float, Floats]:
            """Return the penalised misfit of log w, γ and β, and its gradient."""
            weights = np.exp(values[:count])
            power = values[count]
            betas = values[count + 1 :]
            total = pull @ (values - start) ** 2 / 2
            slope = pull * (values - start)
            for rates, covariates, log_people, cases in parts:
                rate = rates @ weights
                logs = np.log(rate)
                scores = log_people + power * logs + covariates @ betas
                shares = np.exp(scores - scores.max())
                total -= cases @ (scores - scores.max() - np.log(shares.sum()))
                excess = cases.sum() * shares / shares.sum() - cases
                by_weight = power * weights * ((excess / rate) @ rates)
                slope += np.r_[by_weight, excess @ logs, excess @ covariates]
            return total, slope

        bounds = [(each - 8, each + 8) for each in start]
        best = optimize.minimize(loss, start, jac=True, bounds=bounds, options={"maxiter": 80}).x
        weights = np.exp(best[:count]) / np.exp(best[:count]).sum()
        return replace(
            self,
            weights=dict(zip(sources, weights.tolist(), strict=True)),
            power=float(best[count]),
            effects=dict(zip(effects, best[count + 1 :].tolist(), strict=True)),
        )

    def _adapt_to(self, known: Outbreak) -> Self:
        """Return a copy refitted to the last six weeks, as outbreaks differ in how they cluster."""
        examples = [
            Example(earlier, known.next_cases(earlier.day))
            for earlier in known.weeks_before
            if earlier.recent(28) >= _FEWEST_TO_LEARN_FROM
        ]
        importance = _EVIDENCE * np.exp([(each.known.day - known.day) / 28 for each in examples])
        return self._fit_shares(examples, importance, _FIRMNESS) if examples else self

    def fit(self, examples: Sequence[OutbreakExample]) -> Self:
        """Return a copy fitted in three steps: the total, the shares, and the areas' scatter."""
        features = [_features_of(known) for known, _ in examples]
        levels = np.array([each.level for each in features])
        growths = np.array([each.growth for each in features])
        outcomes = np.rint([cases for _, cases in examples])
        totals = np.rint([cases.sum() for _, cases in examples])

        def misfit_of_totals(values: Floats) -> float:
            means = levels * np.exp(growths @ values[1:])
            return _misfit(totals, means, np.exp(values[0]))

        size, *growth = optimize.minimize(
            misfit_of_totals, np.zeros(4), bounds=[(-3, 5)] * 4
        ).x.tolist()
        # Seasons weigh alike, or the largest would decide alone.
        days = np.array([known.day for known, _ in examples])
        season_cases = (np.abs(days[:, None] - days) < _SEASON / 2) @ totals
        model = self._fit_shares(examples, 1 / np.maximum(season_cases, _FULL_SEASON), _RIDGE)
        model = replace(model, growth=growth, total_size=float(np.exp(size)))
        plain = replace(model, without=[*self.without, "learning"])
        expected = np.array([plain.predict(known).expected for known, _ in examples[::3]])

        def misfit_of_areas(size: float) -> float:
            return _misfit(outcomes[::3], expected, size)

        best = optimize.minimize_scalar(misfit_of_areas, bounds=(0.05, 20), options={"xatol": 0.02})
        return replace(model, area_size=float(best.x))


class Shipped(NamedTuple):
    """This is a fitted model that comes with the package, and the town it was fitted to."""

    model: RiskModel
    fitted_on: dict[str, int]
    """The ``areas`` and ``residents`` of that town, by which to know it again."""


def shipped(*, with_mosquitoes: bool = False) -> Shipped:
    """Return the model that comes with the package.

    The mosquitoes' term adds nothing in the back-test, so it is left out unless asked for.
    """
    stored = json.loads((resources.files(__package__) / "risk.json").read_bytes())
    model = RiskModel(**stored["with_mosquitoes" if with_mosquitoes else "model"])
    return Shipped(model, stored["fitted_on"])
