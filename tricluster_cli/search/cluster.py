"""Runs units on the workers of a Dask cluster. Only `--scheduler` imports this."""

from __future__ import annotations

import contextlib
import threading
import time
import uuid
import weakref
from concurrent.futures import CancelledError, Future, wait
from typing import Any

from tricluster_cli.engine.control import Stop
from tricluster_cli.errors import TriclusterError
from tricluster_cli.scheduler import Scheduler, ends_within
from tricluster_cli.search.executors import Pending
from tricluster_cli.search.problem import Problem, Task
from tricluster_cli.search.units import Outcome, Unit, run_unit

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


class Cluster:
    def __init__(self, scheduler: Scheduler, task: Task) -> None:
        self._scheduler, self._client, self._name = scheduler, scheduler.client, uuid.uuid4().hex
        self._sent = self._submitted = 0
        self._stopped, self._resending = False, threading.Lock()
        self._task = task
        self._send_edges()

    def _send_edges(self) -> None:
        self._sent += 1
        with self._scheduler.explained("did not take the edges"):
            self._edges = self._client.scatter(Shipment(self._name, self._task), broadcast=True, hash=False)

    def submit(self, unit: Unit) -> Pending:
        """Dask's calls may block for as long as a worker is missing, so a thread makes them, and never the caller."""
        self._submitted += 1
        future: Future[Outcome] = Future()

        def attend(priority: int) -> None:
            try:
                with self._scheduler.explained("failed"):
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
            self._stopped, self._scheduler.is_patient = True, False
            with contextlib.suppress(Exception):  # a cluster that is gone has nothing to stop
                self._client.run(_stop_units, self._name, on_error="ignore", callback_timeout=1)

    def close(self) -> None:
        self.stop()

    def _run(self, unit: Unit, priority: int) -> Outcome:
        while True:
            edges = self._edges
            try:
                future = self._client.submit(Shipment.run, edges, unit, pure=False, priority=priority)
                while not ends_within(future, GLANCE_SECONDS):
                    self._scheduler.has_workers()
                outcome: Outcome = future.result()
                return outcome
            except CancelledError:  # every worker that held the edges has gone
                with self._resending:
                    if edges is self._edges:
                        if self._sent > RESENDS or self._client.status != "running":
                            raise
                        while not self._scheduler.has_workers():
                            time.sleep(0.2)
                        self._send_edges()
