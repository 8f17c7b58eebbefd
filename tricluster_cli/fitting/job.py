"""One fit from its inputs to its result: reading, limits, the search, and checkpoints."""

from __future__ import annotations

import contextlib
import math
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from typing import TYPE_CHECKING

from tricluster_cli import machine
from tricluster_cli.edge_log import EdgeLog
from tricluster_cli.errors import TriclusterError
from tricluster_cli.fitting.auto import choose
from tricluster_cli.fitting.earlier import candidate_from, is_a_full_start
from tricluster_cli.fitting.memory import MemoryGuard
from tricluster_cli.fitting.options import FitOptions
from tricluster_cli.fitting.source import LogSource
from tricluster_cli.fitting.task import task_of
from tricluster_cli.model.arrays import Shape
from tricluster_cli.reading import ReadOptions
from tricluster_cli.results import ResultData, build_result
from tricluster_cli.search.driver import Search
from tricluster_cli.search.executors import Executor, Threads
from tricluster_cli.search.plan import Strategy
from tricluster_cli.search.problem import Problem
from tricluster_cli.search.solution import Solution, Stopped

if TYPE_CHECKING:
    from tricluster_cli.reading.stream import Inputs

CHECKPOINT_SECONDS = 60.0


class Observer:
    """What a fit tells its caller as it goes, and asks. This one ignores it all."""

    keeps_checkpoints = False
    interrupted = False

    def reading(self, rows: int) -> None: ...

    def read(self, log: EdgeLog) -> None: ...

    def choosing(self) -> None: ...

    def search_begins(self) -> None: ...

    def searching(self, stage: str, shape: Shape, gain: float) -> None: ...

    def checkpoint(self, result: ResultData) -> None: ...


class Job:
    """`began` is the `time.monotonic` from which the deadline and the trace count."""

    def __init__(
        self, reading: ReadOptions, options: FitOptions, earlier: ResultData | None, observer: Observer, began: float
    ) -> None:
        self.reading, self.options, self.earlier, self.observer, self.began = reading, options, earlier, observer, began
        self._deadline = began + (options.time_limit or math.inf)
        self._memory = MemoryGuard(options, counts_whole_process=observer.keeps_checkpoints)
        self._next_checkpoint = began + CHECKPOINT_SECONDS
        self._checkpointed = math.inf
        self._checkpoint_seconds = 0.0

    def run(self, inputs: Inputs) -> ResultData:
        with contextlib.ExitStack() as stack:
            cluster = None
            if self.options.scheduler is not None:
                from tricluster_cli.search.cluster import Cluster

                cluster = stack.enter_context(contextlib.closing(Cluster(self.options.scheduler)))
            self._log = log = self._read(inputs)
            self._watch_reading(log.provenance["rows_read"], len(log.count))
            self.observer.read(log)

            threads = self._threads(len(log.count))
            helpers = stack.enter_context(ThreadPoolExecutor(threads))
            mapper = helpers.map if threads > 1 else map
            task = task_of(log, self.options, self.reading.undirected)
            problem = Problem(task, mapper)
            machine.return_freed_memory()
            search = Search(problem, self._strategy(problem), self.began, self._deadline, mapper)
            executor: Executor
            if cluster:
                cluster.load(task)
                executor = cluster
            else:
                executor = stack.enter_context(contextlib.closing(Threads(problem, threads, search.report)))
            self.observer.search_begins()
            try:
                return self._result(search.run(executor, self._supervise))
            except (TriclusterError, MemoryError):
                executor.stop()
                with contextlib.suppress(MemoryError):
                    self._checkpoint(search)
                raise

    def _read(self, inputs: Inputs) -> EdgeLog:
        source = LogSource(inputs, self.reading, self._watch_reading, self._deadline, undecided=self.options.auto)
        if not self.options.auto:
            return source.edge_log()
        chosen = choose(source, self.options, self._threads, self._deadline, self._watch_choosing)
        self.reading, self.options = chosen.reading, chosen.options
        return chosen.log

    def _threads(self, distinct_edges: int) -> int:
        return self._memory.threads_that_fit(distinct_edges, self.options.threads or machine.cores())

    def _watch_choosing(self) -> None:
        self.observer.choosing()
        self._memory.check("--auto")

    def _strategy(self, problem: Problem) -> Strategy:
        options = self.options
        if self.earlier is None:
            return Strategy(options.search, options.effort, options.seed, repeats=options.repeats)
        cold = options.effort > 1 or not is_a_full_start(self.earlier, self._log, options)
        return Strategy("vns", options.effort, options.seed, candidate_from(self.earlier, self._log, problem), cold)

    def _watch_reading(self, rows: int, _distinct_edges: int) -> None:
        self.observer.reading(rows)
        self._memory.check(f"reading {rows:,} rows")
        if time.monotonic() > self._deadline:
            raise TriclusterError(
                f"The --time-limit of {self.options.time_limit:g} s ran out while reading, after {rows:,} rows. "
                "Nothing was written: allow more time."
            )

    def _supervise(self, search: Search) -> Stopped | None:
        leader = search.leader
        self.observer.searching(search.stage, leader.shape, search.problem.null.criterion - leader.criterion)
        if self.observer.interrupted:
            return "interrupted"
        finishing = max(search.finishing_seconds(leader), self._checkpoint_seconds)
        left = self._deadline - time.monotonic()
        if left < finishing:
            return "time-limit"
        self._memory.check("the search")
        if time.monotonic() > self._next_checkpoint and left > 3 * finishing:
            self._checkpoint(search)
        return None

    def _checkpoint(self, search: Search) -> None:
        began, criterion = time.monotonic(), search.leader.criterion
        if self.observer.keeps_checkpoints and criterion < min(self._checkpointed, search.problem.null.criterion):
            self.observer.checkpoint(self._result(search.solution("interrupted")))
            self._checkpointed, self._checkpoint_seconds = criterion, time.monotonic() - began
        self._next_checkpoint = time.monotonic() + CHECKPOINT_SECONDS

    def _result(self, solution: Solution) -> ResultData:
        return build_result(self._log, solution, asdict(self.reading) | asdict(self.options), self.earlier)
