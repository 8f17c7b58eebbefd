"""What a search is about: the edges, the caps and the prior. It never changes, so every unit shares it."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.edges import GROUPED, LINE, RING, Edges, arranged
from tricluster_cli.engine.grid.model import Model
from tricluster_cli.model.arrays import Caps, Counts, Labels, Shape
from tricluster_cli.model.changes import Changes
from tricluster_cli.model.grid import Grid
from tricluster_cli.search.position import Position
from tricluster_cli.search.space import Axes, Space

VERTEX_AXES = (0, 1)
TIME = 2
ALL_AXES = (*VERTEX_AXES, TIME)
MOST_CHANGES = 10_000
CELLS_FOR_ANY_LOG = 1 << 22
CELLS_OF_SHARDS = 1 << 23

# Each vertex's cluster on the vertex axes, and each interval's first time.
Partitions = tuple[Labels, ...]
Mapper = Callable[..., Iterable[Any]]  # `map`, perhaps over threads


def most_cells(distinct_edges: int, sharded: bool) -> int:
    """It keeps the counts within O(distinct edges), and within O(1) where the edges are not in memory."""
    return min(max(3 * distinct_edges, CELLS_FOR_ANY_LOG), CELLS_OF_SHARDS if sharded else 1 << 62)


class Candidate(NamedTuple):
    criterion: float
    shape: Shape
    partitions: Partitions
    filled: int  # non-empty cells
    changes: Changes | None = None  # of a tree, whose `partitions` have one interval


@dataclass(frozen=True, kw_only=True)
class Goal:
    """Which model of some edges is the best."""

    cyclic: bool = False
    caps: Caps = (None, None, None)
    catch_all: bool = False
    axes: Axes | None = None  # for a tree. The third axis of the edges then has its points.
    max_changes: int | None = None
    one_partition: bool = False  # for a log that has each edge in both directions

    @property
    def kinds(self) -> tuple[int, int, int]:
        return GROUPED, GROUPED, RING if self.cyclic else LINE


class Task(NamedTuple):
    """The plain arrays that make a problem: what a remote worker is sent."""

    columns: tuple[Labels, Labels, Labels]
    counts: Counts
    goal: Goal = Goal()

    def problem(self, mapper: Mapper = map) -> Problem:
        goal = self.goal
        return Problem(
            goal, arranged(self.columns, self.counts, goal.kinds, mapper, goal.axes.cost if goal.axes else 0)
        )


class Problem:
    sharded = False

    def __init__(self, goal: Goal, edges: Edges) -> None:
        self.goal, self.edges = goal, edges
        self.sizes = tuple(self.edges.size(axis) for axis in ALL_AXES)
        self.degrees = tuple(np.diff(self.edges.cumulative(axis)) for axis in VERTEX_AXES)
        self.edges_before = self.edges.cumulative(TIME)
        self.caps = tuple(min(size, cap or size) for size, cap in zip(self.sizes, goal.caps, strict=True))
        self.most_cells = most_cells(self.edges.distinct, self.sharded)
        self.most_clusters = math.isqrt(self.most_cells)  # for the table of pair costs
        self.most_changes = MOST_CHANGES if goal.max_changes is None else min(goal.max_changes, MOST_CHANGES)
        if not goal.axes or len(goal.axes.codes) == 1:
            self.most_changes = min(self.most_changes, self.caps[TIME] - 1)
        self.fine_clusters = min(max(64, math.isqrt(self.edges.distinct)), self.most_clusters)
        self.null = self.candidate(self.model())
        # Differences below this are rounding.
        self.tolerance = 1e-7 + 1e-14 * self.null.criterion

    @cached_property
    def space(self) -> Space:
        """For a grid's problem, that of time alone."""
        return Space(self.goal.axes or Axes.of_time(self.sizes[TIME]), self.goal.cyclic)

    def with_intervals(self, most: int) -> Problem:
        """The same edges under another cap, for the grid that a tree starts from."""
        problem = copy.copy(self)
        problem.caps = (*self.caps[:TIME], min(most, self.sizes[TIME]))
        return problem

    def position(self, stop: Stop, mapper: Mapper) -> Position:
        return Position(self.edges, self.goal.catch_all, stop, mapper)

    def model(self, partitions: Partitions = (), stop: Stop | None = None, mapper: Mapper = map) -> Position:
        model = self.position(stop or Stop(), mapper)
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
        goal, (sources, destinations) = self.goal, self.degrees
        return Grid(cells, counts, clusters, (sources, destinations), goal.cyclic, goal.catch_all, goal.one_partition)

    def is_crowded(self, axis: int) -> bool:
        """Whether one cluster per vertex would break the merger's bound."""
        return self.sizes[axis] > self.fine_clusters

    def allows(self, shape: Shape, changes: int = 0) -> bool:
        return changes <= self.most_changes and all(parts <= cap for parts, cap in zip(shape, self.caps, strict=True))

    def equal_intervals(self, count: int, phase: float = 0) -> Labels:
        """The starts of at most `count` intervals with about as many edges each."""
        ranks = (np.arange(count) + phase) * (self.edges.total / count)
        return np.unique(np.searchsorted(self.edges_before, ranks, "right") - 1).astype(np.int32)

    def interval_of(self, starts: Labels, times: Labels) -> Labels:
        return ((np.searchsorted(starts, times, "right") - 1) % len(starts)).astype(np.int32)
