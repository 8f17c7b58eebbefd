"""Which unit to run next.

The order in which outcomes are folded, and the number of units in flight, never depend on timing. So the search is
the same on any number of threads or machines.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from tricluster_cli.search.allocation import Allocation
from tricluster_cli.search.budget import Budget
from tricluster_cli.search.methods import method_of
from tricluster_cli.search.problem import Candidate, Problem
from tricluster_cli.search.starts import EARLIER
from tricluster_cli.search.units import GREEDY, IMPROVE, Outcome, Seed, Unit

CATCH_UP = 3  # a line of search goes on while it is within this many times its last progress of the leader
FRESH_PROGRESS = 0.015  # of its gain, credited to a start
RESTART_SHARE = 0.12  # of the work
MOST_IN_FLIGHT = 32


@dataclass(frozen=True)
class Strategy:
    search: str = "vns"
    effort: float = 1
    seed: int = 0
    earlier: Candidate | None = None  # a model to start from
    cold: bool = True  # whether to try the other starts as well
    repeats: int = 1  # searches, with this seed and those after it


class _Flight(NamedTuple):
    origin: Candidate | None  # None for a start
    due: float  # the search's work by which it should be back


class Plan:
    def __init__(self, problem: Problem, strategy: Strategy) -> None:
        self.problem, self.strategy = problem, strategy
        self.best = self._runner_up = problem.null
        self.method = method_of(problem)
        self.budget = Budget(strategy.effort, self.method.allowance)
        self._allocation = Allocation(self.method.neighbourhoods)
        self._width = min(MOST_IN_FLIGHT, self.method.extra_lines + math.ceil(math.sqrt(strategy.effort)))
        self._flights: dict[Seed, _Flight] = {}
        self._issued = self._first_starts_left = self._restarts = 0
        self._ending = strategy.search == "greedy"

    def first_units(self) -> list[Unit]:
        if self.strategy.search == "greedy":
            return [self._start(GREEDY)]
        cold = self.method.cold_starts(self.problem) if self.strategy.cold else []
        warm = [EARLIER] * (1 if cold else 2) if self.strategy.earlier else []
        self._first_starts_left = len(warm + cold)
        return [self._start(kind) for kind in warm + cold]

    def awaited(self) -> Seed:
        """The unit to fold next: the oldest, except that a restart is given time, so as not to hold up the others."""
        return min(self._flights, key=lambda seed: self._flights[seed].due)

    def fold(self, outcome: Outcome) -> list[Unit]:
        """Takes the awaited unit's outcome, and returns the units that follow from it."""
        origin, found = self._flights.pop(self.awaited()).origin, outcome.best
        if found.criterion < self.best.criterion - self.problem.tolerance:
            self.best, self._runner_up = found, self.best
        self._allocation.learn(outcome.trials)
        self.budget.spend(outcome.work, len(outcome.trials), self._gain(self.best), self._first_starts_left > 0)
        self._first_starts_left = max(0, self._first_starts_left - 1)
        self._ending = self._ending or (not self._first_starts_left and self.budget.is_spent())
        return [] if self._ending else self._successors(origin, found)

    def _successors(self, origin: Candidate | None, found: Candidate) -> list[Unit]:
        """A line that can no longer catch up ends, and hands what it found to the leader as a guide."""
        units = []
        progress = FRESH_PROGRESS * self._gain(found) if origin is None else origin.criterion - found.criterion
        promising = found.criterion - self.best.criterion <= CATCH_UP * progress
        if promising and (origin is None or len(self._flights) < self._width):
            units.append(self._improve(found, self._runner_up if found is self.best else self.best))
        if len(self._flights) < self._width and self._restart_is_due():
            units.append(self._start(self.method.restarts[self._restarts % len(self.method.restarts)]))
            self._restarts += 1
        while len(self._flights) < self._width:
            units.append(self._improve(self.best, found))
        return units

    def _restart_is_due(self) -> bool:
        """Early, so that a new basin still has time to prove itself."""
        allowance = RESTART_SHARE * min(self.budget.most_work, 8 * self.budget.work)
        is_wanted = self.strategy.cold and not self.budget.is_settled
        return is_wanted and 2 * (self._restarts + 1) * self.budget.start_work < allowance

    def _start(self, kind: str) -> Unit:
        return Unit(kind, self._issue(None), self.strategy.earlier if kind == EARLIER else None)

    def _improve(self, origin: Candidate, guide: Candidate) -> Unit:
        guided = guide is not origin and self._gain(guide) > 0.9 * self._gain(origin)
        work, odds = self.budget.unit_work(self._width), self._allocation.odds()
        return Unit(IMPROVE, self._issue(origin), origin, guide.partitions if guided else (), work, odds)

    def _issue(self, origin: Candidate | None) -> Seed:
        self._issued += 1
        seed = self.strategy.seed, self._issued
        self._flights[seed] = _Flight(origin, self.budget.work + (0 if origin else 2 * self.budget.start_work))
        return seed

    def _gain(self, candidate: Candidate) -> float:
        return self.problem.null.criterion - candidate.criterion
