"""Fitting a model to one season's weekly cases.

Reported cases are negative binomial with mean μ = reporting × the model's cases and variance
μ (1 + dispersion). Parameters live in the unit cube, which is their prior.
"""

import dataclasses
import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import emcee
import numpy as np
from scipy.optimize import approx_fprime, least_squares
from scipy.special import gammaln
from scipy.stats import qmc

from geo_dengue.base.arrays import Floats
from geo_dengue.calibration.recipes import Bounds, Recipe, cases_by_week
from geo_dengue.computing.cluster import fan_out
from geo_dengue.language.errors import InputError
from geo_dengue.models.running import solve
from geo_dengue.models.shape import Forcing, Model, Table

OBSERVATION = {"reporting": Bounds(0.002, 1), "dispersion": Bounds(0.05, 5000)}
_STARTS, _TRIALS, _WALKERS, _DRAWS = 16, 256, 28, 400
_NEARLY_AS_GOOD = 10.0  # in log posterior
_FLOOR = 0.01  # cases a week, so that a stray case is not impossible


class Fitted(NamedTuple):
    best: Floats
    draws: Floats
    """From the posterior; none for the automaton."""
    effective_draws: float


@dataclass(frozen=True)
class Problem:
    model: Model
    recipe: Recipe
    forcing: Forcing
    observed: Floats
    """For each week of the season; NaN where unknown."""

    @functools.cached_property
    def bounds(self) -> dict[str, Bounds]:
        wanted = {**self.recipe.free, **OBSERVATION}
        return {name: each for name, each in wanted.items() if name not in self.recipe.fixed}

    def named(self, point: Floats) -> dict[str, float]:
        pairs = zip(self.bounds.items(), point, strict=True)
        values = {**self.recipe.fixed, **{name: float(each.at(x)) for (name, each), x in pairs}}
        whole = [
            name for name, each in self.model.parameters.items() if each.whole and name in values
        ]
        return values | {name: round(values[name]) for name in whole}

    def run(
        self, values: Mapping[str, float], forcing: Forcing | None = None
    ) -> tuple[Table, Floats]:
        """The model's series, and the reported cases that it expects in each week."""
        counts_cases = "cases" in self.model.states or self.model.solver
        days = np.arange(0.0, 7 * len(self.observed) + 1, 7 if counts_cases else 1)
        series = solve(
            self.model, values, days, forcing={**self.forcing, **(forcing or {})}, rtol=1e-5
        ).series
        cases = cases_by_week(self.recipe, series, self.model.values(values))
        return series, values["reporting"] * cases + _FLOOR

    def expected(self, point: Floats) -> Floats:
        try:
            return self.run(self.named(point))[1]
        except InputError:  # the equations blow up there
            return np.full(len(self.observed), 1e12)

    def log_posterior(self, point: Floats) -> float:
        if point.min() < 0 or point.max() > 1:
            return -np.inf
        is_known, spread = ~np.isnan(self.observed), self.named(point)["dispersion"]
        cases, shape = self.observed[is_known], self.expected(point)[is_known] / spread
        terms = gammaln(cases + shape) - gammaln(shape) - gammaln(cases + 1)
        return float((terms + cases * np.log(spread) - (cases + shape) * np.log1p(spread)).sum())

    def residuals(self, point: Floats) -> Floats:
        """On the square root, which evens out a variance that grows with the mean."""
        return np.asarray(np.nan_to_num(np.sqrt(self.expected(point)) - np.sqrt(self.observed)))

    def reported(self, expected: Floats, dispersion: Any, random: np.random.Generator) -> Any:
        return random.negative_binomial(expected / dispersion, 1 / (1 + dispersion))


def _descend(problem: Problem, start: Floats) -> Floats:
    point = least_squares(problem.residuals, start, bounds=(0, 1), diff_step=[1e-3], max_nfev=60).x
    if "dispersion" not in problem.bounds:
        return np.asarray(point)
    trials = [np.append(point[:-1], share) for share in np.linspace(0.01, 0.99, 15)]
    return max(trials, key=problem.log_posterior)


