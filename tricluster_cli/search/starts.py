"""Ways to reach a first good model. Real logs have far-apart basins, so each kind is tried."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from tricluster_cli.search.problem import ALL_AXES, TIME, VERTEX_AXES, Problem
from tricluster_cli.search.walker import Walker

STALL = 0.003  # a round that adds less than this share of the gain ends the growth
MOST_ROUNDS = 40
FINE_PAIRS = 1 << 14  # of vertices. With more, merging from fine takes longer than growth, and ends no better.
EARLIER = "earlier model"
RESTARTS = ("grow warm", "grow all axes")


def refine(walker: Walker, axes: Sequence[int]) -> None:
    """One axis at a time: split, move, and merge back to the best size."""
    for axis in axes:
        if walker.split(axis) or walker.model.shape[axis] > 1:
            walker.move(axis, passes=4)
            walker.merge(axis)
            walker.move(axis)


def split_all(walker: Walker, axes: Sequence[int], passes: int) -> None:
    both = set(VERTEX_AXES) <= set(axes)
    if both:
        walker.split_both(passes)
    for axis in axes:
        if axis == TIME or not both:
            walker.split(axis, how="random")


def refine_together(walker: Walker, axes: Sequence[int], passes: int = 10, rounds: int = 2) -> None:
    """Splits all the axes before any merges, since a split may pay only once another axis has split too."""
    split_all(walker, axes, passes)
    walker.settle(axes, rounds, passes=1)
    for axis in axes:
        walker.merge(axis)
    walker.settle(axes, passes=1)


def grow(walker: Walker, axes: Sequence[int] = ALL_AXES) -> None:
    """Refines one axis at a time, then two together, each for as long as it pays, until neither does."""
    null, criterion = walker.problem.null.criterion, walker.record()
    together, stalls = False, 0
    for _ in range(MOST_ROUNDS):
        if together:
            refine_together(walker, axes[:2])
        else:
            refine(walker, axes)
        previous, criterion = criterion, walker.record()
        stalled = not previous - criterion > STALL * abs(null - criterion)
        together, stalls = together != stalled, stalls + 1 if stalled else 0
        if stalls == 2 or walker.stopped:
            return


def from_coarse(walker: Walker) -> None:
    """Grows the axes from one part each. Nothing can be learnt on one axis alone, so they begin together."""
    split_all(walker, ALL_AXES, 10)
    refine_together(walker, ALL_AXES, rounds=4)
    if not _beats_null(walker):
        # Faint structure pays only once most of it is found, so look longer and at a finer grid.
        walker.go_to(walker.problem.null.partitions)
        for doubling in range(4):
            split_all(walker, ALL_AXES if doubling < 2 else VERTEX_AXES, 20)
            walker.stir([1] * 5)
        walker.stir(np.linspace(1, 0.2, 10))
        walker.descend()
    if _beats_null(walker):
        grow(walker)


def _beats_null(walker: Walker) -> bool:
    return walker.record() < walker.problem.null.criterion - walker.problem.tolerance


def from_coarse_warm(walker: Walker) -> None:
    """Growth under noise. Placed greedily, rare vertices fit the boundaries so closely that no new one ever pays."""
    crowded = any(walker.problem.is_crowded(axis) for axis in VERTEX_AXES)  # many vertices keep gaining for longer
    rounds, temperatures, cooling = (14, (1, 0.9, 0.75, 0.5), 30) if crowded else (6, (1, 0.75, 0.5), 20)
    for _ in range(2):
        split_all(walker, ALL_AXES, 30)
    walker.stir([0.5] * 8)
    for round_number in range(rounds):
        for axis in ALL_AXES:
            walker.split(axis, 1 if round_number < 4 else 0.5, "random")
            walker.stir(temperatures)
            walker.merge(axis)
        walker.record()
    walker.stir(np.linspace(1, 0.15, cooling))
    walker.descend()
    grow(walker)


def from_lifetimes(walker: Walker, axis: int) -> None:
    """For short-lived vertices: many intervals, with each vertex in the cluster of its median edge's interval."""
    problem = walker.problem
    wanted = min(math.isqrt(problem.edges.distinct) // 2 + 2, 2 * problem.caps[axis], 2 * problem.caps[TIME])
    starts = problem.equal_intervals(min(wanted, problem.most_clusters))
    clusters = problem.interval_of(starts, walker.model.medians(axis))
    walker.model.assign(TIME, starts)
    walker.model.assign(axis, clusters)
    if walker.model.criterion() > problem.null.criterion:
        return  # the vertices are not short-lived
    walker.settle((axis, TIME), rounds=2, passes=1)
    walker.merge(axis)
    walker.merge(TIME)
    grow(walker, (axis, TIME))


def from_fine(walker: Walker) -> None:
    """One cluster per vertex and a few intervals, merged bottom-up a third at a time, past any rise.

    The fine grids on the way are not announced: under a deadline, they would be poor models and slow to write.
    """
    problem = walker.problem
    for axis in VERTEX_AXES:
        walker.model.assign(axis, np.arange(problem.sizes[axis], dtype=np.int32))
    walker.record(announce=False)
    spare = min(problem.edges.distinct, problem.most_cells) // (problem.sizes[0] * problem.sizes[1])
    walker.model.assign(TIME, problem.equal_intervals(min(max(spare, 2), 8, problem.caps[TIME])))
    walker.record(announce=False)
    previous = math.inf
    while max(walker.model.shape[:TIME]) > 2 and not walker.stopped:
        for axis in VERTEX_AXES:
            walker.merge(axis, max(2, 2 * walker.model.shape[axis] // 3))
        walker.settle(VERTEX_AXES, passes=1)
        criterion = walker.record(announce=False)
        if criterion > previous and previous < problem.null.criterion:
            break
        previous = criterion
    if walker.stopped:
        return
    if walker.best is not problem.null:
        walker.report(walker.stage, walker.best)
        walker.go_to(walker.best.partitions)
    grow(walker)


def from_earlier(walker: Walker) -> None:
    """Adapts a model that the walker has been put on, perhaps of another log."""
    walker.record()
    walker.settle()
    grow(walker)


STARTS: dict[str, Callable[[Walker], None]] = {
    "grow all axes": from_coarse,
    "grow warm": from_coarse_warm,
    "merge from fine": from_fine,
    "source lifetimes": partial(from_lifetimes, axis=0),
    "destination lifetimes": partial(from_lifetimes, axis=1),
    EARLIER: from_earlier,
}


def cold_starts(problem: Problem) -> list[str]:
    """The starts that make sense for this problem, likeliest first."""
    sources, destinations, times = (cap > 1 for cap in problem.caps)
    crowded = [problem.is_crowded(axis) for axis in VERTEX_AXES]
    suited = {
        "grow all axes": True,
        "merge from fine": not any(crowded) and math.prod(problem.sizes[:TIME]) <= FINE_PAIRS,
        "source lifetimes": sources and times and crowded[0],
        "destination lifetimes": destinations and times and crowded[1],
    }
    return [name for name, suits in suited.items() if suits]
