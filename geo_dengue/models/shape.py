"""Every model has this one shape, so that running, sweeping and fitting are written once."""

import functools
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.base.text import closest
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, joined

Values = Any
"""A record of the parameters, read as ``p.name`` both in Python and in compiled code."""
Answers = Mapping[str, float | str]
"""Thresholds by name. Text in place of a number says why a question has no answer."""
Table = dict[str, Floats]
"""Columns of equal length, by name."""
Forcing = Mapping[str, Callable[[Floats], Any]]
"""For some parameters, a function from days to their values then."""

YES_NO = {"no": 0.0, "yes": 1.0}
_SYNONYMS = {"false": "no", "true": "yes", "não": "no", "nao": "no", "sim": "yes"}


def _number_from_text(text: str) -> float:
    """Return the number in ``text``, such as 0,5 or 1/7, or NaN if it is not one."""
    numerator, _, denominator = text.replace(",", ".").partition("/")
    try:
        return float(numerator) / float(denominator or 1)
    except (ValueError, ZeroDivisionError):
        return math.nan


@dataclass(frozen=True)
class Parameter:
    """A number with its unit and its range. ``default`` may be a function of the earlier ones."""

    default: float | Callable[[Mapping[str, float]], float]
    """Its value unless the user sets one."""
    unit: str = ""
    """Such as ``days`` or ``1/day``."""
    meaning: str = ""
    """A few words on what it is."""
    symbol: str = ""
    """The source's name for it, which may be used in its place."""
    status: str = "illustrative"
    """Whether the default is published, measured, fitted or illustrative."""
    low: float = 0.0
    """The least value that is accepted."""
    high: float = 1e12
    """The greatest value that is accepted."""
    whole: bool = False
    """Whether it must be a whole number."""
    choices: Mapping[str, float] | None = None
    """Words that stand for its only values, such as ``yes`` for 1."""

    def value(self, name: str, given: object) -> float:
        """Return a setting as a number in range. It may be text, such as 0,5 or 1/7."""
        text = str(given).strip().lower().replace("−", "-")
        word = _SYNONYMS.get(text, text)
        if self.choices and word in self.choices:
            return self.choices[word]
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            raise InputError(Message("model_runs.ambiguous_number", name=name, given=given))
        number = _number_from_text(text)
        if self.choices and number not in self.choices.values():
            raise InputError(
                Message(
                    "model_runs.not_a_choice",
                    name=name,
                    choices=joined(Message("words.or"), self.choices),
                    given=given,
                )
            )
        if not self.low <= number <= self.high or (self.whole and not number.is_integer()):
            kind = (
                Message("model_runs.whole_number") if self.whole else Message("model_runs.number")
            )
            raise InputError(
                Message(
                    "model_runs.out_of_range",
                    name=name,
                    kind=kind,
                    low=self.low,
                    high=self.high,
                    given=given,
                )
            )
        return number

    def shown(self, number: float) -> float | str:
        """Return a value as it is shown: the word of a choice, or else the number."""
        for name, value in (self.choices or {}).items():
            if value == number:
                return name
        return int(number) if self.whole else number


class Solution(NamedTuple):
    """The result of one run of a model."""

    series: Table
    """``day`` first. A column's band, if it has one, is in ``…_low`` and ``…_high``."""
    tables: Mapping[str, Table] = {}
    """Further results, each with its abscissa first."""
    frames: Callable[[], Any] | None = None
    """Makes an animation's weekly classes, shaped (weeks, lattices, rows, columns)."""


class _Record(np.void):  # type: ignore[misc]
    """A NumPy record whose fields hide its methods, so a parameter may be ``size`` or ``T``."""

    def __getattribute__(self, name: str) -> Any:
        fields = np.void.__getattribute__(self, "dtype").fields
        return self[name] if name in fields else np.void.__getattribute__(self, name)


def _nothing(*_: object) -> Any:
    return {}


