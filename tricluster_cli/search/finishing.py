"""From the best candidate to all that a result needs: its grid, its hierarchy and its vertices' typicality."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from tricluster_cli.model import Model
from tricluster_cli.model.arrays import Labels, Reals, dense
from tricluster_cli.model.merges import Merges
from tricluster_cli.search.greedy import after_merges, best_step
from tricluster_cli.search.position import Position, TreeTerms
from tricluster_cli.search.problem import TIME, VERTEX_AXES, Candidate, Mapper, Problem


class Finished(NamedTuple):
    model: Model
    intervals: Labels  # of each distinct time
    merges: Merges
    typicality: tuple[Reals, Reals]


def finish(problem: Problem, candidate: Candidate, mapper: Mapper) -> Finished:
    """If the hierarchy passes a better model, that one is the result, with the rest of the hierarchy."""
    partitions, merges = candidate.partitions, None

    def hierarchy_or_typicality(axis: int) -> Any:
        model = problem.model(partitions, mapper=mapper)
        if axis != TIME:
            return typicality_of(model, axis)
        grid = problem.grid(model)
        del model
        return grid, grid.merges() if merges is None else merges

    while True:
        (grid, merges), *typicality = mapper(hierarchy_or_typicality, (TIME, *VERTEX_AXES))
        steps = best_step(problem, grid, merges)
        if not steps:
            intervals = problem.interval_of(partitions[TIME], np.arange(problem.sizes[TIME], dtype=np.int32))
            return Finished(grid, intervals, merges, (typicality[0], typicality[1]))
        starts, partitions = partitions[TIME], after_merges(partitions, merges, steps)
        clusters = (dense(merges.roots(axis, grid.shape[axis], steps)) for axis in VERTEX_AXES)
        numbers = [*clusters, problem.interval_of(partitions[TIME], starts)]
        merges = merges.between(steps, None).after(merges.between(0, steps), numbers)


def typicality_of(model: Position, axis: int, tree: TreeTerms | None = None) -> Reals:
    clusters = model.partition(axis)
    if not clusters.any():
        return np.ones(len(clusters))
    rise = np.maximum(model.move_costs(axis, tree), 0)
    largest = np.zeros(int(clusters.max()) + 1)
    np.maximum.at(largest, clusters, rise)
    typicality: Reals = np.divide(rise, largest[clusters], out=np.ones(len(rise)), where=largest[clusters] > 0)
    return typicality


def finishing_work(problem: Problem, candidate: Candidate) -> float:
    """A generous estimate of the work from this candidate to a written result folder."""
    distinct, filled, cells = problem.edges.distinct, candidate.filled, math.prod(candidate.shape)
    partners = sum(candidate.shape[:TIME]) * filled / cells
    work = 1e8 + 50 * distinct + filled * (2500 + 12 * partners)
    for axis in VERTEX_AXES:
        vertices, clusters = problem.sizes[axis], candidate.shape[axis]
        work += vertices * (1000 + 5 * clusters) + min(distinct * clusters, vertices * filled)
    return work
