"""One fit from its inputs to its result: reading, limits, the search, and checkpoints."""

from __future__ import annotations

import contextlib
import math
import time
from concurrent.futures import Future
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from tricluster_cli import machine
from tricluster_cli.bursts.gap import BurstCheck
from tricluster_cli.edge_log import EdgeLog, Log
from tricluster_cli.errors import TriclusterError
from tricluster_cli.fitting.auto import choose
from tricluster_cli.fitting.earlier import candidate_from, is_a_full_start
from tricluster_cli.fitting.memory import MemoryGuard
from tricluster_cli.fitting.options import FitOptions
from tricluster_cli.fitting.sharding import read_by_workers, read_here
from tricluster_cli.fitting.source import LogSource, PendingCheck, noted
from tricluster_cli.fitting.task import goal_of, task_of
from tricluster_cli.model.arrays import Shape
from tricluster_cli.reading import ReadOptions
from tricluster_cli.results import ResultData, build_result
from tricluster_cli.results.building import outline_of
from tricluster_cli.search.driver import Search
from tricluster_cli.search.executors import Executor, Threads
from tricluster_cli.search.helpers import Helpers
from tricluster_cli.search.plan import Strategy
from tricluster_cli.search.problem import Mapper, Problem
from tricluster_cli.search.sharded.problem import ShardedProblem
from tricluster_cli.search.solution import Solution, Stopped
from tricluster_cli.shards.held import HeldShards
from tricluster_cli.shards.keeper import Keeper

if TYPE_CHECKING:
    from tricluster_cli.reading.stream import Inputs
    from tricluster_cli.scheduler import Scheduler

CHECKPOINT_SECONDS = 60.0


class Observer:
    """What a fit tells its caller as it goes, and asks. This one ignores it all.

    A `share` says how much of its stage is done, if that is known. A search may end before its share is whole.
    """

    keeps_checkpoints = False
    interrupted = False

    def reading(self, rows: int, share: float | None) -> None: ...

    def sharding(self, rows: int, share: float | None) -> None: ...

    def read(self, log: Log) -> None: ...

    def choosing(self) -> None: ...

    def search_begins(self) -> None: ...

    def searching(self, stage: str, shape: Shape, gain: float, share: float | None) -> None: ...

    def checkpoint(self, result: ResultData) -> None: ...


