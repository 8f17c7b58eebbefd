"""How much work a search deserves. Work is counted and never timed, so the answer is the same on every machine."""

from __future__ import annotations

import math
from typing import NamedTuple

BILLION = 1e9  # of work: a second or two on one core


class Allowance(NamedTuple):
    """The most work at effort 1, in starts: `small` of them, or `fixed` work and `large` of them if that is less."""

    small: float
    fixed: float
    large: float
    trials: int  # after which a search that has gained nothing may end
    look: float  # or the work after which it may, beyond half a start
    reward: float  # the work that a search deserves if all its gain came after the starts
    promise: float = 0  # how much the most work grows with the share of the gain that did


class Budget:
    """A log on which the neighbourhoods add little to the starts has little more to give, and ends soon."""

    def __init__(self, effort: float, allowance: Allowance) -> None:
        self.effort, self._allowance = effort, allowance
        self.work = 0.0
        self.start_work = 0.0  # of the dearest of the first starts: the measure of how hard this log is
        self._trials = 0
        self._start_gain = self._gain = self._later_work = 0.0

    def spend(self, work: float, trials: int, best_gain: float, on_first_start: bool) -> None:
        self.work += work
        self._trials += trials
        self._gain = best_gain
        if on_first_start:
            self.start_work, self._start_gain = max(self.start_work, work), best_gain
        else:
            self._later_work += work

    @property
    def most_work(self) -> float:
        small, fixed, large, *_ = self._allowance
        promise = 1 + self._allowance.promise * min(self.added, 0.15)
        return self.effort * promise * min(small * self.start_work, fixed + large * self.start_work)

    def unit_work(self, width: int) -> float:
        """Units grow with the search, and with them the cooling schedules."""
        return min(max(self.work / (6 * width), self.start_work / 4), 10 * BILLION)

    @property
    def added(self) -> float:
        """The share of the gain that came after the first starts."""
        return 1 - self._start_gain / self._gain if self._gain > 0 else 0

    @property
    def is_settled(self) -> bool:
        """Whether the log is too dear for a search that has so far added nothing to try other basins."""
        return self._gain > 0 and self.added < 1e-4 and self.start_work > self.effort * BILLION / 20

    def is_spent(self) -> bool:
        allowance, trials, later_work = self._allowance, self._trials / self.effort, self._later_work / self.effort
        has_looked = trials >= allowance.trials or later_work > allowance.look + self.start_work / 2
        stakes = max(1, self._gain / 3e5) ** 0.25  # the same share of a larger gain is worth more
        deserved = allowance.reward * math.sqrt(self.added) * stakes
        return self.work > self.most_work or (has_looked and later_work > deserved)
