"""The unit of search: a pure function of the problem and a seed, which can be stopped at any moment."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tricluster_cli.engine.control import Stop
from tricluster_cli.grid import Shape
from tricluster_cli.search.greedy import greedy
from tricluster_cli.search.neighbourhoods import NEIGHBOURHOODS
from tricluster_cli.search.problem import Candidate, Partitions, Problem
from tricluster_cli.search.starts import STARTS, refine
from tricluster_cli.search.walker import Walker

GREEDY, IMPROVE = "greedy", "improve"
Report = Callable[[str, Candidate], None]


@dataclass(frozen=True)
class Unit:
    kind: str  # GREEDY, IMPROVE, or the name of a start
    seed: tuple[int, ...]
    origin: Partitions = ()
    guide: Partitions = ()  # another good model, whose splits are tried on this one
    work: float = 0
    shares: dict[str, float] = field(default_factory=dict)  # of the work, per neighbourhood


class Step(NamedTuple):
    moment: float  # since the epoch, because it may come from another machine
    stage: str
    criterion: float
    shape: Shape


class Trial(NamedTuple):
    neighbourhood: str
    work: float
    gain: float


@dataclass
class Outcome:
    best: Candidate
    work: float = 0
    seconds: float = 0
    steps: list[Step] = field(default_factory=list)
    trials: list[Trial] = field(default_factory=list)


def run_unit(problem: Problem, unit: Unit, stop: Stop, report: Report | None = None) -> Outcome:
    """`report` hears of each better model at once, for progress and checkpoints. It has no say in the outcome."""
    outcome, began = Outcome(problem.null), time.perf_counter()

    def improved(stage: str, candidate: Candidate) -> None:
        outcome.steps.append(Step(time.time(), stage, candidate.criterion, candidate.shape))
        if report:
            report(stage, candidate)

    if stop.is_set():
        return outcome
    walker = Walker(problem, unit.seed, stop, improved)
    walker.stage = unit.kind
    walker.go_to(unit.origin)
    if unit.kind == IMPROVE:
        _improve(walker, unit, outcome.trials)
    elif unit.kind == GREEDY:
        greedy(walker)
    else:
        STARTS[unit.kind](walker)
    outcome.best, outcome.work, outcome.seconds = walker.best, walker.model.work, time.perf_counter() - began
    return outcome


def _improve(walker: Walker, unit: Unit, trials: list[Trial]) -> None:
    walker.best = walker.problem.candidate(walker.model)
    if unit.guide:
        walker.stage = "recombine"
        _recombine(walker, unit.guide)
    names, current = list(unit.shares), walker.best
    odds = np.array([unit.shares[name] for name in names])
    while walker.model.work < unit.work and not walker.stopped:
        walker.stage = names[walker.rng.choice(len(names), p=odds / odds.sum())]
        work, criterion = walker.model.work, walker.best.criterion
        walker.go_to(current.partitions)
        NEIGHBOURHOODS[walker.stage](walker, unit.work)
        if walker.record() < walker.best.criterion + K("D", 0) * (walker.problem.null.criterion - criterion) + 1e-6:
            current = walker.problem.candidate(walker.model)
        trials.append(Trial(walker.stage, walker.model.work - work, criterion - walker.best.criterion))


import os
K = lambda n, d: float(os.environ.get(n, d))
def _recombine(walker: Walker, guide: Partitions) -> None:
    if K("J", 1):
        walker.go_to(walker.best.partitions)
        axes = walker.shuffled()
        for axis in axes:
            walker.split_like(axis, guide[axis])
        for axis in axes:
            walker.merge(axis)
            walker.move(axis)
        walker.settle(rounds=2)
        refine(walker, axes, 0.3)
        walker.record()
        return
    for axis in walker.shuffled():
        walker.go_to(walker.best.partitions)
        if not np.array_equal(guide[axis], walker.best.partitions[axis]):
            walker.split_like(axis, guide[axis])
            walker.merge(axis)
            walker.move(axis, passes=3)
            walker.record()
