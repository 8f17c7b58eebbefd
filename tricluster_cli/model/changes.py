"""The changes of a tree, as integers: where each divides its edges, and how it groups the clusters."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tricluster_cli.engine.edges import GROUPED, LINE, RING
from tricluster_cli.engine.tree.skeleton import Points, Skeleton
from tricluster_cli.model.arrays import Flags, Labels, Reals
from tricluster_cli.model.merges import NOTHING, Merges

ROOT = -1
ON_TIME = 0  # a change's axis; further axes count from 1
Groups = tuple[Labels, Labels]  # of the source clusters and of the destination clusters


class Changes(NamedTuple):
    """Each change comes before those below it, and side 0 before side 1. Leaves are numbered in the same order.

    Values of an axis are codes, which sort as the values do.
    """

    slot: Labels  # 2 × the change above + the side of it that this one divides, or ROOT
    axis: Labels
    threshold: Labels  # the first code on side 1
    named: Sequence[Labels]  # for a category: the codes on side 0, sorted
    naming: Reals  # the cost of naming the axis, and those codes
    groups: Groups  # a row for each change, a column for each cluster
    opening: int = 0  # the code of the time at which a ring is opened

    @property
    def size(self) -> int:
        return len(self.slot)

    @property
    def clusters(self) -> tuple[int, int]:
        return self.groups[0].shape[1], self.groups[1].shape[1]

    @property
    def boundaries(self) -> Labels:
        """The first time of each interval."""
        thresholds = self.threshold[self.axis == ON_TIME]
        return np.union1d(thresholds, [self.opening if len(thresholds) else 0]).astype(np.int32)

    def skeleton(self) -> Skeleton:
        return Skeleton(self)

    def with_clusters(self, axis: int, origin: Labels) -> Changes:
        """Cluster i of this axis takes the groups of the present cluster `origin[i]`."""
        groups = list(self.groups)
        groups[axis] = _without_gaps(groups[axis][:, origin])
        return self._replace(groups=(groups[0], groups[1]))

    def merged(self, steps: Merges, numbers: Sequence[Labels]) -> tuple[Changes, Labels]:
        """After these steps, with each cluster numbered as `numbers` says. Also the new number of each leaf."""
        groups = []
        for axis, group in enumerate(self.groups):
            columns = list(group.T)
            for step in np.flatnonzero(steps.axis == axis).tolist():
                columns.append(columns[steps.left[step]].copy())
                columns[-1][steps.right_groups[step]] = columns[steps.right[step]][steps.right_groups[step]]
            node = np.empty(int(numbers[axis].max()) + 1, np.int32)
            node[numbers[axis]] = steps.roots(axis, group.shape[1])
            groups.append(_without_gaps(np.column_stack([columns[each] for each in node])))
        kept = np.ones(self.size, bool)
        kept[steps.removed] = False
        opens_leaf = np.zeros(self.size + 1, np.int32)
        opens_leaf[self.skeleton().spans()[kept, 1]] = 1
        return self._replace(groups=(groups[0], groups[1]))._only(kept), np.cumsum(opens_leaf, dtype=np.int32)

    def _only(self, kept: Flags) -> Changes:
        """Whatever lies below a change that goes must go too."""
        slot = self.slot[kept]
        slot[1:] = 2 * (np.cumsum(kept) - 1)[slot[1:] >> 1] + (slot[1:] & 1)
        named = [self.named[change] for change in np.flatnonzero(kept).tolist()]
        groups = self.groups[0][kept], self.groups[1][kept]
        opening = self.opening if (self.axis[kept] == ON_TIME).any() else 0
        return Changes(slot, self.axis[kept], self.threshold[kept], named, self.naming[kept], groups, opening)


def no_changes(sources: int, destinations: int) -> Changes:
    groups = np.empty((0, sources), np.int32), np.empty((0, destinations), np.int32)
    return Changes(NOTHING, NOTHING, NOTHING, (), np.empty(0), groups)


def points_of(codes: Sequence[Labels], categorical: Sequence[bool], sizes: Sequence[int], cyclic: bool) -> Points:
    """Rows that a skeleton can route. Each list has an entry per axis, time first."""
    kinds = [RING if cyclic else LINE, *(GROUPED if grouped else LINE for grouped in categorical[1:])]
    return Points([np.ascontiguousarray(column, np.int32) for column in codes], kinds, sizes)


def _without_gaps(groups: Labels) -> Labels:
    used = np.zeros((len(groups), int(groups.max(initial=0)) + 1), bool)
    np.put_along_axis(used, groups, True, axis=1)
    return np.ascontiguousarray(np.take_along_axis(np.cumsum(used, axis=1, dtype=np.int32) - 1, groups, axis=1))
