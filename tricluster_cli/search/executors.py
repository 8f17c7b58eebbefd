"""Where units run. The search's result does not depend on it."""

from __future__ import annotations

import concurrent.futures
from typing import Protocol

from tricluster_cli.engine.control import Stop
from tricluster_cli.search import SEARCH_THREADS
from tricluster_cli.search.helpers import Helpers
from tricluster_cli.search.problem import Problem
from tricluster_cli.search.units import Outcome, Unit, run_unit
from tricluster_cli.search.walker import Report


class Pending(Protocol):
    def __call__(self, seconds: float) -> Outcome | None:
        """The outcome, or None if it is not ready after that long."""


class Executor(Protocol):
    def submit(self, unit: Unit) -> Pending: ...

    def stop(self) -> None:
        """Makes every unit return soon with its best model so far."""

    def close(self) -> None: ...


class Threads:
    """The kernels release the GIL, so threads share one copy of the edges and still use every core."""

    def __init__(self, problem: Problem, threads: int, report: Report) -> None:
        self._problem, self._report, self._stop = problem, report, Stop()
        self._pool = Helpers(threads, SEARCH_THREADS)
        # One unit at a time: its passes over the shards use every thread.
        self._units = concurrent.futures.ThreadPoolExecutor(1, SEARCH_THREADS) if problem.sharded else self._pool

    def submit(self, unit: Unit) -> Pending:
        try:
            future = self._units.submit(run_unit, self._problem, unit, self._stop, self._report, self._pool.share)
        except RuntimeError as failure:  # no room for a thread's stack
            raise MemoryError from failure

        def pending(seconds: float) -> Outcome | None:
            return future.result() if concurrent.futures.wait([future], seconds).done else None

        return pending

    def stop(self) -> None:
        self._stop.set()

    def close(self) -> None:
        self.stop()
        for pool in self._units, self._pool:
            pool.shutdown(wait=False, cancel_futures=True)
