"""The one shape of a prediction: fit on the past, predict as of a day, score."""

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
    known: Known
    """All that was known on the day of the prediction, and nothing else."""
    outcome: Outcome


class Fold(NamedTuple, Generic[Known, Outcome]):
    to_fit: Sequence[Example[Known, Outcome]]
    to_score: Sequence[Example[Known, Outcome]]


class Predictor(Protocol[Known, Outcome, Prediction_co]):
    def fit(self, examples: Sequence[Example[Known, Outcome]]) -> Self:
        """A fitted copy."""

    def predict(self, known: Known) -> Prediction_co: ...


class Rule:
    """A predictor with nothing to fit."""

    def fit(self, examples: object) -> Self:
        return self


class AsItIs(Rule, Generic[Known, Outcome, Prediction]):
    """A predictor that was fitted elsewhere."""

    def __init__(self, predictor: Predictor[Known, Outcome, Prediction]) -> None:
        self._predictor = predictor

    def predict(self, known: Known) -> Prediction:
        return self._predictor.predict(known)


def _scored(
    predictors: Mapping[str, Predictor[Known, Outcome, Prediction]],
    folds: Mapping[str, Fold[Known, Outcome]],
    score: Callable[[Prediction, Example[Known, Outcome]], Mapping[str, float]],
    job: tuple[str, str],
) -> list[dict[str, object]]:
    fold, method = job
    fitted = predictors[method].fit(folds[fold].to_fit)
    return [
        {
            "fold": fold,
            "method": method,
            "origin": origin,
            **score(fitted.predict(each.known), each),
        }
        for origin, each in enumerate(folds[fold].to_score)
    ]


def backtest(
    predictors: Mapping[str, Predictor[Known, Outcome, Prediction]],
    folds: Mapping[str, Fold[Known, Outcome]],
    score: Callable[[Prediction, Example[Known, Outcome]], Mapping[str, float]],
) -> pd.DataFrame:
    """A row for each ``fold``, ``method`` and ``origin``, with the columns that ``score`` gives."""
    jobs = [(fold, method) for fold in folds for method in predictors]
    scores = fan_out(functools.partial(_scored, predictors, folds, score), jobs)
    return pd.DataFrame([row for rows in scores for row in rows])
