"""This module spreads work over many machines with dask, or over this one's threads without it."""

import contextlib
import functools
import importlib.metadata
import logging
import math
import os
import pickle
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

import psutil

from geo_dengue.base.version import __version__
from geo_dengue.language.errors import GeoDengueError, InputError
from geo_dengue.language.messages import Message

Item = TypeVar("Item")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
_BATCHES_PER_THREAD = 4
_PAUSES_AT = 0.8  # of a worker's memory limit
_LIBRARY_BYTES = 400_000_000
_log = logging.getLogger(__name__)
_client: ContextVar[Any] = ContextVar("client", default=None)
_residents: dict[str, Any] = {}
"""On a worker: the objects that live there between tasks."""


class WorkerLostError(GeoDengueError):
    """A worker went away, and with it what it held."""


class ClusterLostError(GeoDengueError):
    """The scheduler went away, or no worker is left that will work."""


@contextlib.contextmanager
def _detecting_lost_scheduler(client: Any) -> Iterator[None]:
    """Turn dask's many ways of saying that the scheduler is gone into `ClusterLostError`."""
    try:
        yield
    except Exception as error:
        is_cut = isinstance(error, OSError) and not isinstance(error, TimeoutError)
        if client.status == "running" and not (is_cut and _is_silent(client)):
            raise
        raise ClusterLostError(Message("computing.scheduler_stopped_answering")) from error


def _is_silent(client: Any) -> bool:
    """Return whether the scheduler fails to answer a simple question."""
    try:
        client.nthreads()
    except OSError:
        return True
    return False


def _await(client: Any, future: Any, homes: Sequence[str] = ()) -> None:
    """Wait for a task, and raise if the workers that it needs are gone or stay paused.

    Dask would wait for ever. A task that is pinned needs all its ``homes``, and any other needs
    one worker.
    """
    last_working = time.monotonic()
    while not future.done():
        with contextlib.suppress(TimeoutError):
            future.exception(timeout=1)
            return
        identity = client.sync(client.scheduler.identity, n_workers=-1)
        states = {address: worker["status"] for address, worker in identity["workers"].items()}
        if not set(homes) <= set(states):
            raise WorkerLostError
        paused = [each for each in homes or states if states[each] == "paused"]
        can_go_on = not paused if homes else len(paused) < len(states)
        if can_go_on:
            last_working = time.monotonic()
        elif time.monotonic() - last_working > _WORKER_SECONDS:
            raise ClusterLostError(
                Message("computing.worker_paused", paused=paused[0])
                if paused
                else Message("computing.no_workers")
            )


def usable_threads() -> int:
    """Return ``NUMBA_NUM_THREADS`` if set, else the processors that this process may use."""
    setting = os.environ.get("NUMBA_NUM_THREADS")
    if setting:
        return max(1, int(setting))
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextlib.contextmanager
def connected(address: str | None) -> Iterator[None]:
    """Send the block's work to the scheduler at ``address``, if there is one."""
    if address is None:
        yield
        return
    try:
        import distributed
    except ImportError:
        raise InputError(Message("computing.scheduler_needs_dask")) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(Message("computing.scheduler_unreachable", address=address)) from error
    token = _client.set(client)
    try:
        with client:
            workers()  # waits for the first one
            _require_same_version(client)
            yield
    finally:
        _client.reset(token)


def _require_same_version(client: Any) -> None:
    """Raise `InputError` if a worker lacks this version of geo-dengue."""
    versions = client.run(importlib.metadata.version, "geo-dengue", on_error="return")
    for worker, version in versions.items():
        if version != __version__:
            raise InputError(
                Message("computing.worker_version_differs", version=__version__, strangers=worker)
            )


def workers() -> dict[str, int]:
    """Return each worker's threads, by its address; nothing without a scheduler."""
    client = _client.get()
    if client is None:
        return {}
    try:
        with _detecting_lost_scheduler(client):
            client.wait_for_workers(1, _WORKER_SECONDS)
            return dict(sorted(client.nthreads().items()))
    except TimeoutError:
        raise InputError(Message("computing.no_workers")) from None


