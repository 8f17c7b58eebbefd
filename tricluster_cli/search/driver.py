"""Runs a plan on an executor, under the eye of a supervisor that may end it early."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from tricluster_cli import machine
from tricluster_cli.model.arrays import Labels, Shape
from tricluster_cli.search.budget import BILLION
from tricluster_cli.search.executors import Executor, Pending
from tricluster_cli.search.finishing import Finished
from tricluster_cli.search.plan import Plan, Strategy
from tricluster_cli.search.problem import Candidate, Mapper, Problem
from tricluster_cli.search.solution import Solution, Stopped, TraceStep
from tricluster_cli.search.starts import EARLIER
from tricluster_cli.search.tree.probe import probe
from tricluster_cli.search.units import Outcome

GLANCE_SECONDS = 0.05
LONG_UNIT_SECONDS = 0.25  # such a unit has freed enough memory to be worth returning
GRACE_SECONDS = 0.4  # for stopped units to hand in their best


class _Ended(NamedTuple):
    candidate: Candidate
    finished: Finished  # its model may be better still


class Search:
    """`began` and `deadline` are in `time.monotonic`. The trace's clock starts at the first."""

    def __init__(self, problem: Problem, strategy: Strategy, began: float, deadline: float, mapper: Mapper) -> None:
        self.problem, self.began, self.deadline, self.mapper = problem, began, deadline, mapper
        self._strategy, self.plan = strategy, Plan(problem, strategy)
        self._best: _Ended | None = None  # of the repeats that ran to their end
        self._rivals: list[tuple[Labels, Labels]] = []  # the clusters of the others
        # The best that any unit has reported. Unlike the plan's, it depends on timing.
        self.leader, self.stage = problem.null, "starting"
        self._reporting = threading.Lock()
        self._trace: list[TraceStep] = []
        self._unit_seconds = self._earlier_work = 0.0
        self._add_step(self._trace, "null model", problem.null.criterion, problem.null.shape)
        # So that even a search that is stopped at once ends no worse than it began.
        if strategy.earlier and strategy.earlier.criterion < problem.null.criterion:
            self.leader, self.stage = strategy.earlier, EARLIER

    def report(self, stage: str, candidate: Candidate) -> None:
        """A better model takes the lead, unless it could hardly be written by the deadline."""
        in_time = time.monotonic() + self.finishing_seconds(candidate) / 2 < self.deadline
        with self._reporting:
            if in_time and candidate.criterion < self.leader.criterion:
                self.leader, self.stage = candidate, stage

    def run(self, executor: Executor, supervise: Callable[[Search], Stopped | None]) -> Solution:
        """`supervise` is called many times a second, and gives a reason to stop or None."""
        for repeat in range(self._strategy.repeats):
            if repeat:
                self._earlier_work += self.plan.budget.work
                self.plan = Plan(self.problem, replace(self._strategy, seed=self._strategy.seed + repeat))
            if stopped := self._follow_plan(executor, supervise):
                return self.solution(stopped)
            self._best, self._rivals = self._ranked(self._finish(self.plan.best))
        return self.solution("converged")

    def _follow_plan(self, executor: Executor, supervise: Callable[[Search], Stopped | None]) -> Stopped | None:
        flight = {unit.seed: executor.submit(unit) for unit in self.plan.first_units()}
        while flight:
            if stopped := supervise(self):
                self._wind_down(executor, flight.values())
                return stopped
            awaited = self.plan.awaited()
            if outcome := flight[awaited](GLANCE_SECONDS):
                del flight[awaited]
                flight |= {unit.seed: executor.submit(unit) for unit in self.plan.fold(outcome)}
                self._note(outcome)
                if outcome.seconds > LONG_UNIT_SECONDS:
                    machine.return_freed_memory()
        return None

    def solution(self, stopped: Stopped) -> Solution:
        """The best model so far, which may be asked for while units run."""
        ended, rivals = self._best, self._rivals
        leads = ended and self.leader.criterion < ended.candidate.criterion - self.problem.tolerance
        if ended is None or (leads and stopped != "converged"):
            ended, rivals = self._ranked(self._finish(self.leader))
        best, finished = ended
        trace = [step for step in self._trace if step.criterion >= best.criterion - self.problem.tolerance]
        if best.criterion < trace[-1].best_criterion:
            self._add_step(trace, self.stage, best.criterion, best.shape)
        self._add_step(trace, "hierarchy", finished.model.criterion(), finished.model.shape)
        probed = None
        if stopped == "converged" and not self.problem.goal.axes:
            machine.return_freed_memory()
            probed = probe(self.problem, finished, self._earlier_work + self.plan.budget.work, self.mapper)
        machine.return_freed_memory()
        return Solution(*finished, tuple(trace), stopped, probed, rivals)

    def _finish(self, candidate: Candidate) -> _Ended:
        machine.return_freed_memory()
        return _Ended(candidate, self.plan.method.finish(self.problem, candidate, self.mapper))

    def _ranked(self, latest: _Ended) -> tuple[_Ended, list[tuple[Labels, Labels]]]:
        """The best search, and the clusters of its rivals, if this one joins those that have ended."""
        if self._best is None:
            return latest, []
        best, other = sorted((self._best, latest), key=lambda ended: ended.finished.model.criterion())
        return best, [*self._rivals, other.finished.model.grid.clusters]

    def share_done(self) -> float | None:
        """Of the most work that the search may take, which is known once its first start has ended."""
        budget = self.plan.budget
        if not budget.start_work:
            return None
        ended = bool(self._best) + len(self._rivals)
        return (ended + min(budget.work / budget.most_work, 1)) / self._strategy.repeats

    def finishing_seconds(self, candidate: Candidate) -> float:
        """How long it would take from this model to a written result, at the pace that this machine has shown."""
        billions = (self._earlier_work + self.plan.budget.work) / BILLION
        pace = self._unit_seconds / billions if billions > 0.1 else 2
        return self.plan.method.finishing_work(self.problem, candidate) / BILLION * min(pace, 5)

    def _wind_down(self, executor: Executor, flight: Iterable[Pending]) -> None:
        executor.stop()
        patience = time.monotonic() + GRACE_SECONDS
        for pending in flight:
            if outcome := pending(max(0, patience - time.monotonic())):
                self._note(outcome)

    def _note(self, outcome: Outcome) -> None:
        self._unit_seconds += outcome.seconds
        for step in outcome.steps:
            self._add_step(self._trace, step.stage, step.criterion, step.shape, max(0, time.time() - step.moment))
        if outcome.steps:
            self.report(outcome.steps[-1].stage, outcome.best)

    def _add_step(self, trace: list[TraceStep], stage: str, criterion: float, shape: Shape, ago: float = 0) -> None:
        """Steps stand in the plan's order, so one is dated no earlier than those before it."""
        seconds, best = time.monotonic() - self.began - ago, criterion
        if trace:
            seconds, best = max(seconds, trace[-1].seconds), min(best, trace[-1].best_criterion)
        trace.append(TraceStep(seconds, stage, criterion, best, shape))
