"""Runs units on the workers of a Dask cluster. Only `--scheduler` imports this."""

from __future__ import annotations

import contextlib
import logging
import math
import threading
import time
import uuid
import weakref
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future, wait
from typing import Any

from tricluster_cli.engine.control import Stop
from tricluster_cli.errors import TriclusterError
from tricluster_cli.search.executors import Pending
from tricluster_cli.search.problem import Problem, Task
from tricluster_cli.search.units import Outcome, Unit, run_unit
from tricluster_cli.version import VERSION

CONNECT_SECONDS = 4
WORKER_SECONDS = 30  # how long a cluster may be without a worker
GLANCE_SECONDS = 2  # between two looks at whether it has one
RESENDS = 3


class Shipment:
    """The edges as a worker holds them. Dask frees them when the client goes, even if it was killed."""

    def __init__(self, name: str, task: Task) -> None:
        self.name, self.task, self.stop = name, task, Stop()
        self._problem: Problem | None = None
        self._lock = threading.Lock()
        _shipments.add(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Shipment, (self.name, self.task)

    def __sizeof__(self) -> int:
        return 3 * (self.task.counts.nbytes + sum(column.nbytes for column in self.task.columns))

    def run(self, unit: Unit) -> Outcome:
        with self._lock:
            self._problem = self._problem or self.task.problem()
        return run_unit(self._problem, unit, self.stop)


_shipments: weakref.WeakSet[Shipment] = weakref.WeakSet()


def _stop_units(name: str) -> None:
    for shipment in list(_shipments):
        if shipment.name == name:
            shipment.stop.set()


def _version() -> str:
    return VERSION


def _silence_dask() -> None:
    """Dask gives some of its loggers levels of their own, which their parent's does not override."""
    for name in "asyncio", *logging.root.manager.loggerDict:
        if name.partition(".")[0] in ("distributed", "tornado", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL)


def _ends_within(future: Any, seconds: float) -> bool:
    try:
        future.exception(timeout=seconds)
    except TimeoutError:
        return False
    return True


class Cluster:
    """Connects at once, so that a wrong address is found before the log is read. `load` then sends the edges."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise TriclusterError('--scheduler needs Dask: install with pip install ".[cluster]".') from None
        _silence_dask()
        self._address, self._name = address, uuid.uuid4().hex
        self._sent = self._submitted = 0
        self._stopped, self._give_up, self._resending = False, math.inf, threading.Lock()
        with self._explained("cannot be reached"):
            self._client: Any = distributed.Client(  # type: ignore[no-untyped-call]
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        try:
            with self._explained("has no worker"):
                self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
            with self._explained("has a worker without tricluster"):
                versions = set(self._client.run(_version).values())
            if versions != {VERSION}:
                raise TriclusterError(f"Every worker of {address} needs tricluster {VERSION}, as installed here.")
        except BaseException:
            self.close()
            raise

    def load(self, task: Task) -> None:
        self._task = task
        self._sent += 1
        with self._explained("did not take the edges"):
            self._edges = self._client.scatter(Shipment(self._name, task), broadcast=True, hash=False)

    def submit(self, unit: Unit) -> Pending:
        """Dask's calls may block for as long as a worker is missing, so a thread makes them, and never the caller."""
        self._submitted += 1
        future: Future[Outcome] = Future()

        def attend(priority: int) -> None:
            try:
                with self._explained("failed"):
                    future.set_result(self._run(unit, priority))
            except (TriclusterError, MemoryError) as failure:
                future.set_exception(failure)

        def pending(seconds: float) -> Outcome | None:
            ready = wait([future], seconds).done and not (self._stopped and future.exception())
            return future.result() if ready else None

        threading.Thread(target=attend, args=(-self._submitted,), daemon=True).start()
        return pending

    def stop(self) -> None:
        if not self._stopped:
            self._stopped = True
            with contextlib.suppress(Exception):  # a cluster that is gone has nothing to stop
                self._client.run(_stop_units, self._name, on_error="ignore", callback_timeout=1)

    def close(self) -> None:
        self.stop()
        with contextlib.suppress(Exception):
            self._client.close(timeout=1)

    def _run(self, unit: Unit, priority: int) -> Outcome:
        while True:
            edges = self._edges
            try:
                future = self._client.submit(Shipment.run, edges, unit, pure=False, priority=priority)
                while not _ends_within(future, GLANCE_SECONDS):
                    self._has_workers()
                outcome: Outcome = future.result()
                return outcome
            except CancelledError:  # every worker that held the edges has gone
                with self._resending:
                    if edges is self._edges:
                        if self._sent > RESENDS or self._client.status != "running":
                            raise
                        while not self._has_workers():
                            time.sleep(0.2)
                        self.load(self._task)

    def _has_workers(self) -> bool:
        """Raises once there has been none for too long, or nobody waits for them any more."""
        if self._client.nthreads():
            self._give_up = math.inf
            return True
        self._give_up = min(self._give_up, time.monotonic() + WORKER_SECONDS)
        if self._stopped or time.monotonic() > self._give_up:
            raise TriclusterError(f"The Dask cluster at {self._address} has lost all its workers.")
        return False

    @contextlib.contextmanager
    def _explained(self, what: str) -> Iterator[None]:
        try:
            yield
        except (TriclusterError, MemoryError):
            raise
        except Exception as failure:
            reason = str(failure).partition("\n")[0] or type(failure).__name__
            raise TriclusterError(f"The Dask cluster at {self._address} (--scheduler) {what}: {reason}") from failure
