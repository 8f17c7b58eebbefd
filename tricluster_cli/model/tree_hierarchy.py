"""The hierarchy of a tree: rounds of merges and removals, numbered as one sequence."""

from __future__ import annotations

from collections import Counter

import numpy as np

from tricluster_cli.engine.control import Stop
from tricluster_cli.model.arrays import Caps, Flags, Labels
from tricluster_cli.model.changes import ON_TIME, Changes
from tricluster_cli.model.merges import CONTEXT, Merges
from tricluster_cli.model.tree_counts import TreeCounts

_TIME = 2


def tree_merges(counts: TreeCounts, caps: Caps, max_changes: int | None, weight: float, stop: Stop) -> Merges:
    """A removal waits as if it cost `weight` times as much. `criterion` counts from 0. Times are intervals."""
    intervals = _Intervals(counts.changes)
    parts = [np.arange(len(size), dtype=np.int32) for size in counts.sizes]  # each cluster's number in the hierarchy
    made = [len(size) for size in counts.sizes]
    first_number = np.arange(counts.changes.size, dtype=np.int32)  # of each change that is left
    rows: list[tuple[int, int, int, int]] = []
    criteria: list[float] = []
    right_groups: list[Labels] = []
    while not stop.is_set():
        quotas = [
            min(_share(len(part)), len(part) - min(len(part), cap or len(part)))
            for part, cap in zip(parts, caps, strict=False)
        ]
        removals, removable = _removals(counts.changes, caps[_TIME], max_changes)
        if not any(quotas) and not removals:
            break
        steps, counts, numbers, _ = counts.round([*quotas, removals], np.where(removable, weight, 0), stop)
        for axis, left, right, change in zip(*(column.tolist() for column in (*steps[:3], steps.change)), strict=True):
            if axis == CONTEXT:
                rows.append((*intervals.remove(first_number[change]), first_number[change]))
            else:
                rows.append((axis, parts[axis][left], parts[axis][right], -1))
                parts[axis][[left, right]] = made[axis]
                made[axis] += 1
        criteria += (steps.criterion + (criteria[-1] if criteria else 0)).tolist()
        right_groups += [first_number[changes] for changes in steps.right_groups]
        first_number = np.delete(first_number, steps.removed)
        parts = [part[np.unique(number, return_index=True)[1]] for part, number in zip(parts, numbers, strict=True)]
    axes, lefts, rights, changes = np.ascontiguousarray(np.array(rows, np.int32).reshape(-1, 4).T)
    return Merges(axes, lefts, rights, np.array(criteria), changes, right_groups)


def _share(clusters: int) -> int:
    """The merges of one round. Among few clusters, where people look, each is truly the cheapest."""
    return max(1, (clusters - 16) // 4)


def _removals(changes: Changes, max_intervals: int | None, max_changes: int | None) -> tuple[int, Flags]:
    """How many changes must surely go, and which may. For fewer intervals, only one on time or below one helps."""
    if max_changes is not None and changes.size > max_changes:
        return changes.size - max_changes, np.ones(changes.size, bool)
    helps = changes.axis == ON_TIME
    for change in range(1, changes.size):
        helps[change] |= helps[changes.slot[change] >> 1]
    return max(0, len(changes.boundaries) - max_intervals) if max_intervals else 0, helps


class _Intervals:
    """Which intervals merge as changes go. Under further axes, several changes may share a boundary."""

    def __init__(self, changes: Changes) -> None:
        self._boundary = np.where(changes.axis == ON_TIME, changes.threshold, -1).tolist()
        self._uses = Counter(self._boundary)
        self._part = np.arange(len(changes.boundaries))
        self._made = len(self._part)

    def remove(self, change: int) -> tuple[int, int, int]:
        """The axis of that step, with the two parts that it merges."""
        boundary = self._boundary[change]
        self._uses[boundary] -= 1
        if boundary < 0 or self._uses[boundary]:
            return CONTEXT, -1, -1
        left, right = self._part[[boundary - 1, boundary]].tolist()
        self._part[(self._part == left) | (self._part == right)] = self._made
        self._made += 1
        return _TIME, left, right
