"""What a search is about: the edges, the caps and the prior. It never changes, so every unit shares it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.edges import GROUPED, LINE, RING, Edges
from tricluster_cli.engine.grid.model import Model
from tricluster_cli.model.grid import Caps, Counts, Grid, Labels, Shape

VERTEX_AXES = (0, 1)
TIME = 2
ALL_AXES = (*VERTEX_AXES, TIME)

# Each vertex's cluster on the vertex axes, and each interval's first time.
Partitions = tuple[Labels, ...]


class Candidate(NamedTuple):
    criterion: float
    shape: Shape
    partitions: Partitions
    filled: int  # non-empty triclusters


@dataclass(frozen=True)
class Task:
    """The plain arrays that make a problem: what a remote worker is sent."""

    columns: tuple[Labels, Labels, Labels]
    count: Counts
    cyclic: bool = False
    caps: Caps = (None, None, None)
    catch_all: bool = False


class Problem:
    def __init__(self, task: Task, mapper: Callable[..., Iterable[Any]] = map) -> None:
        self.task = task
        self.edges = Edges(task.columns, task.count, (GROUPED, GROUPED, RING if task.cyclic else LINE), mapper)
        self.sizes = tuple(self.edges.size(axis) for axis in ALL_AXES)
        self.degrees = tuple(np.diff(self.edges.cumulative(axis)) for axis in VERTEX_AXES)
        self.edges_before = self.edges.cumulative(TIME)
        self.caps = tuple(min(size, cap or size) for size, cap in zip(self.sizes, task.caps, strict=True))
        # These two keep the matrix of counts and the table of pair costs within O(distinct edges).
        self.most_cells = max(3 * self.edges.distinct, 1 << 22)
        self.most_clusters = math.isqrt(self.most_cells)
        self.fine_clusters = max(64, math.isqrt(self.edges.distinct))
        self.null = self.candidate(self.model())
        # Differences below this are rounding.
        self.tolerance = 1e-7 + 1e-14 * self.null.criterion

    def model(self, partitions: Partitions = (), stop: Stop | None = None) -> Model:
        model = Model(self.edges, self.task.catch_all, stop or Stop())
        for axis, partition in enumerate(partitions):
            model.assign(axis, partition)
        return model

    @staticmethod
    def candidate(model: Model) -> Candidate:
        partitions = tuple(model.partition(axis) for axis in ALL_AXES)
        return Candidate(model.criterion(), model.shape, partitions, model.filled())

    def grid(self, model: Model) -> Grid:
        return self.grid_of(*model.triclusters(), (model.partition(0), model.partition(1)))

    def grid_of(self, cells: Labels, counts: Counts, clusters: tuple[Labels, Labels]) -> Grid:
        return Grid(cells, counts, clusters, (self.degrees[0], self.degrees[1]), self.task.cyclic, self.task.catch_all)

    def is_crowded(self, axis: int) -> bool:
        """Whether one cluster per vertex would break the merger's bound."""
        return self.sizes[axis] > self.fine_clusters

    def allows(self, shape: Shape) -> bool:
        return all(parts <= cap for parts, cap in zip(shape, self.caps, strict=True))

    def equal_intervals(self, count: int) -> Labels:
        """The starts of at most `count` intervals with about as many edges each."""
        ranks = np.arange(count) * (self.edges.total / count)
        return np.unique(np.searchsorted(self.edges_before, ranks, "right") - 1).astype(np.int32)

    def interval_of(self, starts: Labels, times: Labels) -> Labels:
        return ((np.searchsorted(starts, times, "right") - 1) % len(starts)).astype(np.int32)
