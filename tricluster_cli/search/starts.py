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
EARLIER = "earlier model"
RESTARTS = ("grow warm", "grow all axes")


def refine(walker: Walker, axes: Sequence[int], share: float = 1) -> None:
    """One axis at a time: split, move, and merge back to the best size."""
    for axis in axes:
        if walker.split(axis, share, "best" if axis == TIME else "halves") or walker.model.shape[axis] > 1:
            walker.move(axis, passes=4)
            walker.merge(axis)
            walker.move(axis)


def refine_together(walker: Walker, axes: Sequence[int], share: float = 1, rounds: int = 3) -> None:
    """Splits all the axes before any merges, since a split may pay only once another axis has split too."""
    for axis in axes:
        walker.split(axis, share)
    walker.settle(axes, rounds, passes=1)
    for axis in axes:
        walker.merge(axis)
    walker.settle(axes, passes=1)


def grow(walker: Walker, axes: Sequence[int] = ALL_AXES) -> None:
    null, criterion = walker.problem.null.criterion, walker.record()
    for _ in range(MOST_ROUNDS):
        refine(walker, axes)
        previous, criterion = criterion, walker.record()
        if previous - criterion <= STALL * abs(null - criterion) or walker.stopped:
            return


def from_coarse(walker: Walker, axes: Sequence[int]) -> None:
    """Grows these axes from one part each. Nothing can be learnt on one axis alone, so they begin together."""
    for doublings in 2, 3:
        for axis in list(axes) * (doublings - 1):
            walker.split(axis)
        refine_together(walker, axes, rounds=5 * doublings - 2)
        if walker.record() < walker.problem.null.criterion - walker.problem.tolerance:
            grow(walker, axes)
            return


def from_coarse_warm(walker: Walker) -> None:
    """Growth under noise. Placed greedily, rare vertices fit the boundaries so closely that no new one ever pays."""
    for axis in ALL_AXES * 2:
        walker.split(axis)
    walker.stir([0.5] * 8)
    for round_number in range(6):
        for axis in ALL_AXES:
            walker.split(axis, 1 if round_number < 4 else 0.5)
            walker.stir((1, 0.75, 0.5))
            walker.merge(axis)
        walker.record()
    walker.stir(np.linspace(1, 0.15, 20))
    walker.descend()
    grow(walker)


def from_lifetimes(walker: Walker, axis: int) -> None:
    """For short-lived vertices: many intervals, with each vertex in the cluster of its median edge's interval."""
    problem = walker.problem
    wanted = min(math.isqrt(problem.edges.distinct) // 2 + 2, 2 * problem.caps[axis], 2 * problem.caps[TIME])
    starts = problem.equal_intervals(wanted)
    clusters = problem.interval_of(starts, problem.edges.medians(axis, TIME))
    walker.model.assign(TIME, starts)
    walker.model.assign(axis, np.unique(clusters, return_inverse=True)[1].astype(np.int32))
    if walker.model.criterion() > problem.null.criterion:
        return  # the vertices are not short-lived
    walker.settle((axis, TIME), rounds=2, passes=1)
    walker.merge(axis)
    walker.merge(TIME)
    grow(walker, (axis, TIME))


def from_fine(walker: Walker) -> None:
    """One cluster per vertex and a few intervals, merged bottom-up by halves, past any rise."""
    problem = walker.problem
    for axis in VERTEX_AXES:
        walker.model.assign(axis, np.arange(problem.sizes[axis], dtype=np.int32))
    spare = problem.edges.distinct // (problem.sizes[0] * problem.sizes[1])
    walker.model.assign(TIME, problem.equal_intervals(min(max(spare, 2), 8, problem.caps[TIME])))
    walker.record()
    previous = math.inf
    while max(walker.model.shape[:TIME]) > 2 and not walker.stopped:
        for axis in VERTEX_AXES:
            walker.merge(axis, max(2, 2 * walker.model.shape[axis] // 3))
        walker.settle(VERTEX_AXES, passes=1)
        criterion = walker.record()
        if criterion > previous and previous < problem.null.criterion:
            break
        previous = criterion
    if walker.best is not problem.null:
        walker.go_to(walker.best.partitions)
    grow(walker)


def from_earlier(walker: Walker) -> None:
    """Adapts a model that the walker has been put on, perhaps of another log."""
    walker.record()
    walker.settle()
    grow(walker)


STARTS: dict[str, Callable[[Walker], None]] = {
    "grow all axes": partial(from_coarse, axes=ALL_AXES),
    "grow vertices": partial(from_coarse, axes=VERTEX_AXES),
    "grow warm": from_coarse_warm,
    "merge from fine": from_fine,
    "source lifetimes": partial(from_lifetimes, axis=0),
    "destination lifetimes": partial(from_lifetimes, axis=1),
    EARLIER: from_earlier,
}


def cold_starts(problem: Problem) -> list[str]:
    """The starts that make sense for this problem, likeliest first."""
    sources, destinations, times = (cap > 1 for cap in problem.caps)
    few_vertices = max(problem.sizes[:TIME]) <= max(64, math.isqrt(problem.edges.distinct))
    suited = {
        "grow all axes": True,
        "grow vertices": sources and destinations and not few_vertices,
        "merge from fine": few_vertices,
        "source lifetimes": sources and times,
        "destination lifetimes": destinations and times,
    }
    return [name for name, suits in suited.items() if suits]
