"""This module gives all predictions one shape: fit on the past, predict as of a day, score."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

import pandas as pd

from geo_dengue.computing.cluster import fan_out

Known = TypeVar("Known")
Outcome = TypeVar("Outcome")
Prediction_co = TypeVar("Prediction_co", covariant=True)
Prediction = TypeVar("Prediction")


class Example(NamedTuple, Generic[Known, Outcome]):
    """An example pairs what was known on a day with what then happened."""

    known: Known
    """All that was known on the day of the prediction, and nothing else."""
    outcome: Outcome


class Fold(NamedTuple, Generic[Known, Outcome]):
    """A fold has the examples to fit on, and those to score the fit on."""

    to_fit: Sequence[Example[Known, Outcome]]
    to_score: Sequence[Example[Known, Outcome]]


class Predictor(Protocol[Known, Outcome, Prediction_co]):
    """A predictor learns from past examples and predicts from what is known."""

    def fit(self, examples: Sequence[Example[Known, Outcome]]) -> Self:
        """Return a copy that is fitted to the examples."""

    def predict(self, known: Known) -> Prediction_co:
        """Return the prediction from what is known."""


class Rule:
    """A rule is a predictor with nothing to fit."""

    def fit(self, examples: object) -> Self:
        """Return the rule unchanged."""
        return self


class AlreadyFitted(Rule, Generic[Known, Outcome, Prediction]):
    """This wraps a predictor that was fitted elsewhere, so that a back-test does not refit it."""

    def __init__(self, predictor: Predictor[Known, Outcome, Prediction]) -> None:
        self._predictor = predictor

    def predict(self, known: Known) -> Prediction:
        """Return the wrapped predictor's prediction."""
        return self._predictor.predict(known)


def _score_job(
    predictors: Mapping[str, Predictor[Known, Outcome, Prediction]],
    folds: Mapping[str, Fold[Known, Outcome]],
    score: Callable[[Prediction, Example[Known, Outcome]], Mapping[str, float]],
    job: tuple[str, str],
) -> list[dict[str, object]]:
    """Fit one method on one fold, and return a row of scores for each example."""
    fold, method = job
    fitted = predictors[method].fit(folds[fold].to_fit)
    rows: list[dict[str, object]] = []
    for origin, example in enumerate(folds[fold].to_score):
        scores = score(fitted.predict(example.known), example)
        rows.append({"fold": fold, "method": method, "origin": origin, **scores})
    return rows


def backtest(
    predictors: Mapping[str, Predictor[Known, Outcome, Prediction]],
    folds: Mapping[str, Fold[Known, Outcome]],
    score: Callable[[Prediction, Example[Known, Outcome]], Mapping[str, float]],
) -> pd.DataFrame:
    """Return the columns of ``score``, in a row for each ``fold``, ``method`` and ``origin``."""
    jobs = [(fold, method) for fold in folds for method in predictors]
    scores = fan_out(functools.partial(_score_job, predictors, folds, score), jobs)
    return pd.DataFrame([row for rows in scores for row in rows])
