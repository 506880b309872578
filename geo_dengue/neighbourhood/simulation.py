"""A `Simulation` runs strategies day by day, and resumes when a run or a worker is cut off."""

import contextlib
import functools
import itertools
import logging
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from geo_dengue.computing import cluster
from geo_dengue.domain.blocks import block_means
from geo_dengue.domain.control import Application
from geo_dengue.domain.timing import Period
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.neighbourhood.district import District
from geo_dengue.neighbourhood.driving import Driver, add_by_key
from geo_dengue.neighbourhood.patch import HALO, Patch, Survey
from geo_dengue.neighbourhood.sizing import frame_days
from geo_dengue.neighbourhood.store import Record, Store
from geo_dengue.solver.windows import Window

Result = TypeVar("Result")
_MOST_LOSSES = 5
_log = logging.getLogger(__name__)


class Simulation:
    """The patches of one grid, and the store that their results go to.

    On a cluster it takes every ``lanes``-th worker from ``lane`` on. A strategy goes by its
    ``number`` among the district's plans.
    """

    def __init__(
        self,
        district: District,
        windows: list[Window],
        store: Store,
        lane: int = 0,
        lanes: int = 1,
    ) -> None:
        self._district = district
        self._windows = windows
        self._store = store
        self._lane = lane
        self._lanes = lanes
        self._patches: cluster.PinnedObjects | None = None
        self.survey: Survey | None = None
        self._halos: dict[tuple[int, int], Window] = {}
        for sender, receiver in itertools.permutations(range(len(windows)), 2):
            overlap = windows[sender].overlap(windows[receiver].grown(HALO, district.grid.shape))
            if overlap:
                self._halos[sender, receiver] = overlap

    def close(self) -> None:
        """Free the patches."""
        if self._patches:
            self._patches.close()
        self._patches = None

    @property
    def patches(self) -> cluster.PinnedObjects:
        """Return the patches, which are made on first use and again after `close`."""
        return self._ensure_patches()

    def _ensure_patches(self) -> cluster.PinnedObjects:
        """Put a patch for each window on this lane's workers, unless they are there."""
        if self._patches is not None:
            return self._patches
        workers = cluster.workers()
        addresses = list(workers)[self._lane % (len(workers) or 1) :: self._lanes]
        threads = max(1, sum(workers[each] for each in addresses) // len(self._windows))
        places = [(window, threads if workers else None) for window in self._windows]
        self._patches = cluster.PinnedObjects(Patch, self._district, places, addresses)
        self._driver = Driver(self._patches, self._district, self._halos)
        has_land, hectares, cells = zip(*self._patches.all("survey"), strict=True)
        self.survey = Survey(any(has_land), add_by_key(hectares), np.sum(cells, axis=0))
        if not self.survey.has_land:
            raise InputError(Message("neighbourhood.no_land"))
        return self._patches

    def _retry_lost_workers(self, work: Callable[[], Result]) -> Result:
        """Do the work, starting again with new patches if a worker is lost."""
        for _ in range(_MOST_LOSSES):
            with contextlib.suppress(cluster.WorkerLostError):
                return work()
            _log.warning(Message("neighbourhood.worker_lost"))
            self.close()
        raise cluster.WorkerLostError(
            Message("neighbourhood.too_many_workers_lost", most_losses=_MOST_LOSSES)
        )

    def _store_raster(self, name: str, *key: object) -> None:
        """Gather a map from the patches into the store, under the key."""
        array = self._store.create(self._district.grid.shape, np.float32, *key)
        for member, window in enumerate(self._windows):
            array[window.slices] = self.patches.one(member, "raster", name)

    def store_fields(self, names: Sequence[str]) -> None:
        """Store the maps that no strategy changes."""
        for name in names:
            self._retry_lost_workers(functools.partial(self._store_raster, name, "field", name))

    def _observe(self, number: int, record: Record) -> None:
        """Add the next day to the record, and store its maps if it is a saved day."""
        totals, sums = zip(*self.patches.all("census"), strict=True)
        assert self.survey
        record.totals.append(add_by_key(totals))
        blocks = {"adults": block_means(np.sum(sums, axis=0), self.survey.block_cells)}
        is_saved = record.day in frame_days(self._district.scenario)
        if is_saved:
            for name in self._district.maps:
                self._store_raster(name, number, name, record.day)
        if is_saved and self._district.scenario.dengue:
            people, cases, spreading = np.sum(self.patches.all("dengue_by_block"), axis=0)
            mean = np.divide(spreading, people, out=np.zeros_like(people), where=people > 0)
            blocks |= {"cases": cases, "reproduction": mean}
        for name, values in blocks.items():
            record.blocks.setdefault(name, []).append(values.astype("f4"))

    def _accounts(self, before: dict[str, float]) -> dict[str, float]:
        """Return the whole run's accounts, of which ``before`` is the part before it resumed."""
        since = add_by_key(self.patches.all("accounts"))
        if not before:
            return since
        return add_by_key([before, since]) | {"start": before["start"], "end": since["end"]}

    def _save(self, number: int, record: Record) -> None:
        """Store the densities and the record, as a checkpoint to resume from."""
        district = self._district
        fields = district.reaction(list(district.plans.values())[number], 0).fields
        shape = (len(fields), *district.grid.shape)
        precision = district.scenario.solver.precision
        array = self._store.create(shape, precision, number, "densities", record.day)
        for member, window in enumerate(self._windows):
            array[:, *window.slices] = self.patches.one(member, "send", window)
        self._store.save(number, record)

    def _start(self, number: int, plan: list[Application], record: Record) -> None:
        """Put the patches at day 0, and store that day and the maps of the treatments."""
        self._driver.begin(plan)
        for kind in self._district.mapped_treatments:
            self._store_raster(kind, number, kind)
        self._observe(number, record)

    def _resume(self, number: int, plan: list[Application], day: int, last: Period) -> None:
        """Give each patch the densities that were saved on a day, after the ``last`` period."""
        saved = self._store.array(number, "densities", day)
        for member, window in enumerate(self._windows):
            part = window.grown(HALO, self._district.grid.shape).slices
            self.patches.one(member, "begin", plan, saved[:, *part], last)

    def _run(self, number: int, report: Callable[[int], None]) -> Record:
        """Run a strategy to the end, from its last checkpoint if it has one."""
        self._ensure_patches()
        days = self._district.scenario.days
        name, plan = list(self._district.plans.items())[number]
        record = self._store.load(number)
        if record.day == days:
            return record
        periods = self._driver.periods(each.timing for each in plan)
        done = [period for period in periods if period.end <= record.day]
        earlier_accounts = record.accounts
        if done:
            _log.info(Message("neighbourhood.resuming", name=name, day=record.day))
            self._resume(number, plan, record.day, done[-1])
        else:
            self._start(number, plan, record)
        for period in periods[len(done) :]:
            self._driver.advance(plan, period)
            if period.end != int(period.end):
                continue
            self._observe(number, record)
            is_last = record.day == days
            is_due = self._store.is_due(number, is_last)
            if is_due or is_last:
                record.accounts = self._accounts(earlier_accounts)
            if is_due:
                self._save(number, record)
            report(record.day)
        return record

    def run(self, number: int, report: Callable[[int], None]) -> Record:
        """Run a strategy and return its record, telling ``report`` each day that is done.

        Its rasters are left in the store.
        """
        return self._retry_lost_workers(lambda: self._run(number, report))
