"""What a forecast looks at. Each signal is about as large as 1, and 0 says nothing."""

import datetime

import numpy as np
from dateutil.easter import easter

from geo_dengue.base.arrays import Floats
from geo_dengue.surveillance.weekly import WEEKS_A_YEAR, WEEKS_AHEAD, Weeks, week_number

_HISTORY = 320  # weeks
OWN, OF_PEOPLE, OF_YEARS, OF_STATE = slice(0, 31), slice(31, 35), slice(35, 42), slice(42, None)
"""Columns. A file may lack all that any but the first needs."""
_FEWEST_TOWNS = 5


def level(known: Weeks) -> Floats:
    """log(1 + cases) of the last week, from which changes are forecast."""
    return np.asarray(np.log1p(known.cases[-1]))


def _holidays(sunday: datetime.date) -> list[float]:
    """In Carnival and at Easter fewer people see a doctor. From the week before to the horizon."""
    feasts = [easter(sunday.year) - datetime.timedelta(days) for days in (47, 2)]
    weeks = {(feast - sunday).days // 7 for feast in feasts}
    return [float(week in weeks) for week in range(-1, WEEKS_AHEAD + 1)]


def _window(cases: Floats, back: int, length: int) -> Floats:
    return np.asarray(np.log1p(cases[len(cases) - back - length : len(cases) - back].mean(axis=0)))


def _trend(cases: Floats) -> list[Floats]:
    return [2 * (_window(cases, 0, n) - _window(cases, n, n)) for n in (1, 2, 4)] + [
        2 * (_window(cases, 2, 2) - _window(cases, 4, 2))
    ]


def _usual_change(cases: Floats, years: int) -> list[Floats]:
    """Over the next two and four weeks, in the same weeks of past years."""
    backs = [round(WEEKS_A_YEAR * year) for year in range(1, years + 1)]
    return [
        2
        * sum(
            (_window(cases, back - ahead - 1, 3) - _window(cases, back - 1, 3) for back in backs),
            0 * cases[0],
        )
        / (years + 1)
        for ahead in (2, 4)
    ]


def signals_of(known: Weeks) -> Floats:
    """A row for each town."""
    weeks, ones = min(len(known.cases), _HISTORY), np.ones(len(known.codes))
    cases = np.pad(known.cases[-weeks:], ((_HISTORY - weeks, 0), (0, 0)), "edge")
    logs, now = np.log1p(cases[-27:]), level(known)
    sunday = known.sundays[-1]
    angle = 2 * np.pi * week_number(sunday) / WEEKS_A_YEAR
    own = [
        now / 3 - 1,
        2 / np.sqrt(1 + cases[-1]) - 1,
        *(logs[-back] - now for back in range(2, 9)),
    ]
    own += [*_trend(cases), *((_window(cases, 0, n) - now) / 2 for n in (3, 13, 26))]
    own += [2 * np.abs(np.diff(logs[-n:], 2, axis=0)).mean(axis=0) - 1 for n in (8, 26)]
    own += [
        logs[-13:].max(axis=0) - now,
        logs[-13:].argmax(axis=0) / 6 - 1,
        (cases[-13:] > 0).mean(axis=0),
    ]
    own += [ones * wave(n * angle) for n in (1, 2) for wave in (np.sin, np.cos)]
    own += [ones * each for each in _holidays(sunday.date())]

    has_people = ~np.isnan(known.population)
    per_person = 1e3 / np.where(has_people, known.population, 1e5)
    rates = [np.log1p(per_person * n * cases[-back:].sum(axis=0)) for back, n in ((2, 5), (26, 1))]
    people = [
        has_people * each for each in (ones, np.log(per_person * 50) / 2, *(r / 2 for r in rates))
    ]

    years = int((weeks - 4) / WEEKS_A_YEAR)
    earlier = cases[-weeks:-20] if years else cases[-1:]
    past = [ones * years / 5, *_usual_change(cases, years)]
    past += [(np.log1p(each) - now) / 3 for each in (earlier.max(axis=0), earlier.mean(axis=0))]
    past += [
        (_window(cases, 46, 8) - now) / 3,
        has_people * np.log1p(per_person * earlier[-104:].sum(axis=0)) / 3,
    ]

    _, state, towns = np.unique(known.codes // 100_000, return_inverse=True, return_counts=True)
    members = (state[:, None] == np.arange(len(towns))).astype(float)
    totals, roots = cases @ members, np.sqrt(cases[-8:]) @ members
    others = totals[-8:, state] - cases[-8:]
    around = [
        ones,
        *_trend(others),
        *_trend(roots[:, state] ** 2),
        (_window(others, 0, 2) - now) / 4,
    ]
    around += [each[state] for each in _usual_change(totals, years)]
    has_state = (towns[state] >= _FEWEST_TOWNS) & (known.codes > 0)
    columns = [
        *own,
        *people,
        *(each * bool(years) for each in past),
        *(each * has_state for each in around),
    ]
    return np.asarray(np.clip(np.column_stack(columns), -4, 4))