class Job:
    """`began` is the `time.monotonic` from which the deadline and the trace count."""

    def __init__(
        self, reading: ReadOptions, options: FitOptions, earlier: ResultData | None, observer: Observer, began: float
    ) -> None:
        self.reading, self.options, self.earlier, self.observer, self.began = reading, options, earlier, observer, began
        self._deadline = began + (options.time_limit or math.inf)
        only_if_asked = "--scheduler" if options.scheduler is not None and not options.sharded else None
        self._against_shards = options.against_shards(reading) or only_if_asked
        self._memory = MemoryGuard(options, observer.keeps_checkpoints, self._against_shards)
        self._rows = 0
        self._next_checkpoint = began + CHECKPOINT_SECONDS
        self._checkpointed = math.inf
        self._checkpoint_seconds = 0.0
        self._pending_check: PendingCheck | None = None
        self._checking: Future[BurstCheck | None] | None = None

    def run(self, inputs: Inputs) -> ResultData:
        with contextlib.ExitStack() as stack:
            scheduler = None
            if self.options.scheduler is not None:
                from tricluster_cli.scheduler import Scheduler

                scheduler = stack.enter_context(contextlib.closing(Scheduler(self.options.scheduler)))
            edges = self._read(inputs, scheduler, stack)
            log = edges if isinstance(edges, EdgeLog) else edges.log
            self._watch_reading(log.provenance["rows_read"], 0, 1)
            self.observer.read(log)

            threads = self._threads(len(edges.count) if isinstance(edges, EdgeLog) else 0)
            helpers = stack.enter_context(Helpers(threads))
            mapper: Mapper = helpers.share
            executor: Executor | None = None
            if isinstance(edges, EdgeLog):
                machine.return_freed_memory()  # of the reading: arranging the edges is the peak of a large fit
                outline = helpers.submit(outline_of, edges)
                task = task_of(edges, self.options, self.reading.undirected)
                problem, self._log = task.problem(mapper), outline.result()
                if scheduler:
                    from tricluster_cli.search.cluster import Cluster

                    executor = stack.enter_context(contextlib.closing(Cluster(scheduler, task)))
                del task
            else:
                self._log = edges.log
                # Each part of the finishing holds a model, and its passes over the shards use every thread anyway.
                problem, mapper = ShardedProblem(goal_of(log, self.options, self.reading.undirected), edges), map
            del edges, log  # the problem has them in less room
            machine.return_freed_memory()
            search = Search(problem, self._strategy(problem), self.began, self._deadline, mapper)
            executor = executor or stack.enter_context(contextlib.closing(Threads(problem, threads, search.report)))
            self.observer.search_begins()
            if self._pending_check:  # beside the search, whose first start leaves threads idle
                self._checking = helpers.submit(self._pending_check.run, lambda: self.observer.interrupted)
            try:
                return self._result(search.run(executor, self._supervise))
            except (TriclusterError, MemoryError):
                executor.stop()
                with contextlib.suppress(MemoryError):
                    self._checkpoint(search)
                raise

    def _read(self, inputs: Inputs, scheduler: Scheduler | None, stack: contextlib.ExitStack) -> EdgeLog | HeldShards:
        options, reading = self.options, self.reading
        shard_edges, threads = self._memory.shards_that_fit(options.threads or machine.cores())
        if scheduler and options.sharded:
            read = read_by_workers(scheduler, inputs, reading, options.work_dir, stack, self._count_rows)
        else:
            room = 0 if options.sharded else -(-self._memory.room // (1 + reading.undirected))
            keeper = stack.enter_context(contextlib.closing(Keeper(options.work_dir, threads, room)))
            overflow = None if self._against_shards else keeper.runs
            source = LogSource(
                inputs, reading, self._watch_reading, self._deadline, options.auto, overflow, may_put_off=threads > 1
            )
            self._pending_check = source.pending
            if not source.has_overflowed:
                return self._chosen_log(source) if options.auto else source.edge_log()
            read = read_here(keeper, source)
            del source
            machine.return_freed_memory()
        self._memory.holds_edges = False
        return HeldShards(
            read,
            reading,
            shard_edges,
            lambda share: self._watch_reading(self._rows, 0, share),
            self._watch_sharding,
            self._watch_rebuilding,
        )

    def _chosen_log(self, source: LogSource) -> EdgeLog:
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
        cold = options.effort > 1 or not is_a_full_start(self.earlier, self._log, problem, options)
        return Strategy("vns", options.effort, options.seed, candidate_from(self.earlier, self._log, problem), cold)

    def _count_rows(self, rows: int) -> None:
        self._rows = rows

    def _watch_reading(self, rows: int, _distinct_edges: int, share: float | None) -> None:
        self._rows = rows
        self.observer.reading(rows, share)
        self._check_limits("reading")

    def _watch_sharding(self, share: float | None) -> None:
        self.observer.sharding(self._rows, share)
        self._check_limits("sharding")

    def _watch_rebuilding(self, _share: float | None) -> None:
        """No result can be made without the shards, so a search that must end cannot wait for them."""
        if self.observer.interrupted or time.monotonic() > self._deadline:
            end = "the fit had to end" if self.observer.interrupted else "the --time-limit ran out"
            raise TriclusterError(
                f"A worker was lost, and {end} before its shards were rebuilt. "
                "Nothing was saved since the last checkpoint, if there was one."
            )

    def _check_limits(self, doing: str) -> None:
        self._memory.check(f"{doing} {self._rows:,} rows")
        if time.monotonic() > self._deadline:
            raise TriclusterError(
                f"The --time-limit of {self.options.time_limit:g} s ran out while {doing}, after {self._rows:,} rows. "
                "Nothing was written: allow more time."
            )

    def _supervise(self, search: Search) -> Stopped | None:
        leader = search.leader
        gain = search.problem.null.criterion - leader.criterion
        self.observer.searching(search.stage, leader.shape, gain, search.share_done())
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
        log = self._log
        if self._checking:
            log = replace(log, provenance=log.provenance | noted(self._checking.result()))
        return build_result(log, solution, asdict(self.reading) | asdict(self.options), self.earlier)
