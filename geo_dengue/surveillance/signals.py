"""This module turns weekly cases into the signals that a forecast reads.

Each signal is about as large as 1, and 0 says nothing.
"""

import datetime

import numpy as np
from dateutil.easter import easter

from geo_dengue.base.arrays import Floats
from geo_dengue.surveillance.weekly import WEEKS_A_YEAR, WEEKS_AHEAD, Weeks, week_number

_HISTORY = 320  # weeks
# Of these groups of columns, all but the first are 0 where the file lacks what they need.
OWN = slice(0, 31)
OF_PEOPLE = slice(31, 35)
OF_YEARS = slice(35, 42)
OF_STATE = slice(42, None)
_FEWEST_TOWNS = 5  # of a state, for its signals to be used


def level(known: Weeks) -> Floats:
    """Return log(1 + cases) of the last week, from which changes are forecast."""
    return np.asarray(np.log1p(known.cases[-1]))


def _holidays(sunday: datetime.date) -> list[float]:
    """Return 1 for each week that has Carnival or Easter, when fewer people see a doctor.

    The weeks run from the one before ``sunday`` to the horizon.
    """
    feasts = [easter(sunday.year) - datetime.timedelta(days) for days in (47, 2)]
    weeks = {(feast - sunday).days // 7 for feast in feasts}
    return [float(week in weeks) for week in range(-1, WEEKS_AHEAD + 1)]


def _log_mean(cases: Floats, back: int, length: int) -> Floats:
    """Return log(1 + mean cases) over ``length`` weeks that ended ``back`` weeks ago."""
    end = len(cases) - back
    return np.asarray(np.log1p(cases[end - length : end].mean(axis=0)))


def _trend(cases: Floats) -> list[Floats]:
    """Return the growth over the last one, two and four weeks, and over the two before last."""
    spans = (0, 1), (0, 2), (0, 4), (2, 2)
    return [
        2 * (_log_mean(cases, back, length) - _log_mean(cases, back + length, length))
        for back, length in spans
    ]


def _usual_change(cases: Floats, years: int) -> list[Floats]:
    """Return the growth over the next two and four weeks, in the same weeks of past years."""
    changes = []
    for ahead in (2, 4):
        total = np.zeros(cases.shape[1])
        for year in range(1, years + 1):
            back = round(WEEKS_A_YEAR * year)
            total += _log_mean(cases, back - ahead - 1, 3) - _log_mean(cases, back - 1, 3)
        changes.append(2 * total / (years + 1))
    return changes


def _own_signals(known: Weeks, cases: Floats) -> list[Floats]:
    """Return the signals of each town's last half year, the season and the holidays."""
    logs = np.log1p(cases[-27:])
    now = level(known)
    size = [now / 3 - 1, 2 / np.sqrt(1 + cases[-1]) - 1]
    last_weeks = [logs[-back] - now for back in range(2, 9)]
    means = [(_log_mean(cases, 0, weeks) - now) / 2 for weeks in (3, 13, 26)]
    bends = [np.abs(np.diff(logs[-weeks:], 2, axis=0)) for weeks in (8, 26)]
    roughness = [2 * each.mean(axis=0) - 1 for each in bends]
    peak = [logs[-13:].max(axis=0) - now, logs[-13:].argmax(axis=0) / 6 - 1]
    share_with_cases = (cases[-13:] > 0).mean(axis=0)

    sunday = known.sundays[-1]
    angle = 2 * np.pi * week_number(sunday) / WEEKS_A_YEAR
    season = [np.sin(angle), np.cos(angle), np.sin(2 * angle), np.cos(2 * angle)]
    calendar = [np.full(len(now), each) for each in season + _holidays(sunday.date())]
    shape = [*means, *roughness, *peak, share_with_cases]
    return [*size, *last_weeks, *_trend(cases), *shape, *calendar]


def _per_thousand(known: Weeks) -> Floats:
    """Return what turns each town's cases into cases per 1,000 people."""
    return 1e3 / np.where(np.isnan(known.population), 1e5, known.population)


def _people_signals(known: Weeks, cases: Floats) -> list[Floats]:
    """Return the signals of each town's size and incidence, or 0 if its population is unknown."""
    has_people = ~np.isnan(known.population)
    per_thousand = _per_thousand(known)
    smallness = np.log(per_thousand * 50) / 2
    of_two_weeks = np.log1p(per_thousand * 5 * cases[-2:].sum(axis=0)) / 2
    of_half_a_year = np.log1p(per_thousand * cases[-26:].sum(axis=0)) / 2
    columns = [np.ones(len(has_people)), smallness, of_two_weeks, of_half_a_year]
    return [has_people * each for each in columns]


def _year_signals(known: Weeks, cases: Floats, weeks: int, years: int) -> list[Floats]:
    """Return the signals of each town's past years, or 0 if it has none."""
    now = level(known)
    has_people = ~np.isnan(known.population)
    earlier = cases[-weeks:-20] if years else cases[-1:]
    columns = [
        np.full(len(now), years / 5),
        *_usual_change(cases, years),
        (np.log1p(earlier.max(axis=0)) - now) / 3,
        (np.log1p(earlier.mean(axis=0)) - now) / 3,
        (_log_mean(cases, 46, 8) - now) / 3,
        has_people * np.log1p(_per_thousand(known) * earlier[-104:].sum(axis=0)) / 3,
    ]
    return [each * bool(years) for each in columns]


def _state_signals(known: Weeks, cases: Floats, years: int) -> list[Floats]:
    """Return the signals of the towns in each town's state, or 0 if they are too few."""
    _, state, towns = np.unique(known.codes // 100_000, return_inverse=True, return_counts=True)
    members = (state[:, None] == np.arange(len(towns))).astype(float)
    totals = cases @ members
    roots = np.sqrt(cases[-8:]) @ members
    others = totals[-8:, state] - cases[-8:]
    columns = [
        np.ones(len(state)),
        *_trend(others),
        *_trend(roots[:, state] ** 2),
        (_log_mean(others, 0, 2) - level(known)) / 4,
        *(each[state] for each in _usual_change(totals, years)),
    ]
    has_state = (towns[state] >= _FEWEST_TOWNS) & (known.codes > 0)
    return [each * has_state for each in columns]


def signals_of(known: Weeks) -> Floats:
    """Return a row of signals for each town."""
    weeks = min(len(known.cases), _HISTORY)
    years = int((weeks - 4) / WEEKS_A_YEAR)
    cases = np.pad(known.cases[-weeks:], ((_HISTORY - weeks, 0), (0, 0)), "edge")
    columns = [
        *_own_signals(known, cases),
        *_people_signals(known, cases),
        *_year_signals(known, cases, weeks, years),
        *_state_signals(known, cases, years),
    ]
    return np.asarray(np.clip(np.column_stack(columns), -4, 4))
