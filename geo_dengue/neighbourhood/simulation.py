"""Driving the patches through a strategy, and resuming when a run or a worker is cut off."""

import contextlib
import functools
import itertools
import logging
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from geo_dengue.computing import cluster
from geo_dengue.domain.blocks import block_means
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.neighbourhood.district import District
from geo_dengue.neighbourhood.driving import Driver, added
from geo_dengue.neighbourhood.patch import HALO, Patch, Survey
from geo_dengue.neighbourhood.sizing import frame_days
from geo_dengue.neighbourhood.store import Record, Store
from geo_dengue.solver.windows import Window

Done = TypeVar("Done")
_MOST_LOSSES = 5
_log = logging.getLogger(__name__)


class Simulation:
    """The patches of one grid. On a cluster it takes every ``lanes``-th worker from ``lane`` on."""

    def __init__(
        self,
        district: District,
        windows: list[Window],
        store: Store,
        lane: int = 0,
        lanes: int = 1,
    ) -> None:
        self._district, self._windows, self._store = district, windows, store
        self._lane, self._lanes = lane, lanes
        self._patches: cluster.PinnedObjects | None = None
        self.survey: Survey | None = None
        self._halos = {
            (sender, receiver): overlap
            for (sender, own), (receiver, other) in itertools.permutations(enumerate(windows), 2)
            if (overlap := own.overlap(other.grown(HALO, district.grid.shape)))
        }

    def close(self) -> None:
        if self._patches:
            self._patches.close()
        self._patches = None

    @property
    def patches(self) -> cluster.PinnedObjects:
        if self._patches is None:
            workers = cluster.workers()
            addresses = list(workers)[self._lane % (len(workers) or 1) :: self._lanes]
            threads = max(1, sum(workers[each] for each in addresses) // len(self._windows))
            places = [(window, threads if workers else None) for window in self._windows]
            self._patches = cluster.PinnedObjects(Patch, self._district, places, addresses)
            self._driver = Driver(self._patches, self._district, self._halos)
            has_land, hectares, cells = zip(*self._patches.all("survey"), strict=True)
            self.survey = Survey(any(has_land), added(hectares), np.sum(cells, axis=0))
            if not self.survey.has_land:
                raise InputError(Message("neighbourhood.no_cell_mostly_land"))
        return self._patches

    def _despite_losses(self, work: Callable[[], Done]) -> Done:
        for _ in range(_MOST_LOSSES):
            with contextlib.suppress(cluster.WorkerLostError):
                return work()
            _log.warning(Message("neighbourhood.worker_lost"))
            self.close()
        raise cluster.WorkerLostError(
            Message("neighbourhood.workers_lost_times", most_losses=_MOST_LOSSES)
        )

    def _keep(self, name: str, *key: object) -> None:
        array = self._store.create(self._district.grid.shape, np.float32, *key)
        for member, window in enumerate(self._windows):
            array[window.slices] = self.patches.one(member, "raster", name)

    def store_fields(self, names: Sequence[str]) -> None:
        for name in names:
            self._despite_losses(functools.partial(self._keep, name, "field", name))

    def _observe(self, number: int, record: Record) -> None:
        totals, sums = zip(*self.patches.all("census"), strict=True)
        assert self.survey
        record.totals.append(added(totals))
        blocks = {"adults": block_means(np.sum(sums, axis=0), self.survey.block_cells)}
        is_saved = record.day in frame_days(self._district.scenario)
        for name in self._district.maps if is_saved else ():
            self._keep(name, number, name, record.day)
        if is_saved and self._district.scenario.dengue:
            people, cases, spreading = np.sum(self.patches.all("dengue_by_block"), axis=0)
            mean = np.divide(spreading, people, out=np.zeros_like(people), where=people > 0)
            blocks |= {"cases": cases, "reproduction": mean}
        for name, values in blocks.items():
            record.blocks.setdefault(name, []).append(values.astype("f4"))

    def _accounts(self, before: dict[str, float]) -> dict[str, float]:
        """Of the whole run, of which ``before`` is the part up to the checkpoint resumed from."""
        since = added(self.patches.all("accounts"))
        if not before:
            return since
        return added([before, since]) | {"start": before["start"], "end": since["end"]}

    def _save(self, number: int, record: Record) -> None:
        district = self._district
        fields = district.reaction(list(district.plans.values())[number], 0).fields
        array = self._store.create(
            (len(fields), *district.grid.shape),
            district.scenario.solver.precision,
            number,
            "densities",
            record.day,
        )
        for member, window in enumerate(self._windows):
            array[:, *window.slices] = self.patches.one(member, "send", window)
        self._store.save(number, record)

    def _run(self, number: int, report: Callable[[int], None]) -> Record:
        district, patches, record = self._district, self.patches, self._store.load(number)
        scenario, (name, plan) = district.scenario, list(district.plans.items())[number]
        every = self._driver.periods(each.timing for each in plan)
        done, before = [period for period in every if period.end <= record.day], record.accounts
        if record.day == scenario.days:
            return record
        if done:
            _log.info(Message("neighbourhood.resuming_day", name=name, day=record.day))
            saved = self._store.array(number, "densities", record.day)
            for member, window in enumerate(self._windows):
                part = window.grown(HALO, district.grid.shape).slices
                patches.one(member, "begin", plan, saved[:, *part], done[-1])
        else:
            self._driver.begin(plan)
            for kind in district.mapped_treatments:
                self._keep(kind, number, kind)
            self._observe(number, record)
        for period in every[len(done) :]:
            self._driver.advance(plan, period)
            if period.end == int(period.end):
                self._observe(number, record)
                is_last = record.day == scenario.days
                if (is_due := self._store.is_due(number, is_last)) or is_last:
                    record.accounts = self._accounts(before)
                if is_due:
                    self._save(number, record)
                report(record.day)
        return record

    def run(self, number: int, report: Callable[[int], None]) -> Record:
        """The strategy's totals. Its rasters are left in the store. ``report`` is told each day."""
        return self._despite_losses(lambda: self._run(number, report))