def _first_walkers(
    problem: Problem, ends: list[Floats], count: int, random: np.random.Generator
) -> Floats:
    """Draws from the Gaussian that fits round each good end of the descent, kept if their
    posterior is high. From one tight ball, walkers take too long to fill a narrow ridge."""
    heights = np.array([problem.log_posterior(end) for end in ends])
    trials = []
    for end in np.array(ends)[heights > heights.max() - _NEARLY_AS_GOOD]:
        slopes = approx_fprime(end, problem.residuals, np.where(end < 0.5, 1e-3, -1e-3))
        # A square root's variance is (1 + dispersion)/4, and the flat prior's is 1/12.
        precision = 4 * slopes.T @ slopes / (1 + problem.named(end)["dispersion"]) + 12 * np.eye(
            len(end)
        )
        for shrink in (1, 0.1, 0.01, 1e-4):
            trials += list(
                random.multivariate_normal(end, shrink * np.linalg.inv(precision), 2 * count)
            )
    points = np.clip(1 - abs(1 - abs(np.array(trials))), 0, 1)
    heights = np.array([problem.log_posterior(point) for point in points])
    good = np.argsort(-heights)[: max(count, (heights > heights.max() - _NEARLY_AS_GOOD).sum())]
    return np.asarray(points[random.choice(good, count, replace=False)])


def fit_equations(problem: Problem, seed: int, steps: int) -> Fitted:
    """Least squares from the best of many scattered points, then emcee from the best of those."""
    size, random = len(problem.bounds), np.random.default_rng(seed)
    trials = qmc.Sobol(size, seed=seed).random(_TRIALS)
    misfits = [np.square(problem.residuals(trial)).sum() for trial in trials]
    starts = trials[np.argsort(misfits)[:_STARTS]]
    ends = list(fan_out(functools.partial(_descend, problem), starts))
    best = max(ends, key=problem.log_posterior)

    moves = [
        (emcee.moves.DEMove(), 0.6),
        (emcee.moves.DEMove(gamma0=0.2), 0.2),
        (emcee.moves.StretchMove(), 0.2),
    ]
    sampler = emcee.EnsembleSampler(
        max(_WALKERS, 4 * size), size, problem.log_posterior, moves=moves
    )
    walkers = _first_walkers(problem, ends, sampler.nwalkers, random)
    sampler.run_mcmc(
        emcee.State(walkers, random_state=np.random.RandomState(seed).get_state()), steps
    )
    chain, heights = sampler.get_chain(discard=steps // 2), sampler.get_log_prob(discard=steps // 2)
    with np.errstate(invalid="ignore"):  # a walker that never moved remembers the whole chain
        memories = emcee.autocorr.integrated_time(chain, tol=0)
    memory = max(np.nan_to_num(memories, nan=len(chain)).max(), 1)
    points = chain.reshape(-1, size)
    best = max(best, points[heights.argmax()], key=problem.log_posterior)
    return Fitted(best, points[random.choice(len(points), _DRAWS)], float(len(points) / memory))


def fit_by_ensembles(problem: Problem) -> Fitted:
    """Santos and Pinho's (2010) way: sweep each parameter in turn, scoring the mean of the runs by
    the sum of absolute differences. Reporting only scales the runs, so it is swept for each."""
    names, shares = list(problem.bounds), np.linspace(0, 1, 200)

    @functools.cache
    def scored(point: tuple[float, ...]) -> tuple[float, float]:
        cases = problem.run(problem.named(np.array(point)) | {"reporting": 1})[1]
        errors = np.nansum(
            abs(np.outer(OBSERVATION["reporting"].at(shares), cases) - problem.observed), axis=1
        )
        return errors.min(), shares[errors.argmin()]

    best = (0.75,) * len(names)  # where outbreaks seldom fizzle, or all trials would tie
    for index in (names.index(name) for name in 2 * names if name not in OBSERVATION):
        trials = [(*best[:index], share, *best[index + 1 :]) for share in np.linspace(0, 1, 5)]
        best = min(trials, key=scored)
    point = np.array(
        [scored(best)[1] if name == "reporting" else x for name, x in zip(names, best, strict=True)]
    )
    return Fitted(point, np.empty((0, len(names))), 0)


def with_choices(recipe: Recipe, fixed: Mapping[str, float], free: Mapping[str, Any]) -> Recipe:
    kept = {name: value for name, value in recipe.fixed.items() if name not in free}
    bounds = {name: Bounds(*pair) for name, pair in free.items()}
    return dataclasses.replace(recipe, free={**recipe.free, **bounds}, fixed=kept | dict(fixed))
