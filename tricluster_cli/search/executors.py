"""Where units run. The search's result does not depend on it."""

from __future__ import annotations

import concurrent.futures
from typing import Protocol

from tricluster_cli.engine.control import Stop
from tricluster_cli.search import SEARCH_THREADS
from tricluster_cli.search.problem import Problem
from tricluster_cli.search.units import Outcome, Report, Unit, run_unit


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
        self._pool = concurrent.futures.ThreadPoolExecutor(threads, SEARCH_THREADS)

    def submit(self, unit: Unit) -> Pending:
        try:
            future = self._pool.submit(run_unit, self._problem, unit, self._stop, self._report)
        except RuntimeError as failure:  # no room for a thread's stack
            raise MemoryError from failure

        def pending(seconds: float) -> Outcome | None:
            return future.result() if concurrent.futures.wait([future], seconds).done else None

        return pending

    def stop(self) -> None:
        self._stop.set()

    def close(self) -> None:
        self.stop()
        self._pool.shutdown(wait=False, cancel_futures=True)
