"""This module fits a model to one season's weekly cases.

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
_TRIALS = 256  # points scattered over the prior
_STARTS = 16  # the best of them, from which least squares descends
_WALKERS = 28
_DRAWS = 400
_NEARLY_AS_GOOD = 10.0  # in log posterior
_FLOOR = 0.01  # cases a week, so that a stray case is not impossible


class Fitted(NamedTuple):
    """This is a fit's result, as points in the unit cube that `Problem.named` turns into values."""

    best: Floats
    draws: Floats
    """From the posterior; none for the automaton."""
    effective_draws: float


@dataclass(frozen=True)
class Problem:
    """A problem is a model, its recipe and weather, and the weekly cases to explain."""

    model: Model
    recipe: Recipe
    forcing: Forcing
    observed: Floats
    """For each week of the season; NaN where unknown."""

    @functools.cached_property
    def bounds(self) -> dict[str, Bounds]:
        """Return the prior of each free parameter, in the order of a point's coordinates."""
        wanted = {**self.recipe.free, **OBSERVATION}
        return {name: each for name, each in wanted.items() if name not in self.recipe.fixed}

    def named(self, point: Floats) -> dict[str, float]:
        """Return the values, fixed and free, that a point of the unit cube stands for."""
        values = dict(self.recipe.fixed)
        for (name, bounds), share in zip(self.bounds.items(), point, strict=True):
            values[name] = float(bounds.at(share))
        for name, parameter in self.model.parameters.items():
            if parameter.whole and name in values:
                values[name] = round(values[name])
        return values

    def run(
        self, values: Mapping[str, float], forcing: Forcing | None = None
    ) -> tuple[Table, Floats]:
        """Return the model's series, and the reported cases that it expects in each week."""
        counts_cases = "cases" in self.model.states or self.model.solver
        days = np.arange(0.0, 7 * len(self.observed) + 1, 7 if counts_cases else 1)
        all_forcing = {**self.forcing, **(forcing or {})}
        series = solve(self.model, values, days, forcing=all_forcing, rtol=1e-5).series
        cases = cases_by_week(self.recipe, series, self.model.values(values))
        return series, values["reporting"] * cases + _FLOOR

    def expected(self, point: Floats) -> Floats:
        """Return the reported cases expected in each week; a huge number if the run fails."""
        try:
            return self.run(self.named(point))[1]
        except InputError:  # the equations blow up there
            return np.full(len(self.observed), 1e12)

    def log_posterior(self, point: Floats) -> float:
        """Return the log likelihood of the known weeks, or −∞ outside the unit cube."""
        if point.min() < 0 or point.max() > 1:
            return -np.inf
        is_known = ~np.isnan(self.observed)
        dispersion = self.named(point)["dispersion"]
        cases = self.observed[is_known]
        shape = self.expected(point)[is_known] / dispersion
        terms = gammaln(cases + shape) - gammaln(shape) - gammaln(cases + 1)
        return float(
            (terms + cases * np.log(dispersion) - (cases + shape) * np.log1p(dispersion)).sum()
        )

    def residuals(self, point: Floats) -> Floats:
        """Return √expected − √observed by week. The root evens out a variance that grows."""
        return np.asarray(np.nan_to_num(np.sqrt(self.expected(point)) - np.sqrt(self.observed)))

    def reported(self, expected: Floats, dispersion: Any, random: np.random.Generator) -> Any:
        """Draw reported cases at random, with the mean ``expected``."""
        return random.negative_binomial(expected / dispersion, 1 / (1 + dispersion))


def _descend(problem: Problem, start: Floats) -> Floats:
    """Return the least-squares point from ``start``, with the dispersion that suits it best."""
    point = least_squares(problem.residuals, start, bounds=(0, 1), diff_step=[1e-3], max_nfev=60).x
    if "dispersion" not in problem.bounds:
        return np.asarray(point)
    trials = [np.append(point[:-1], share) for share in np.linspace(0.01, 0.99, 15)]
    return max(trials, key=problem.log_posterior)


