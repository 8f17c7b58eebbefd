"""`--auto`: chooses flags by short trials, so that only the chosen model is searched for in full.

A trial is a start of the search. It has a fixed seed, so the choices depend on the log and the other options alone.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from tricluster_cli.edge_log import EdgeLog
from tricluster_cli.engine.control import Stop
from tricluster_cli.fitting.options import FitOptions
from tricluster_cli.fitting.source import LogSource, with_spare_axis
from tricluster_cli.fitting.task import task_of
from tricluster_cli.reading.bytes.inputs import TICK_SECONDS
from tricluster_cli.reading.options import AUTO, ReadOptions
from tricluster_cli.results.advice import ADAPTIVE, BURSTS, CATCH_ALL, FOUR_WEEKS, WEEKDAY
from tricluster_cli.search import starts
from tricluster_cli.search.problem import TIME, Candidate, Mapper, Problem
from tricluster_cli.search.tree.reshaping import plant
from tricluster_cli.search.tree.starts import from_fine
from tricluster_cli.search.tree.walker import TreeWalker
from tricluster_cli.search.walker import Walker

TRIAL_SHARE = 1 / 3  # of the time to the deadline
CATCH_ALL_MARGIN = 0.005  # of the gain: a smaller lead may not outlast the full search
_SEED = 0, 0


class _OutOfTime(Exception):
    """A trial was cut short, so its gain says nothing."""


class _Trial(NamedTuple):
    gain: float
    best: Candidate
    start: str = ""


@dataclass
class Chosen:
    """What a run with the chosen flags would have."""

    reading: ReadOptions
    options: FitOptions
    log: EdgeLog
    flags: list[str] = field(default_factory=list)
    declined: list[str] = field(default_factory=list)
    finished: bool = False

    def as_summary(self) -> dict[str, Any]:
        return {"flags": self.flags, "declined": self.declined, "finished": self.finished}


def choose(
    source: LogSource, options: FitOptions, threads: Callable[[int], int], deadline: float, watch: Callable[[], None]
) -> Chosen:
    """`threads(distinct edges)` and `watch` may raise. The latter is called many times a second."""
    reading, joins = source.reading, source.advises_joining
    reading = replace(reading, bursts=AUTO) if joins else reading
    tries_weekday = (source.days_with_spare_axis or 0) >= FOUR_WEEKS
    chosen = Chosen(reading, options, source.edge_log(reading, keep=tries_weekday), [BURSTS] * joins)
    week = (with_spare_axis(reading), source.edge_log(with_spare_axis(reading))) if tries_weekday else None

    stop, end = Stop(), time.monotonic() + TRIAL_SHARE * (deadline - time.monotonic())
    count = threads(len((week[1] if week else chosen.log).count))
    with ThreadPoolExecutor(count) as helpers, ThreadPoolExecutor(1) as background:
        trials = background.submit(_Trials(chosen, stop, helpers.map if count > 1 else map).run, week)
        try:
            while not wait([trials], TICK_SECONDS).done and time.monotonic() < end:
                watch()
        finally:
            stop.set()
        trials.result()
    chosen.log = replace(chosen.log, provenance=chosen.log.provenance | {"auto": chosen.as_summary()})
    return chosen


class _Trials:
    """Each sets one more flag against those that are chosen so far."""

    def __init__(self, chosen: Chosen, stop: Stop, mapper: Mapper) -> None:
        self._chosen, self._stop, self._mapper = chosen, stop, mapper

    def run(self, week: tuple[ReadOptions, EdgeLog] | None) -> None:
        chosen = self._chosen
        try:
            grid = self._try_catch_all()
            if chosen.options.search != "greedy" and (week or not chosen.options.adaptive):
                self._try_trees(grid, week)
            chosen.finished = True
        except _OutOfTime:
            return

    def _try_catch_all(self) -> _Trial:
        chosen = self._chosen
        problem = self._problem(chosen.log, chosen.options)
        first, *others = starts.cold_starts(problem)
        # The other starts end near the first, unless the vertices are short-lived or it finds nothing.
        grid = self._grid(problem, [first, *(name for name in others if name.endswith("lifetimes"))])
        if grid.gain <= 0 and others:
            grid = self._grid(problem, others)
        # All that a catch-all can save is the naming of each vertex's cluster.
        most_saved = sum(size * math.log(size) for size in problem.sizes[:TIME])
        if chosen.options.catch_all:
            return grid
        if most_saved > CATCH_ALL_MARGIN * grid.gain:
            options = replace(chosen.options, catch_all=True)
            rival = self._problem(chosen.log, options)
            other = self._grid(rival, [grid.start if grid.gain > 0 else first])
            # Each prior may have either model, so that a luckier start does not count as a better prior.
            grid, other = _better(problem, grid, other), _better(rival, other, grid)
            if other.gain > (1 + CATCH_ALL_MARGIN) * grid.gain:
                chosen.options = options
                chosen.flags.append(CATCH_ALL)
                return other
        chosen.declined.append(CATCH_ALL)
        return grid

    def _try_trees(self, grid: _Trial, week: tuple[ReadOptions, EdgeLog] | None) -> None:
        """The trees have the grid's clusters, so neither has had more search than the other."""
        chosen, options = self._chosen, replace(self._chosen.options, adaptive=True)
        tree = self._tree(self._problem(chosen.log, options), grid)
        if not chosen.options.adaptive:
            pays = tree.gain > grid.gain and _axes_used(tree)
            (chosen.flags if pays else chosen.declined).append(ADAPTIVE)
            chosen.options = options if pays else chosen.options
        if week:
            weekly = self._tree(self._problem(week[1], options), grid)
            rival = tree if chosen.options.adaptive else grid
            if weekly.gain > rival.gain and len(week[0].category or ()) in _axes_used(weekly):
                chosen.reading, chosen.log, chosen.options = *week, options
                chosen.declined = [flag for flag in chosen.declined if flag != ADAPTIVE]
                chosen.flags.append(WEEKDAY)
            else:
                chosen.declined.append(WEEKDAY)

    def _problem(self, log: EdgeLog, options: FitOptions) -> Problem:
        self._check_time()
        return task_of(log, options, self._chosen.reading.undirected).problem(self._mapper)

    def _grid(self, problem: Problem, names: list[str]) -> _Trial:
        def tried(name: str) -> _Trial:
            walker = Walker(problem, _SEED, self._stop, lambda *_: None)
            starts.STARTS[name](walker)
            return _Trial(problem.null.criterion - walker.best.criterion, walker.best, name)

        best: _Trial = max(self._mapper(tried, names), key=lambda trial: trial.gain)
        self._check_time()
        return best

    def _tree(self, problem: Problem, grid: _Trial) -> _Trial:
        walker = TreeWalker(problem, _SEED, self._stop, lambda *_: None, self._mapper)
        if grid.gain > 0:
            walker.resume(grid.best)
            plant(walker)
            walker.record()
        else:
            from_fine(walker)
        self._check_time()
        return _Trial(problem.null.criterion - walker.best.criterion, walker.best)

    def _check_time(self) -> None:
        if self._stop.is_set():
            raise _OutOfTime


def _better(problem: Problem, own: _Trial, foreign: _Trial) -> _Trial:
    scored = problem.candidate(problem.model(foreign.best.partitions))
    return _Trial(problem.null.criterion - scored.criterion, scored) if scored.criterion < own.best.criterion else own


def _axes_used(tree: _Trial) -> set[int]:
    return set(tree.best.changes.axis.tolist()) if tree.best.changes else set()