def local_memory() -> int:
    """Return the bytes that are free on this machine, or in its container."""
    available = int(psutil.virtual_memory().available)
    with contextlib.suppress(OSError, ValueError):
        available = min(available, int(Path("/sys/fs/cgroup/memory.max").read_bytes()))
    return available


def memory() -> int:
    """Return the bytes that the workers can hold, in equal shares, before one pauses.

    Without a scheduler, or without limits on the workers, it is `local_memory`.
    """
    client = _client.get()
    workers = client.scheduler_info(n_workers=-1)["workers"].values() if client else ()
    limits = [each["memory_limit"] for each in workers]
    if not limits or not all(limits):
        return local_memory()
    return len(limits) * max(1, int(_PAUSES_AT * min(limits)) - _LIBRARY_BYTES)


_unpickle = functools.lru_cache(1)(pickle.loads)  # so that a worker compiles a user's model once


def _run_batch(packed: bytes, items: Sequence[Any]) -> list[Any]:
    """On a worker, apply a pickled function to each item."""
    return list(map(_unpickle(packed), items))


def _map_on_workers(client: Any, function: Callable[..., Any], items: list[Any]) -> Iterator[Any]:
    """Yield the function of each item, in order, computed in batches on the workers."""
    import cloudpickle

    packed = cloudpickle.dumps(function)  # or the scheduler would need the user's modules
    batch_count = _BATCHES_PER_THREAD * sum(workers().values())
    size = max(1, math.ceil(len(items) / batch_count))
    batches = [items[first : first + size] for first in range(0, len(items), size)]
    with _detecting_lost_scheduler(client):
        futures = [client.submit(_run_batch, packed, batch, pure=False) for batch in batches]
    futures.reverse()  # each is popped, so that the cluster can free its result
    while futures:
        with _detecting_lost_scheduler(client):
            _await(client, futures[-1])
            results = futures.pop().result()
        yield from results


