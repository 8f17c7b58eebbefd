"""`--search greedy`: one pass of the paper's Algorithm 1."""

from __future__ import annotations

import math

import numpy as np

from tricluster_cli.engine.tree.cells import tally_rows
from tricluster_cli.model.arrays import Labels
from tricluster_cli.model.grid import Grid
from tricluster_cli.model.merges import Merges
from tricluster_cli.search.problem import ALL_AXES, TIME, VERTEX_AXES, Partitions, Problem
from tricluster_cli.search.walker import Walker


def greedy(walker: Walker) -> None:
    """Merges from the finest grid that the complexity bound allows down to 1×1×1, and keeps the best on the way."""
    problem = walker.problem
    _group_vertices(walker)
    walker.tie()
    walker.record()
    if walker.stopped:
        return
    sources, destinations = (walker.model.partition(axis) for axis in VERTEX_AXES)
    finest = (sources, destinations, np.arange(problem.sizes[TIME], dtype=np.int32))
    grid = _grid_of_single_times(problem, sources, destinations)
    merges = grid.merges(stop=walker.model.stop)
    walker.go_to(after_merges(finest, merges, best_step(problem, grid, merges)))
    walker.record()


def _group_vertices(walker: Walker) -> None:
    """At most about √m clusters on each axis: every vertex alone where that allows, and else by splits and moves."""
    problem = walker.problem
    most = problem.fine_clusters
    crowded = [axis for axis in VERTEX_AXES if problem.is_crowded(axis)]
    for axis in set(VERTEX_AXES) - set(crowded):
        walker.model.assign(axis, np.arange(problem.sizes[axis], dtype=np.int32))
    if not crowded:
        return
    spare_cells = problem.edges.distinct // math.prod(min(size, most) for size in problem.sizes[:TIME])
    walker.model.assign(TIME, problem.equal_intervals(min(max(spare_cells, 1), most)))
    for _ in range(most.bit_length()):
        for axis in crowded:
            walker.split(axis, min(1, most / walker.model.shape[axis] - 1))
        walker.settle(crowded, rounds=4, passes=1)


def _grid_of_single_times(problem: Problem, sources: Labels, destinations: Labels) -> Grid:
    cells, counts = tally_rows(
        [problem.edges], TIME, (sources, destinations), np.arange(problem.sizes[TIME], dtype=np.int32)
    )
    return problem.grid_of(cells, counts, (sources, destinations))


def best_step(problem: Problem, grid: Grid, merges: Merges) -> int:
    """How many of the merges lead to the best grid within the caps and the memory bound."""
    criteria = np.concatenate([[grid.criterion() - problem.tolerance], merges.criterion])
    parts = np.array([k - np.concatenate([[0], np.cumsum(merges.axis == axis)]) for axis, k in enumerate(grid.shape)])
    allowed = np.less_equal(parts.T, problem.caps).all(axis=1) & (parts.prod(axis=0, dtype=float) <= problem.most_cells)
    allowed &= merges.levels(grid.one_partition)
    if not allowed.any():
        return -1
    return int(np.where(allowed, criteria, np.inf).argmin())


def after_merges(partitions: Partitions, merges: Merges, steps: int) -> Partitions:
    """The partitions after the first merges; none, which is the null model, for a negative number."""
    if steps < 0:
        return tuple(np.zeros(1 if axis == TIME else len(partitions[axis]), np.int32) for axis in ALL_AXES)
    merged = []
    for axis, partition in enumerate(partitions):
        root = merges.roots(axis, len(partition) if axis == TIME else int(partition.max()) + 1, steps)
        if axis != TIME:
            merged.append(root[partition])
        else:
            opens = root != np.roll(root, 1)
            merged.append(partition[opens] if opens.any() else np.zeros(1, np.int32))
    return tuple(merged)
