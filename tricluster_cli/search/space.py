"""The axes on which a tree may change, as the engine takes them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tricluster_cli.engine.tree.cells import by_leaf
from tricluster_cli.model.arrays import Counts, Labels
from tricluster_cli.model.changes import ON_TIME, Changes, points_of


@dataclass(frozen=True)
class Axes:
    """A *point* is a distinct combination of values, one on each axis. Time is the first axis, and sorts them."""

    codes: tuple[Labels, ...]  # per axis, of each point; every code from 0 up is in use
    categorical: tuple[bool, ...]
    cost: float = 0  # what the further axes, each in one part, add to every criterion

    @classmethod
    def of_time(cls, times: int) -> Axes:
        return cls((np.arange(times, dtype=np.int32),), (False,))


class Leaves(NamedTuple):
    of_point: Labels
    points: Labels  # sorted by leaf
    start: Counts  # of each leaf in `points`

    def between(self, first: int, end: int) -> Labels:
        return self.points[self.start[first] : self.start[end]]


class Space:
    def __init__(self, axes: Axes, cyclic: bool) -> None:
        self.codes, self.categorical, self.cost = axes.codes, axes.categorical, axes.cost
        self.sizes = [int(codes.max()) + 1 for codes in axes.codes]
        self.points = points_of(axes.codes, axes.categorical, self.sizes, cyclic)

    @cached_property
    def orders(self) -> dict[int, tuple[Labels, Counts]]:
        """For each axis that has thresholds, the points in order, and where each value starts."""
        ordered = [axis for axis, grouped in enumerate(self.categorical) if not grouped]
        return {axis: by_leaf(self.codes[axis], self.sizes[axis]) for axis in ordered}

    def leaves(self, changes: Changes) -> Leaves:
        leaf = changes.skeleton().route(self.points)
        return Leaves(leaf, *by_leaf(leaf, changes.size + 1))

    def tightened(self, changes: Changes, leaves: Leaves) -> Changes:
        """With each threshold on the first value that its side 1 really has. On time alone it always is."""
        if len(self.codes) == 1:
            return changes
        threshold, spans = changes.threshold.copy(), changes.skeleton().spans()
        for axis in {*changes.axis.tolist()} & {*self.orders}:
            opening, size = changes.opening if axis == ON_TIME else 0, self.sizes[axis]
            lowest = np.minimum.reduceat((self.codes[axis][leaves.points] - opening) % size, leaves.start[:-1])
            for change in np.flatnonzero(changes.axis == axis):
                threshold[change] = (lowest[spans[change, 1] : spans[change, 2]].min() + opening) % size
        return changes._replace(threshold=threshold)