def fan_out(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Yield the function of each item, in order, from the cluster or from local threads.

    Dask redoes whatever a lost worker had in hand. If the whole cluster is lost, the results so
    far are kept and this machine does the rest.
    """
    items = list(items)
    done = 0
    client = _client.get()
    if client is not None:
        try:
            for result in _map_on_workers(client, function, items):
                yield result
                done += 1
        except ClusterLostError as error:
            _client.set(None)
            _log.warning(
                Message(
                    "computing.finishing_locally", error=error, done=done, count=len(items) - done
                )
            )
    with ThreadPoolExecutor(usable_threads()) as pool:
        yield from pool.map(function, items[done:])


def _create_resident(key: str, make: Callable[..., Any], *arguments: Any) -> None:
    """Make an object, and keep it in this process under ``key``."""
    _residents[key] = make(*arguments)


def _call_resident(key: str, method: str, *arguments: Any) -> Any:
    """Call a method of the object kept under ``key``."""
    if key not in _residents:  # the worker was restarted
        raise WorkerLostError
    return getattr(_residents[key], method)(*arguments)


def _run_round(
    key: str, method: str | None, arguments: Any, inbox: Any, labels: Any, earlier: Any
) -> list[Any]:
    """Deliver a member's inbox, call its method, and return a parcel for each label.

    ``earlier`` is the member's last round. Passing it makes dask run this one after it.
    """
    for label, contents in inbox:
        _call_resident(key, "receive", label, contents)
    if method:
        _call_resident(key, method, *arguments)
    return [(label, _call_resident(key, "send", label)) for label in labels]


def _pick_parcel(key: str, parcels: Any, place: int) -> Any:
    """Return one of a round's parcels, so that only that one travels to its receiver."""
    return parcels[place]


def _close_residents(keys: Sequence[str]) -> None:
    """Close and forget those of these objects that live in this process."""
    for key in keys:
        resident = _residents.pop(key, None)
        if resident is not None:
            resident.close()


class PinnedObjects:
    """These objects keep their state between calls: here, or each on one of ``addresses``.

    Member i is ``make(shared, own[i])``. If a worker is lost, calls raise `WorkerLostError`.
    """

    def __init__(
        self,
        make: Callable[..., Any],
        shared: Any,
        own: Sequence[Any],
        addresses: Sequence[str] = (),
    ) -> None:
        self._client = _client.get() if addresses else None
        self._keys = [uuid.uuid4().hex for _ in own]
        self._homes: list[str] = []
        if addresses:
            # Consecutive members share a worker, since they are likely to be neighbours.
            self._homes = [addresses[i * len(addresses) // len(own)] for i in range(len(own))]
        try:
            if self._client:
                shared = self._client.scatter([shared], workers=list(addresses), hash=False)[0]
            self._wait(
                [
                    self._submit(i, _create_resident, make, shared, each)
                    for i, each in enumerate(own)
                ]
            )
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Close every member, wherever it lives."""
        if self._client is None:
            _close_residents(self._keys)
            return
        with contextlib.suppress(OSError, RuntimeError):  # what has gone needs no clearing
            if self._client.status == "running":
                self._client.run(_close_residents, self._keys, on_error="ignore")

    def _submit(self, member: int, function: Callable[..., Any], *arguments: Any) -> Any:
        """Start a function where the member lives, and return its future, or locally its result."""
        if self._client is None:
            return function(self._keys[member], *arguments)
        home = [self._homes[member]]
        with _detecting_lost_scheduler(self._client):
            return self._client.submit(
                function, self._keys[member], *arguments, workers=home, pure=False
            )

    def _wait(self, futures: list[Any]) -> list[Any]:
        """Return the results of what `_submit` returned."""
        if self._client is None:
            return futures
        import distributed

        try:
            with _detecting_lost_scheduler(self._client):
                for future in futures:
                    _await(self._client, future, self._homes)
                return list(self._client.gather(futures))
        except (CancelledError, distributed.KilledWorker) as error:
            raise WorkerLostError from error

    def all(self, method: str, *arguments: Any) -> list[Any]:
        """Call the method of every member at once, and return their results in order."""
        members = range(len(self._keys))
        return self._wait([self._submit(i, _call_resident, method, *arguments) for i in members])

    def one(self, member: int, method: str, *arguments: Any) -> Any:
        """Call the method of one member, and return its result."""
        return self._wait([self._submit(member, _call_resident, method, *arguments)])[0]

    def relay(
        self, method: str, rounds: Sequence[tuple[Any, ...]], parcels: Mapping[tuple[int, int], Any]
    ) -> None:
        """Call every member's method once for each round's arguments. After each, for every
        (sender, receiver) and its label, ``receiver.receive(label, sender.send(label))``.

        Contents go from worker to worker, and a member waits for its neighbours alone.
        """
        members = range(len(self._keys))
        receivers: list[list[int]] = [[] for _ in members]
        labels: list[list[Any]] = [[] for _ in members]
        for (sender, receiver), label in parcels.items():
            receivers[sender].append(receiver)
            labels[sender].append(label)
        inboxes: list[list[Any]] = [[] for _ in members]
        sent: list[Any] = [None] * len(members)
        for arguments in rounds:
            sent = [
                self._submit(i, _run_round, method, arguments, inboxes[i], labels[i], sent[i])
                for i in members
            ]
            inboxes = [[] for _ in members]
            for sender in members:
                for place, receiver in enumerate(receivers[sender]):
                    inboxes[receiver].append(
                        self._submit(sender, _pick_parcel, sent[sender], place)
                    )
        # A last round with no method delivers the last parcels.
        self._wait(
            [self._submit(i, _run_round, None, (), inboxes[i], [], sent[i]) for i in members]
        )
