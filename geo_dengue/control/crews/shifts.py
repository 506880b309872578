"""Crews on foot in a whole town: which blocks each does in each shift.

A blockade's first cycle removes breeding sites and sprays. Its later ones only spray, and are
quicker. A block far from any fresh case gets a visit with no spray.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from geo_dengue.base.arrays import Floats, Integers, Mask
from geo_dengue.scenarios.planning import Crews

TASK_COLUMNS = ["day", "crew", "block", "cycle", "is_sprayed", "share", "hours", "travel_hours"]
_WINDING = 1.3
_WALKING, _DRIVING = 4000.0, 20_000.0  # metres an hour
_LOADING = 0.25  # hours to move the crew by car, besides the driving
_SETTING_UP = 0.2  # hours in each block, besides its doors
_WORTH_STARTING = 0.75  # hours, of each part of a block that takes more than one shift
_FADING = 14.0  # days over which the chance to prevent a block's infections passes


@dataclass(frozen=True)
class Work:
    """The blocks that crews could be sent to."""

    centres: Floats
    doors: Floats
    infections: Floats
    """Expected over the next two weeks, reported or not."""
    may_spray: Mask
    cycles_done: Integers
    last_day: Floats
    """Of the last cycle, where day 0 is the first shift's; −∞ if there was none."""

    def of(self, blocks: Integers) -> "Work":
        return Work(**{name: values[blocks] for name, values in vars(self).items()})


class Options(NamedTuple):
    """For each block, at one moment of a shift."""

    is_open: Mask
    averted: Floats
    hours: Floats
    travel: Floats
    cycles: Integers


Chooser = Callable[[Options], int]


def _travel(metres: Floats) -> Floats:
    return np.minimum(_WINDING * metres / _WALKING, _LOADING + _WINDING * metres / _DRIVING)


def averted_by(work: Work, rules: Crews, cycles: Integers, day: float | Floats) -> Floats:
    """The planner's own estimate for each block's next cycle, in infections."""
    share = np.where(work.may_spray, rules.kill * (1 - rules.kill) ** cycles, rules.removal / 4)
    return np.asarray(work.infections * share * np.exp(-np.asarray(day) / _FADING))


def scheduled(
    work: Work, rules: Crews, days: Integers, choose: Chooser, cycles: int
) -> pd.DataFrame:
    """`TASK_COLUMNS`, with a row for each block in each crew's shift. One that a shift cannot
    finish is that crew's first in the next."""
    done, last, rows = work.cycles_done.copy(), work.last_day.copy(), []
    unfinished: dict[int, tuple[int, float]] = {}
    a_door = rules.shift_hours / rules.agents / np.array([rules.visits, rules.sprayings])
    for day in days.tolist():
        for crew in range(1, rules.count + 1):
            left, here = rules.shift_hours - rules.travel_minutes / 60, None
            while left > _SETTING_UP:
                hours = work.doors * a_door[np.minimum(done, 1)] + _SETTING_UP
                travel = (
                    np.zeros(len(done))
                    if here is None
                    else _travel(np.hypot(*(work.centres - here).T))
                )
                is_open = (done < np.where(work.may_spray, cycles, 1)) & (
                    day - last >= rules.interval
                )
                is_open &= (
                    travel + np.where(hours > 2 * _WORTH_STARTING, _WORTH_STARTING, hours) <= left
                )
                if crew in unfinished:
                    block, share = unfinished.pop(crew)
                elif not is_open.any():
                    break
                else:
                    averted = averted_by(work, rules, done, day)
                    block, share = choose(Options(is_open, averted, hours, travel, done)), 1.0
                part = min(share, (left - travel[block]) / hours[block])
                if part < share:
                    part = min(part, max(share - _WORTH_STARTING / hours[block], share / 2))
                task = (
                    done[block] + 1,
                    work.may_spray[block],
                    part,
                    part * hours[block],
                    travel[block],
                )
                rows.append((day, crew, block, *task))
                left, here = left - travel[block] - part * hours[block], work.centres[block]
                if share - part > 1e-6:
                    unfinished[crew], last[block] = (block, share - part), math.inf
                    break
                done[block], last[block] = done[block] + 1, day
    kinds = (
        dict.fromkeys(TASK_COLUMNS[:4], int)
        | {"is_sprayed": bool}
        | dict.fromkeys(TASK_COLUMNS[5:], float)
    )
    return pd.DataFrame(rows, columns=TASK_COLUMNS).astype(kinds)


def best_per_hour(options: Options) -> int:
    """The most infections averted for the crew's time, its way there included."""
    return int(
        np.argmax(np.where(options.is_open, options.averted / (options.hours + options.travel), -1))
    )


def in_order(ranks: Floats, leeway: int) -> Chooser:
    """Of the first ``leeway`` open blocks by rank, the nearest. Cycles that are due come first."""
    order = np.argsort(ranks, kind="stable")

    def choose(options: Options) -> int:
        is_due = options.is_open & (options.cycles > 0)
        first = order[(is_due if is_due.any() else options.is_open)[order]][:leeway]
        return int(first[options.travel[first].argmin()])

    return choose


def estimate(work: Work, rules: Crews, tasks: pd.DataFrame) -> Floats:
    """`averted_by` each of the tasks."""
    own = work.of(tasks["block"].to_numpy())
    averted = averted_by(own, rules, tasks["cycle"].to_numpy() - 1, tasks["day"].to_numpy(float))
    return np.asarray(averted * tasks["share"].to_numpy())
