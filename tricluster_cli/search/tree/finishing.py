"""From the best candidate of a tree to its model, its hierarchy and its vertices' typicality."""

from __future__ import annotations

from typing import Any

import numpy as np

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.tree.cells import by_leaf, count_cells
from tricluster_cli.model.arrays import dense, pooled
from tricluster_cli.model.changes import ON_TIME
from tricluster_cli.model.tree import Axis, Tree, contexts_of_leaves, tally_of
from tricluster_cli.search.finishing import Finished, typicality_of
from tricluster_cli.search.problem import TIME, VERTEX_AXES, Candidate, Mapper, Problem
from tricluster_cli.search.tree.walker import TreeWalker


def finish(problem: Problem, candidate: Candidate, mapper: Mapper) -> Finished:
    """If the hierarchy passes a better tree, that one is the result."""

    def walker_on_candidate() -> TreeWalker:
        walker = TreeWalker(problem, (0,), Stop(), lambda *_: None)
        walker.resume(candidate)
        return walker

    def hierarchy_or_typicality(axis: int) -> Any:
        walker = walker_on_candidate()
        if axis != TIME:
            return typicality_of(walker.model, axis, walker.tree_terms())
        tree = tree_of(walker)
        return tree, tree.merges(), walker.changes

    while True:
        (tree, merges, changes), *typicality = mapper(hierarchy_or_typicality, (TIME, *VERTEX_AXES))
        criteria = [tree.criterion() - problem.tolerance, *merges.criterion]
        steps = merges.between(0, int(np.where(merges.levels(tree.grid.one_partition), criteria, np.inf).argmin()))
        if not len(steps.axis):
            intervals = problem.interval_of(changes.boundaries, np.arange(problem.space.sizes[ON_TIME], dtype=np.int32))
            return Finished(tree, intervals, merges, (typicality[0], typicality[1]))
        numbers = [dense(steps.roots(axis, tree.shape[axis])) for axis in VERTEX_AXES]
        partitions = *(numbers[axis][candidate.partitions[axis]] for axis in VERTEX_AXES), candidate.partitions[TIME]
        candidate = candidate._replace(partitions=partitions, changes=changes.merged(steps, numbers)[0])


def tree_of(walker: TreeWalker) -> Tree:
    """The model, in which intervals stand for the times."""
    problem, space, (parts, edges) = walker.problem, walker.problem.space, walker.cells.arrays()
    changes, starts = walker.changes, walker.changes.boundaries
    threshold = np.where(changes.axis == ON_TIME, np.searchsorted(starts, changes.threshold), changes.threshold)
    changes = changes._replace(
        threshold=threshold.astype(np.int32), opening=int(np.searchsorted(starts, changes.opening))
    )
    contexts = contexts_of_leaves(changes, len(space.codes))
    cells = pooled((parts[:, 0], parts[:, 1], contexts[parts[:, 2]]), edges)
    if len(space.codes) == 1:
        grid, whole = problem.grid_of(*cells, walker.clusters), cells[0][:, 2]
        return Tree(grid, changes, cells, [Axis(False, len(starts), tally_of(whole, whole, whole, cells[1], False))])

    intervals = problem.interval_of(starts, space.codes[ON_TIME])
    triclusters = count_cells(problem.edges, walker.clusters, *by_leaf(intervals, len(starts))).arrays()
    context, degrees = contexts[walker.leaves.of_point], np.diff(problem.edges_before)
    axes = [
        Axis(grouped, int(codes.max()) + 1, tally_of(context, codes, codes, degrees, axis != ON_TIME and not grouped))
        for axis, (codes, grouped) in enumerate(zip((intervals, *space.codes[1:]), space.categorical, strict=True))
    ]
    return Tree(problem.grid_of(*triclusters, walker.clusters), changes, cells, axes, space.cost)


def finishing_work(problem: Problem, candidate: Candidate) -> float:
    """A generous estimate of the work from this candidate to a written result folder."""
    if candidate.changes is None:
        return 1e8 + 50 * problem.edges.distinct
    clusters, depth = sum(candidate.shape[:TIME]), candidate.changes.size.bit_length()
    groups = sum(int(groups.max(axis=1, initial=0).sum()) for groups in candidate.changes.groups)
    work = 1e8 + (100 + 10 * depth) * problem.edges.distinct * len(problem.space.codes)
    work += candidate.filled * (2500 + 150 * depth) + clusters**2 * (groups + 10 * clusters)
    return work + sum(problem.sizes[axis] * (1000 + (5 + 2 * depth) * candidate.shape[axis]) for axis in VERTEX_AXES)
