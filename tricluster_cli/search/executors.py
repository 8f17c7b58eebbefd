"""Where units run. The search's result does not depend on it."""

from __future__ import annotations

import concurrent.futures
import contextlib
import queue
from collections.abc import Callable, Iterable
from typing import Any, Protocol

from tricluster_cli.engine.control import Stop
from tricluster_cli.search import SEARCH_THREADS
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
        self._pool = concurrent.futures.ThreadPoolExecutor(threads, SEARCH_THREADS)
        self._threads = threads
        # One unit at a time: its passes over the shards use every thread.
        self._units = concurrent.futures.ThreadPoolExecutor(1, SEARCH_THREADS) if problem.sharded else self._pool

    def submit(self, unit: Unit) -> Pending:
        try:
            future = self._units.submit(run_unit, self._problem, unit, self._stop, self._report, self.share)
        except RuntimeError as failure:  # no room for a thread's stack
            raise MemoryError from failure

        def pending(seconds: float) -> Outcome | None:
            return future.result() if concurrent.futures.wait([future], seconds).done else None

        return pending

    def share(self, function: Callable[..., Any], *arguments: Iterable[Any]) -> list[Any]:
        """A `map` for a running unit. It does the pieces itself, and any idle thread joins in."""
        pieces = list(zip(*arguments, strict=True))
        outcomes: list[Any] = [None] * len(pieces)
        waiting = queue.SimpleQueue[int]()
        for number in range(len(pieces)):
            waiting.put(number)

        def work() -> None:
            with contextlib.suppress(queue.Empty):
                while True:
                    number = waiting.get_nowait()
                    outcomes[number] = function(*pieces[number])

        helpers = []
        with contextlib.suppress(RuntimeError):  # the pool is closed, or there is no room for a thread's stack
            for _ in range(min(self._threads, len(pieces)) - 1):
                helpers.append(self._pool.submit(work))
        work()
        for helper in helpers:
            if not helper.cancel():
                helper.result()
        return outcomes

    def stop(self) -> None:
        self._stop.set()

    def close(self) -> None:
        self.stop()
        for pool in self._units, self._pool:
            pool.shutdown(wait=False, cancel_futures=True)