@dataclass(frozen=True, eq=False)
class Model:
    """A model in time. Only the first five fields are needed; ``solver`` is not public.

    ``states`` maps each state's name to its starting value, or to a function of the parameters.
    ``rates(day, state, p)`` returns a tuple of the states' rates of change, all floats, and is
    compiled by numba. If ``lags`` names parameters, it has a fourth argument, whose row k is the
    state at ``day`` minus lag k; before day 0 that is the starting state.
    """

    name: str
    """What the command line and the results' folder call it."""
    title: str
    """The heading of its charts."""
    parameters: Mapping[str, Parameter]
    """Each `Parameter` by its name."""
    states: Mapping[str, float | Callable[[Values], float]]
    """Each state's value on day 0, by its name."""
    rates: Callable[..., Sequence[float]] | None
    """The states' rates of change, per day, in their order."""
    _: KW_ONLY
    days: int = 365
    """How long a run lasts, unless the user says."""
    source: str = ""
    """The publication that it is from."""
    thresholds: Callable[[Values], Answers] = _nothing
    """Closed forms such as R0, by name, from the parameters."""
    equilibria: Callable[[Values], Mapping[str, Sequence[float]]] = _nothing
    """Named states at rest. Stability is judged on as many states as each gives."""
    lags: Sequence[str] = ()
    """The parameters that are delays, in days."""
    switches: Callable[[Values], Sequence[float]] = _nothing
    """Days on which the rates jump."""
    forcing: Forcing = field(default_factory=dict)
    """It applies unless the user sets the parameter. Thresholds use the parameter's default."""
    derived: Callable[[Table, Values], Table] = _nothing
    """Further columns, from the states'."""
    charts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Columns by title; by default, all states in one chart."""
    headline: Sequence[str] = ()
    """What sums a run up, each ``peak_COLUMN`` or ``final_COLUMN``; by default, of all states."""
    solver: Callable[[Values, Floats, Forcing], Solution] | None = None
    """In place of ``rates``, for a model that is not differential equations in time alone."""

    @functools.cached_property
    def record(self) -> Any:
        """The NumPy type of a record of its parameters, which compiled code can read."""
        return np.dtype((_Record, [(name, float) for name in self.parameters]))

    def key(self, name: str) -> str:
        """Return the parameter or state that ``name`` stands for."""
        known = [*self.parameters, *self.states]
        by_symbol = {each.symbol: key for key, each in self.parameters.items() if each.symbol}
        for key in (name, by_symbol.get(name), name.lower().replace("-", "_")):
            if key in known:
                return str(key)
        guesses = [Message("brazil.did_you_mean", guesses=each) for each in closest(name, known, 1)]
        starts = (
            Message("model_runs.starting_values", states=", ".join(self.states))
            if self.states
            else ""
        )
        raise InputError(
            Message(
                "model_runs.unknown_parameter",
                name=self.name,
                asked=name,
                guess=joined("", guesses),
                parameters=", ".join(self.parameters),
                starts=starts,
            )
        )

    def checked(self, settings: Mapping[str, object]) -> dict[str, float]:
        """Return the user's settings as numbers in range, under their full names."""
        keyed = {self.key(name): given for name, given in settings.items()}
        numbers = {}
        for key, given in keyed.items():
            parameter = self.parameters.get(key, Parameter(0))  # a state has the default range
            numbers[key] = parameter.value(key, given)
        return numbers

    def values(self, settings: Mapping[str, float]) -> Values:
        """Every parameter, from checked ``settings`` and the defaults."""
        values: dict[str, float] = {}
        for name, parameter in self.parameters.items():
            value = settings.get(name, parameter.default)
            values[name] = value(values) if callable(value) else value
        return np.array([tuple(values.values())], self.record)[0]


def changed(values: Values, **changes: float) -> Values:
    """Return a copy of the parameters ``values`` with ``changes`` made."""
    copy = np.array([values], values.dtype)[0]
    for name, value in changes.items():
        copy[name] = value
    return copy
