"""How much work a search deserves. Work is counted and never timed, so the answer is the same on every machine."""

from __future__ import annotations

import bisect
import math

BILLION = 1e9  # of work: a second or two on one core
WORTHWHILE = 1.2e-4  # the share of the gain that must be recent, after a billion of work


class Budget:
    def __init__(self, effort: float) -> None:
        self.effort = effort
        self.work = 0.0
        self.start_work = 0.0  # of the dearest of the first starts: the measure of how hard this log is
        self._improving_work = 0.0
        self._history = [(0.0, 0.0)]  # work, and the gain reached by then

    def spend(self, work: float, gain: float, improving: bool) -> None:
        self.work += work
        self._improving_work += work * improving
        self._history.append((self.work, gain))

    @property
    def most_work(self) -> float:
        return self.effort * min(40 * self.start_work, 8 * BILLION + 4 * self.start_work)

    def unit_work(self, width: int) -> float:
        """Units grow with the search, and with them the cooling schedules."""
        return min(max(self.work / (6 * width), self.start_work / 4), 10 * BILLION)

    def is_spent(self) -> bool:
        """Whether the later part of the work bought too little. The bar rises steeply with the work already done."""
        if self.work > self.most_work:
            return True
        if self._improving_work < self.effort * (BILLION / 4 + self.start_work / 2):
            return False
        gain = self._history[-1][1]
        earlier = self._history[bisect.bisect(self._history, (0.4 * self.work, math.inf)) - 1][1]
        return gain - earlier <= WORTHWHILE * gain * (self.work / BILLION / self.effort) ** 2 / self.effort
