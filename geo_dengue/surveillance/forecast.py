"""This module forecasts four weeks of cases, by small neural networks pooled over many towns.

Each network gives the quantiles of the change in log(1 + cases), and is fitted by the pinball loss.
Large counts weigh more, as they do in the score.
"""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib import resources
from typing import Self

import numpy as np

from geo_dengue.base.arrays import Floats, Reals
from geo_dengue.surveillance import signals
from geo_dengue.surveillance.backtest import Example
from geo_dengue.surveillance.weekly import QUANTILES, WEEKS_AHEAD, Weeks

FORMAT = 1
_LAYER_SIZES = 64, 48  # of the hidden layers
_BATCH = 512
_LEARNING_RATE = 3e-3
_WEIGHT_DECAY = 1.0
_WEIGHT_POWER = 0.6  # an example is drawn in proportion to its recent cases to this power
# Each group of signals is blanked in this share of the examples.
_BLANKED = ((signals.OF_PEOPLE, 0.2), (signals.OF_YEARS, 0.15), (signals.OF_STATE, 0.3))
Network = list[Reals]
"""A matrix for each layer, whose last row is the bias."""


def _activations(network: Network, inputs: Reals) -> list[Reals]:
    """Return the inputs and then the values of each layer, of which the last is the output."""
    values = [inputs]
    for number, matrix in enumerate(network, 1):
        sums = values[-1] @ matrix[:-1] + matrix[-1]
        values.append(sums if number == len(network) else np.maximum(sums, 0))
    return values


def slopes(network: Network, inputs: Reals, changes: Reals) -> Network:
    """Return the gradient of the mean pinball loss by each matrix, leaving out changes of NaN."""
    values = _activations(network, inputs)
    errors = changes[:, :, None] - values.pop().reshape(len(inputs), WEEKS_AHEAD, -1)
    back = np.where(np.isnan(errors), 0, (errors < 0) - QUANTILES).astype(inputs.dtype)
    back = back.reshape(len(inputs), -1) / len(inputs)
    result = []
    for matrix, before in zip(network[::-1], values[::-1], strict=True):
        result.append(np.vstack([before.T @ back, back.sum(axis=0)]))
        back = (back @ matrix[:-1].T) * (before > 0)
    return result[::-1]


def _train(inputs: Reals, changes: Reals, weights: Floats, steps: int, seed: int) -> Network:
    """Return a network trained by Adam.

    Groups of signals are blanked at random, so that it also serves files that lack them.
    """
    random = np.random.default_rng(seed)
    sizes = inputs.shape[1], *_LAYER_SIZES, WEEKS_AHEAD * len(QUANTILES)
    network: Network = [
        random.normal(0, a**-0.5, (a + 1, b)).astype("f4") for a, b in itertools.pairwise(sizes)
    ]
    means = [0 * matrix for matrix in network]
    squares = [0 * matrix for matrix in network]
    batches = random.choice(len(inputs), (steps, _BATCH), p=weights / weights.sum())
    for step, rows in enumerate(batches, 1):
        batch = inputs[rows]
        for columns, share in _BLANKED:
            batch[random.random(_BATCH) < share, columns] = 0
        rate = _LEARNING_RATE * min(step / 100, 1 - step / steps)
        gradient = slopes(network, batch, changes[rows])
        for matrix, mean, square, slope in zip(network, means, squares, gradient, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            matrix -= rate * (mean / (np.sqrt(square) + 1e-8) + _WEIGHT_DECAY * matrix)
    return network


@dataclass(frozen=True)
class Forecaster:
    """A forecaster averages ``members`` networks, each trained for so many ``steps``."""

    members: int = 4
    steps: int = 1500
    networks: Sequence[Network] = ()

    def fit(self, examples: Sequence[Example[Weeks, Floats]]) -> Self:
        """Return a copy whose networks are trained on the examples."""
        inputs = np.concatenate([signals.signals_of(known).astype("f4") for known, _ in examples])
        changes = np.concatenate(
            [np.log1p(cases) - signals.level(known)[:, None] for known, cases in examples]
        )
        recent = np.concatenate([known.cases[-4:].mean(axis=0) for known, _ in examples])
        weights = (recent + 0.1) ** _WEIGHT_POWER
        seeds = range(self.members)
        networks = [_train(inputs, changes, weights, self.steps, seed) for seed in seeds]
        return replace(self, networks=networks)

    def predict(self, known: Weeks) -> Floats:
        """Return whole cases, by town, horizon and quantile."""
        inputs = signals.signals_of(known)
        changes = np.mean([_activations(each, inputs)[-1] for each in self.networks], axis=0)
        changes = np.sort(changes.reshape(len(inputs), WEEKS_AHEAD, -1))
        cases = np.expm1(signals.level(known)[:, None, None] + changes)
        return np.asarray(np.rint(cases.clip(0)))

    def arrays(self) -> dict[str, Reals]:
        """Return the networks as plain arrays, to be stored in ``forecast.npz``."""
        layers = {
            f"layer {n}": np.array(each, "f2")
            for n, each in enumerate(zip(*self.networks, strict=True))
        }
        return {"format": np.array(FORMAT, "f2"), **layers}


@functools.cache
def shipped_forecaster() -> Forecaster:
    """Return the forecaster that comes with the package.

    ``validation/forecast.py`` fitted it to SINAN's probable cases (Ministério da Saúde).
    """
    with (resources.files(__package__) / "forecast.npz").open("rb") as file:
        stored = dict(np.load(file, allow_pickle=False))
    layers = [stored[name].astype(float) for name in sorted(stored) if name.startswith("layer")]
    networks = [list(each) for each in zip(*layers, strict=True)]
    return Forecaster(networks=networks)
