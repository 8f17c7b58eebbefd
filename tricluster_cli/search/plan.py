"""Which unit to run next, and when to stop.

Outcomes are folded in the order in which their units were issued, and the number of units in flight depends on the
effort alone. So the search is the same on any number of threads or machines.
"""

from __future__ import annotations

import bisect
import math
from dataclasses import dataclass

from tricluster_cli.search.neighbourhoods import NEIGHBOURHOODS
from tricluster_cli.search.problem import Candidate, Partitions, Problem
from tricluster_cli.search.starts import cold_starts
from tricluster_cli.search.units import GREEDY, IMPROVE, Outcome, Unit
import os

K = lambda n, d: float(os.environ.get(n, d))

SECOND = 1e9  # of work


@dataclass(frozen=True)
class Strategy:
    search: str = "vns"
    effort: float = 1
    seed: int = 0
    earlier: Partitions = ()  # a model to start from
    cold: bool = True  # whether to try the other starts as well


@dataclass
class _Record:
    """A neighbourhood's recent past."""

    tries: float = 0
    work: float = 0
    gain: float = 0


class Plan:
    def __init__(self, problem: Problem, strategy: Strategy) -> None:
        self.problem, self.strategy = problem, strategy
        self.best = problem.null
        self.work = 0.0
        self._width = min(16, int(K("W", 4)) + int(strategy.effort // 10))
        self._issued = 0
        self._origins: list[Candidate | None] = []  # of the units in flight, oldest first
        self._history: list[tuple[float, float]] = [(0, 0)]  # work, and the gain reached by then
        self._start_work = self._restart_work = 0.0
        self._restarts = 0
        self._runner_up = problem.null
        self._records = {name: _Record() for name in NEIGHBOURHOODS if name not in os.environ.get("OFF", "").split(",")}
        self._ending = False

    def first_units(self) -> list[Unit]:
        if self.strategy.search == "greedy":
            self._ending = True
            starts = [GREEDY]
        else:
            starts = cold_starts(self.problem) if self.strategy.cold else []
            starts = [s for s in starts if s not in os.environ.get("OFF", "").split(",")]
        units = [Unit(kind, self._next_seed()) for kind in starts]
        while self.strategy.earlier and (len(units) == len(starts) or len(units) < 2):
            units.insert(0, Unit("earlier model", self._next_seed(), self.strategy.earlier))
        self._origins = [None] * len(units)
        return units

    def fold(self, outcome: Outcome) -> list[Unit]:
        """Takes the oldest unit's outcome, and returns the units that follow from it."""
        origin, found = self._origins.pop(0), outcome.best
        self.work += outcome.work
        if origin is None and not self._restarts:
            self._start_work = max(self._start_work, outcome.work)
        leads = found.criterion < self.best.criterion - self.problem.tolerance
        if leads:
            self.best, self._runner_up = found, self.best
        self._history.append((self.work, self._gain(self.best)))
        self._learn(outcome)
        self._ending = self._ending or self._has_converged()
        if self._ending:
            return []
        # A line of search goes on while it may still catch up. Otherwise it hands what it found to the leader.
        progress = 0.02 * self._gain(found) if origin is None else origin.criterion - found.criterion
        units = []
        if found.criterion - self.best.criterion <= K("KAPPA", 2) * progress and (
            origin is None or len(self._origins) < self._width
        ):
            units.append(self._improve(found, self._runner_up if leads else self.best))
        if len(self._origins) < self._width and self._restart_work < K("RS", 0.25) * self.work and self.strategy.cold:
            self._restart_work += self._start_work
            self._restarts += 1
            self._origins.append(None)
            units.append(Unit(("grow all axes", "grow warm")[self._restarts % 2], self._next_seed()))
        while len(self._origins) < self._width:
            units.append(self._improve(self.best, found))
        return units

    def _gain(self, candidate: Candidate) -> float:
        return self.problem.null.criterion - candidate.criterion

    def _next_seed(self) -> tuple[int, int]:
        self._issued += 1
        return self.strategy.seed, self._issued

    def _improve(self, origin: Candidate, guide: Candidate) -> Unit:
        self._origins.append(origin)
        work = min(max(self.work / (K("SL", 6) * self._width), self._start_work / 4), 10 * SECOND)
        guided = guide is not origin and self._gain(guide) > 0.9 * self._gain(origin) and K("X", 1)
        return Unit(
            IMPROVE, self._next_seed(), origin.partitions, guide.partitions if guided else (), work, self._odds()
        )

    def _learn(self, outcome: Outcome) -> None:
        for record in self._records.values():
            record.tries *= 0.9
            record.work *= 0.9
            record.gain *= 0.9
        scale = sum(trial.gain for trial in outcome.trials) + self.problem.tolerance
        for trial in outcome.trials:
            record = self._records[trial.neighbourhood]
            record.tries += 1
            record.work += trial.work
            record.gain += trial.gain / scale

    def _odds(self) -> dict[str, float]:
        """Work goes to the neighbourhoods by their recent gain per work, and some to each."""
        records = self._records
        tried = [record for record in records.values() if record.tries]
        if not tried:
            return dict.fromkeys(records, 1.0)
        work, gain = sum(record.work for record in tried), sum(record.gain for record in tried) + 1e-9
        prior_work, prior_tries = work / (2 * len(records)), 0.5
        usual = work / sum(record.tries for record in tried)
        return {
            name: ((record.gain / gain + prior_work / work) / ((record.work + prior_work) / work)) ** K("P", 0.5)
            * (record.tries + prior_tries)
            / (record.work + prior_tries * usual)
            for name, record in records.items()
        }

    def _has_converged(self) -> bool:
        if K("FIX", 0):
            return self.work > K("FIX", 0) * SECOND
        effort, gain = self.strategy.effort, self._gain(self.best)
        if self.work < effort * min(0.5 * SECOND, 100 * self._start_work):
            return False
        halfway = self._history[bisect.bisect(self._history, (self.work / 2, math.inf)) - 1][1]
        return gain - halfway <= 1e-3 * gain * self.work / SECOND / effort**2
