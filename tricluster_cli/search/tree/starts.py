"""Ways to reach a first good tree: each takes clusters from somewhere, plants a tree on them, and ripens both."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from tricluster_cli.engine.tree.regrouping import Depth
from tricluster_cli.search import starts as grid
from tricluster_cli.search.budget import BILLION
from tricluster_cli.search.problem import TIME, VERTEX_AXES, Problem
from tricluster_cli.search.tree.growing import ALL_STARTS
from tricluster_cli.search.tree.reshaping import plant, regrow, rotate
from tricluster_cli.search.tree.walker import TreeWalker
from tricluster_cli.search.walker import Split, Walker

STALL = 0.003  # a round that adds less than this share of the gain ends the ripening
RIPENING_WORK = 1.5 * BILLION  # after which a start hands over to the neighbourhoods
FINE_CLUSTERS = 400
MANY = 1 << 31


def refine(walker: TreeWalker, axes: Sequence[int], share: float = 1, how: Split = "random") -> None:
    """Splits clusters, lets the halves find their own vertices and groups, and merges back what does not pay."""
    for axis in axes:
        if walker.split(axis, share, how):
            walker.move(axis, passes=2)
            walker.regroup(Depth.MOVES)
        walker.move(axis, passes=2)
        walker.merge(axis)
        walker.move(axis)


def tidy(walker: TreeWalker) -> None:
    walker.regroup(Depth.SPLITS)
    rotate(walker)
    walker.slide()
    regrow(walker, 1)


def ripen(walker: TreeWalker) -> None:
    """Improves the clusters and the tree in turn, for as long as it pays."""
    null, criterion = walker.problem.null.criterion, walker.record()
    while walker.model.work < RIPENING_WORK and not walker.stopped:
        refine(walker, VERTEX_AXES)
        tidy(walker)
        previous, criterion = criterion, walker.record()
        if not previous - criterion > STALL * abs(null - criterion):
            return


def from_grid(walker: TreeWalker, start: str, most_intervals: int = MANY) -> bool:
    """Takes the clusters that a start of the grid finds, and says whether there are any."""
    seed = walker.rng.bit_generator.random_raw(2).tolist()
    scout = Walker(walker.problem.with_intervals(most_intervals), seed, walker.model.stop, lambda *_: None)
    grid.STARTS[start](scout)
    walker.model.work += scout.model.work
    if scout.best.shape[:TIME] == (1, 1):
        return False
    walker.resume(scout.best)
    walker.record()
    plant(walker)
    ripen(walker)
    return True


def from_pairs(walker: TreeWalker) -> None:
    """The clusters of a grid with one interval: on most logs, the richest."""
    if not from_grid(walker, "grow all axes", 1):
        from_fine(walker)


def from_fine(walker: TreeWalker) -> None:
    """For clusters that only a change tells apart: plants on many small ones, and merges those."""
    problem = walker.problem
    if max(problem.sizes[:TIME]) <= FINE_CLUSTERS:
        for axis in VERTEX_AXES:
            walker.assign(axis, np.arange(problem.sizes[axis], dtype=np.int32))
    else:
        for _ in range(4):
            walker.split_both(10)
    plant(walker, ALL_STARTS)
    if walker.changes.size:
        walker.settle(rounds=2)
        walker.descend()
        ripen(walker)


def from_earlier(walker: TreeWalker) -> None:
    """Adapts a model that the walker has been put on, perhaps a grid, or of another log."""
    walker.record()
    if walker.changes.size:
        walker.settle()
        regrow(walker, 1)
    else:
        plant(walker)
    walker.descend()
    ripen(walker)


RESTARTS = ("pairs, then changes", "warm grid, then changes")
STARTS: dict[str, Callable[[TreeWalker], object]] = {
    "pairs, then changes": from_pairs,
    "grid, then changes": partial(from_grid, start="grow all axes"),
    "warm grid, then changes": partial(from_grid, start="grow warm"),
    "merge from fine": partial(from_grid, start="merge from fine"),
    "source lifetimes": partial(from_grid, start="source lifetimes"),
    "destination lifetimes": partial(from_grid, start="destination lifetimes"),
    grid.EARLIER: from_earlier,
}


def cold_starts(problem: Problem) -> list[str]:
    others = [name for name in grid.cold_starts(problem) if name in STARTS]
    return ["pairs, then changes", "grid, then changes", *others]
