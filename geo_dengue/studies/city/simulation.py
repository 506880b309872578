"""Driving the patches through a strategy, and resuming when a run or a worker is cut off."""

import contextlib
import itertools
import logging
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from geo_dengue import cluster
from geo_dengue.domain.blocks import block_means
from geo_dengue.domain.control import KINDS
from geo_dengue.domain.timing import Period, periods
from geo_dengue.errors import InputError
from geo_dengue.export.city.run import STAGES
from geo_dengue.solver.stepping import passes_within, spans
from geo_dengue.solver.sweep import MAX_STAGES
from geo_dengue.solver.windows import Window
from geo_dengue.studies.city.checkpoint import Checkpoint, Record
from geo_dengue.studies.city.patch import HALO, District, Patch, Survey, reaction_of
from geo_dengue.studies.city.sizing import frame_days

_MOST_LOSSES = 5
_log = logging.getLogger(__name__)


def _added(parts: Sequence[dict[str, float]]) -> dict[str, float]:
    return {key: sum(part[key] for part in parts) for key in parts[0]}


class Simulation:
    """The patches of one grid. On a cluster it takes every ``lanes``-th worker from ``lane`` on."""

    def __init__(
        self,
        district: District,
        windows: list[Window],
        disk: Checkpoint,
        lane: int = 0,
        lanes: int = 1,
    ) -> None:
        self._district, self._windows, self._disk = district, windows, disk
        self._lane, self._lanes = lane, lanes
        self._team: cluster.Team | None = None
        self.survey: Survey | None = None
        self._halos = {
            (sender, receiver): overlap
            for (sender, own), (receiver, other) in itertools.permutations(enumerate(windows), 2)
            if (overlap := own.overlap(other.grown(HALO, district.grid.shape)))
        }

    def close(self) -> None:
        if self._team:
            self._team.close()
        self._team = None

    @property
    def team(self) -> cluster.Team:
        if self._team is None:
            workers = cluster.workers()
            addresses = list(workers)[self._lane % (len(workers) or 1) :: self._lanes]
            threads = max(1, sum(workers[each] for each in addresses) // len(self._windows))
            places = [(window, threads if workers else None) for window in self._windows]
            self._team = cluster.Team(Patch, self._district, places, addresses)
            has_land, hectares, cells = zip(*self._team.all("survey"), strict=True)
            self.survey = Survey(any(has_land), _added(hectares), np.sum(cells, axis=0))
            if not self.survey.has_land:
                raise InputError("No cell is mostly land. Move the area, or lower --resolution.")
        return self._team

    def _despite_losses(self, work: Callable[[], Any]) -> Any:
        for _ in range(_MOST_LOSSES):
            with contextlib.suppress(cluster.WorkerLostError):
                return work()
            _log.warning("A worker was lost; going back to the last checkpoint.")
            self.close()
        raise cluster.WorkerLostError(
            f"Workers were lost {_MOST_LOSSES} times. If their memory ran out, add more of them. "
            "The same command will resume from the last checkpoint."
        )

    def _store(self, name: str, *key: object) -> None:
        array = self._disk.array(*key).create(self._district.grid.shape, np.float32)
        for member, window in enumerate(self._windows):
            array[window.slices] = self.team.one(member, "raster", name)

    def store_fields(self, names: Sequence[str]) -> None:
        for name in names:
            self._despite_losses(lambda name=name: self._store(name, "field", name))  # type: ignore[misc]

    def _advance(self, period: Period) -> None:
        scenario, team = self._district.scenario, self.team
        team.all("enter", period)
        for span in spans(period.end - period.begin):
            passes = passes_within(
                span, reaction_of(scenario), team.all("peaks"), scenario.solver.scheme
            )
            batch = HALO // MAX_STAGES if self._halos else len(passes)
            firsts = range(0, len(passes), batch)
            rounds = [(passes[first : first + batch], first == firsts[-1]) for first in firsts]
            team.relay("take", rounds, self._halos)

    def _observe(self, number: int, record: Record) -> None:
        totals, sums = zip(*self.team.all("census"), strict=True)
        assert self.survey
        record.totals.append(_added(totals))
        record.block_adults.append(
            block_means(np.sum(sums, axis=0), self.survey.block_cells).astype("f4")
        )
        if record.day in frame_days(self._district.scenario):
            for stage in STAGES:
                self._store(stage, number, stage, record.day)

    def _accounts(self, before: dict[str, float]) -> dict[str, float]:
        """Of the whole run, of which ``before`` is the part up to the checkpoint resumed from."""
        since = _added(self.team.all("accounts"))
        if not before:
            return since
        return _added([before, since]) | {"start": before["start"], "end": since["end"]}

    def _save(self, number: int, record: Record) -> None:
        shape, precision = self._district.grid.shape, self._district.scenario.solver.precision
        array = self._disk.array(number, "densities", record.day).create(
            (len(STAGES), *shape), precision
        )
        for member, window in enumerate(self._windows):
            array[:, *window.slices] = self.team.one(member, "send", window)
        self._disk.save(number, record)

    def _run(self, number: int, report: Callable[[int], None]) -> Record:
        district, scenario, record = (
            self._district,
            self._district.scenario,
            self._disk.load(number),
        )
        name, plan = list(district.plans.items())[number]
        every = list(
            periods([each.timing for each in plan], scenario.days, scenario.wind.day_hours / 24)
        )
        done, before = [period for period in every if period.end <= record.day], record.accounts
        if record.day == scenario.days:
            return record
        if done:
            _log.info("Resuming %s from day %d.", name, record.day)
            saved = self._disk.array(number, "densities", record.day)
            for member, window in enumerate(self._windows):
                part = window.grown(HALO, district.grid.shape).slices
                self.team.one(member, "begin", name, saved[:, *part], done[-1])
        else:
            self.team.all("begin", name)
            for kind in KINDS:
                self._store(kind, number, kind)
            self._observe(number, record)
        for period in every[len(done) :]:
            self._advance(period)
            if period.end == int(period.end):
                self._observe(number, record)
                is_last = record.day == scenario.days
                if (is_due := self._disk.is_due(number, is_last)) or is_last:
                    record.accounts = self._accounts(before)
                if is_due:
                    self._save(number, record)
                report(record.day)
        return record

    def run(self, number: int, report: Callable[[int], None]) -> Record:
        """The strategy's totals. Its rasters are left on disk. ``report`` is told each day."""
        record: Record = self._despite_losses(lambda: self._run(number, report))
        return record
