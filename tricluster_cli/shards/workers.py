"""Keepers on the workers of a Dask cluster. Only `--sharded` with `--scheduler` imports this."""

from __future__ import annotations

import asyncio
import contextlib
import pickle
import time
import uuid
import warnings
import weakref
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from typing import Any, TypeVar

from tricluster_cli.errors import WorkerLost
from tricluster_cli.scheduler import Scheduler, ends_within
from tricluster_cli.shards.crew import Watch
from tricluster_cli.shards.keeper import Keeper
from tricluster_cli.shards.layout import Layout

Answer = TypeVar("Answer")
GLANCE_SECONDS = 0.25
BUCKETS_AT_ONCE = 4  # that a worker is sent

# Each is listed from its first call on. One that Dask has made again, for a worker that is back at the same address,
# is empty and unlisted.
_keepers: weakref.WeakValueDictionary[str, Keeper] = weakref.WeakValueDictionary()


class _Lease:
    """The value of a task, which Dask drops when the client goes, even if it was killed. That closes the keeper.

    The keeper itself would not do: what its reader leaves for the garbage collector refers to it.
    """

    def __init__(self, work_dir: str | None, threads: int) -> None:
        self.keeper = Keeper(work_dir, threads)
        weakref.finalize(self, self.keeper.close)


def _call(lease: _Lease, name: str, is_first: bool, call: bytes, *more: Any) -> Any:
    """The call comes pickled, or Dask would search its arguments for tasks."""
    if is_first:
        _keepers[name] = lease.keeper
    if name not in _keepers:
        raise WorkerLost
    method, arguments = pickle.loads(call)
    return method(lease.keeper, *arguments, *more)


def _progress(names: list[str]) -> list[tuple[int, float]]:
    return [(keeper.rows_read, keeper.done) for keeper in filter(None, map(_keepers.get, names))]


async def _close(names: list[str]) -> None:
    """It runs on the worker's event loop, which must not wait for a sort to end."""
    for keeper in filter(None, map(_keepers.get, names)):
        await asyncio.to_thread(keeper.close)


class Workers:
    """A crew of the workers that the cluster has now."""

    def __init__(self, scheduler: Scheduler, work_dir: str | None, watch: Watch) -> None:
        self._scheduler, self._client, self.rows_read = scheduler, scheduler.client, 0
        with scheduler.explained("failed"):
            while not scheduler.has_workers() or not (threads := self._client.nthreads()):
                watch(None)
                time.sleep(GLANCE_SECONDS)
        self._addresses = sorted(threads)
        self._names = [uuid.uuid4().hex for _ in threads]
        self._leases = [self._submit(at, _Lease, work_dir, threads[each]) for at, each in enumerate(self._addresses)]
        self._called: set[int] = set()

    def __len__(self) -> int:
        return len(self._addresses)

    def each(
        self, method: Callable[..., Answer], arguments: Sequence[Sequence[Any]], watch: Watch | None = None
    ) -> list[Answer]:
        return self._answers([self._call(at, method, own) for at, own in enumerate(arguments)], watch)

    def exchange(self, axis: int, layout: Layout, watch: Watch) -> None:
        """From worker to worker, a few buckets at a time."""
        everyone, wanted = range(len(self)), [layout.kept_by(at) for at in range(len(self))]
        for first in range(0, max(map(len, wanted)), BUCKETS_AT_ONCE):
            receipts = []
            for taker in everyone:
                buckets = wanted[taker][first : first + BUCKETS_AT_ONCE]
                gifts = [self._call(giver, Keeper.give, (axis, buckets)) for giver in everyone if giver != taker]
                receipts.append(self._call(taker, Keeper.receive, (axis,), *gifts))
            self._answers(receipts, watch)
            watch(None)

    def close(self) -> None:
        with contextlib.suppress(Exception):  # a cluster that is gone has nothing to close
            self._client.run(_close, self._names, on_error="ignore", callback_timeout=2)
            self._client.cancel(self._leases)

    def _call(self, at: int, method: Callable[..., Any], arguments: Sequence[Any], *futures: Any) -> Any:
        is_first, call = at not in self._called, pickle.dumps((method, arguments), pickle.HIGHEST_PROTOCOL)
        self._called.add(at)
        return self._submit(at, _call, self._leases[at], self._names[at], is_first, call, *futures)

    def _submit(self, at: int, function: Callable[..., Any], *arguments: Any) -> Any:
        with self._scheduler.explained("failed"), warnings.catch_warnings(action="ignore"):  # of a large model
            return self._client.submit(function, *arguments, workers=[self._addresses[at]], pure=False)

    def _answers(self, futures: list[Any], watch: Watch | None) -> list[Any]:
        """A task for a worker that has gone would wait for ever, so the workers are counted meanwhile."""
        for future in futures:
            while not self._ends_soon(future):
                if watch:
                    watch(self._share_done())
        with self._scheduler.explained("failed"):
            self._check_workers(any(future.status != "finished" for future in futures))
            # A worker may go between its answer and the fetching of it.
            fetching = self._client.gather(futures, asynchronous=True)
            return list(self._scheduler.awaited(fetching, GLANCE_SECONDS, self._check_workers))

    def _ends_soon(self, future: Any) -> bool:
        with self._scheduler.explained("failed"):
            with contextlib.suppress(CancelledError):
                if not ends_within(future, GLANCE_SECONDS):
                    self._check_workers()
                    return False
            return True

    def _check_workers(self, in_doubt: bool = True) -> None:
        if in_doubt and not set(self._addresses) <= set(self._client.nthreads()):
            raise WorkerLost

    def _share_done(self) -> float | None:
        with contextlib.suppress(Exception):  # it is only for show
            answers = self._client.run(_progress, self._names, callback_timeout=1)
            rows, shares = zip(*(each for own in answers.values() for each in own), strict=True)
            self.rows_read = sum(rows)
            return float(min(shares))
        return None