def _draw_first_walkers(
    problem: Problem, ends: list[Floats], count: int, random: np.random.Generator
) -> Floats:
    """Draw ``count`` points of high posterior from Gaussians round the good ends of the descent.

    From one tight ball, walkers take too long to fill a narrow ridge.
    """
    at_ends = np.array([problem.log_posterior(end) for end in ends])
    trials: list[Floats] = []
    for end in np.array(ends)[at_ends > at_ends.max() - _NEARLY_AS_GOOD]:
        slopes = approx_fprime(end, problem.residuals, np.where(end < 0.5, 1e-3, -1e-3))
        # A square root's variance is (1 + dispersion)/4, and the flat prior's is 1/12.
        from_cases = 4 * slopes.T @ slopes / (1 + problem.named(end)["dispersion"])
        covariance = np.linalg.inv(from_cases + 12 * np.eye(len(end)))
        for shrink in (1, 0.1, 0.01, 1e-4):
            trials.extend(random.multivariate_normal(end, shrink * covariance, 2 * count))
    reflected = 1 - abs(1 - abs(np.array(trials)))  # off the cube's faces
    points = np.clip(reflected, 0, 1)
    at_points = np.array([problem.log_posterior(point) for point in points])
    good_count = (at_points > at_points.max() - _NEARLY_AS_GOOD).sum()
    good = np.argsort(-at_points)[: max(count, good_count)]
    return np.asarray(points[random.choice(good, count, replace=False)])


def fit_equations(problem: Problem, seed: int, steps: int) -> Fitted:
    """Fit by least squares from many scattered points, then sample for ``steps`` with emcee."""
    size = len(problem.bounds)
    random = np.random.default_rng(seed)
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
    walkers = _draw_first_walkers(problem, ends, sampler.nwalkers, random)
    random_state = np.random.RandomState(seed).get_state()
    sampler.run_mcmc(emcee.State(walkers, random_state=random_state), steps)
    chain = sampler.get_chain(discard=steps // 2)
    log_posteriors = sampler.get_log_prob(discard=steps // 2)
    with np.errstate(invalid="ignore"):  # a walker that never moved remembers the whole chain
        correlation_times = emcee.autocorr.integrated_time(chain, tol=0)
    steps_per_draw = max(np.nan_to_num(correlation_times, nan=len(chain)).max(), 1)
    points = chain.reshape(-1, size)
    best = max(best, points[log_posteriors.argmax()], key=problem.log_posterior)
    draws = points[random.choice(len(points), _DRAWS)]
    return Fitted(best, draws, effective_draws=float(len(points) / steps_per_draw))


def fit_by_ensembles(problem: Problem) -> Fitted:
    """Fit a random model by sweeping each parameter in turn, as Santos and Pinho (2010) do.

    The mean of the runs is scored by the sum of absolute differences. Reporting only scales the
    runs, so it is swept for each.
    """
    names = list(problem.bounds)
    reporting_shares = np.linspace(0, 1, 200)
    reporting = OBSERVATION["reporting"].at(reporting_shares)

    @functools.cache
    def error_and_reporting(point: tuple[float, ...]) -> tuple[float, float]:
        _, cases = problem.run(problem.named(np.array(point)) | {"reporting": 1})
        differences = np.outer(reporting, cases) - problem.observed
        errors = np.nansum(abs(differences), axis=1)
        return errors.min(), reporting_shares[errors.argmin()]

    best = (0.75,) * len(names)  # where outbreaks seldom fizzle, or all trials would tie
    swept = [index for index, name in enumerate(names) if name not in OBSERVATION]
    for index in swept + swept:
        trials = [(*best[:index], share, *best[index + 1 :]) for share in np.linspace(0, 1, 5)]
        best = min(trials, key=error_and_reporting)
    point = np.array(best)
    if "reporting" in names:
        _, point[names.index("reporting")] = error_and_reporting(best)
    return Fitted(point, np.empty((0, len(names))), 0)


def with_choices(recipe: Recipe, fixed: Mapping[str, float], free: Mapping[str, Any]) -> Recipe:
    """Return the recipe with the user's ``fixed`` values, and ``free`` (low, high) bounds."""
    kept = {name: value for name, value in recipe.fixed.items() if name not in free}
    bounds = {name: Bounds(*pair) for name, pair in free.items()}
    return dataclasses.replace(recipe, free={**recipe.free, **bounds}, fixed=kept | dict(fixed))
