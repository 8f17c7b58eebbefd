"""From the best candidate to all that a result needs: its grid, its hierarchy and its vertices' typicality."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tricluster_cli.engine.grid.moves import MoveCosts
from tricluster_cli.model.grid import Grid, Merges
from tricluster_cli.search.greedy import after_merges, best_step
from tricluster_cli.search.problem import TIME, VERTEX_AXES, Candidate, Partitions, Problem

Typicality = NDArray[np.float64]


def finish(
    problem: Problem, partitions: Partitions, mapper: Callable[..., Iterable[Any]]
) -> tuple[Partitions, Grid, Merges, tuple[Typicality, Typicality]]:
    """If the hierarchy passes a better model, that one is the result."""

    def hierarchy_or_typicality(axis: int) -> Any:
        if axis != TIME:
            return _typicality(problem, partitions, axis)
        grid = problem.grid(problem.model(partitions))
        return grid, grid.merges()

    while True:
        (grid, merges), *typicality = mapper(hierarchy_or_typicality, (TIME, *VERTEX_AXES))
        steps = best_step(problem, grid, merges)
        if not steps:
            return partitions, grid, merges, (typicality[0], typicality[1])
        partitions = after_merges(partitions, merges, steps)


def _typicality(problem: Problem, partitions: Partitions, axis: int) -> Typicality:
    clusters = partitions[axis]
    if not clusters.any():
        return np.ones(len(clusters))
    rise = np.maximum(MoveCosts(problem.model(partitions), axis).averages(), 0)
    largest = np.zeros(int(clusters.max()) + 1)
    np.maximum.at(largest, clusters, rise)
    typicality: Typicality = np.divide(rise, largest[clusters], out=np.ones(len(rise)), where=largest[clusters] > 0)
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
