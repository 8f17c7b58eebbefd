"""The unit of search: a pure function of the problem and a seed, which can be stopped at any moment."""

from __future__ import annotations

import time
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tricluster_cli.engine.control import Stop
from tricluster_cli.model.arrays import Shape
from tricluster_cli.search.greedy import greedy
from tricluster_cli.search.methods import method_of
from tricluster_cli.search.problem import Candidate, Mapper, Partitions, Problem
from tricluster_cli.search.walker import Report, Walker

GREEDY, IMPROVE = "greedy", "improve"
Seed = tuple[int, int]


@dataclass(frozen=True)
class Unit:
    kind: str  # GREEDY, IMPROVE, or the name of a start
    seed: Seed  # also tells it from the search's other units
    origin: Candidate | None = None
    guide: Partitions = ()  # another good model, whose splits are tried on this one
    work: float = 0
    odds: dict[str, float] = field(default_factory=dict)  # of trying each neighbourhood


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


def run_unit(problem: Problem, unit: Unit, stop: Stop, report: Report | None = None, mapper: Mapper = map) -> Outcome:
    """`report` hears of each better model at once, for progress and checkpoints. It has no say in the outcome."""
    outcome, began = Outcome(problem.null), time.perf_counter()

    def improved(stage: str, candidate: Candidate) -> None:
        outcome.steps.append(Step(time.time(), stage, candidate.criterion, candidate.shape))
        if report:
            report(stage, candidate)

    if stop.is_set():
        return outcome
    walker = method_of(problem).walker(problem, unit.seed, stop, improved, mapper)
    walker.stage = unit.kind
    if unit.origin:
        walker.resume(unit.origin)
    if unit.kind == IMPROVE:
        _improve(walker, unit, outcome.trials)
    elif unit.kind == GREEDY:
        greedy(walker)
    else:
        method_of(problem).starts[unit.kind](walker)
    outcome.best, outcome.work, outcome.seconds = walker.best, walker.model.work, time.perf_counter() - began
    return outcome


def _improve(walker: Walker, unit: Unit, trials: list[Trial]) -> None:
    walker.best = walker.candidate()
    if unit.guide:
        walker.stage = "recombine"
        _recombine(walker, unit.guide)
    names, odds = list(unit.odds), list(unit.odds.values())
    # A trial cannot be cut short, so the unit ends at whichever one is nearest to its allowance.
    while not walker.stopped and (not trials or walker.model.work + trials[-1].work / 2 < unit.work):
        walker.stage = names[walker.rng.choice(len(names), p=odds)]
        work, criterion = walker.model.work, walker.best.criterion
        walker.resume(walker.best)
        method_of(walker.problem).neighbourhoods[walker.stage].shake(walker, unit.work)
        walker.record()
        trials.append(Trial(walker.stage, walker.model.work - work, criterion - walker.best.criterion))


def _recombine(walker: Walker, guide: Partitions) -> None:
    for axis in walker.shuffled():
        walker.resume(walker.best)
        if not np.array_equal(guide[axis], walker.best.partitions[axis]):
            walker.split_like(axis, guide[axis])
            walker.merge(axis)
            walker.move(axis, passes=3)
            walker.record()
