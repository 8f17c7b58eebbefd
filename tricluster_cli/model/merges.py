"""A hierarchy: the steps that lead from a model to simpler ones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tricluster_cli.model.arrays import AXES, Flags, Labels, Reals, Shape

CONTEXT = len(AXES)  # in place of an axis: the removal of a change that leaves the intervals as they are
NOTHING: Labels = np.empty(0, np.int32)


class Merges(NamedTuple):
    """Parts of an axis are 0..k-1, and its i-th merge makes part k + i.

    On the time axis `right` follows `left`, which on a ring may be the last and the first interval.
    """

    axis: Labels
    left: Labels
    right: Labels
    criterion: Reals  # after the step
    change: Labels  # of a tree, that the step removes; or -1
    # The changes at which a merged cluster takes the group of `right`. At the others it takes that of `left`.
    right_groups: Sequence[Labels]

    def roots(self, axis: int, parts: int, steps: int | None = None) -> Labels:
        """For each first part of an axis, the part that holds it after so many steps, on whatever axes."""
        taken = np.flatnonzero(self.axis[:steps] == axis)
        parent = np.arange(parts + len(taken), dtype=np.int32)
        parent[self.left[taken]] = parent[self.right[taken]] = np.arange(parts, len(parent))
        for _ in range(len(taken).bit_length()):
            parent = parent[parent]
        return parent[:parts]

    def levels(self, one_partition: bool) -> Flags:
        """Whether the model after 0, 1, 2... steps is a level. With one partition, sources never merge alone."""
        return np.concatenate([[True], (self.axis != 0) | (not one_partition)])

    def between(self, first: int, end: int | None) -> Merges:
        axis, left, right, criterion, change = (column[first:end] for column in self[:-1])
        return Merges(axis, left, right, criterion, change, self.right_groups[first:end])  # type: ignore[arg-type]

    def leaf_numbers(self, axis: int, parts: int) -> Labels:
        """Each part's place among the leaves of its axis's dendrogram, from left to right."""
        children = list(zip(self.left[self.axis == axis].tolist(), self.right[self.axis == axis].tolist(), strict=True))
        leaves, pending = [], [parts + len(children) - 1]
        while pending:
            node = pending.pop()
            if node < parts:
                leaves.append(node)
            else:
                pending += reversed(children[node - parts])
        return np.argsort(leaves).astype(np.int32)

    def renumbered(self, numbers: Sequence[Labels], shape: Shape, removed: Labels = NOTHING) -> Merges:
        """The same steps, from a model of `shape` that has lost the `removed` changes.

        `numbers[axis]` gives the new number of every part that exists before the first of these steps.
        """
        left, right, removed = self.left.copy(), self.right.copy(), np.sort(removed)
        for axis, existing in enumerate(numbers):
            rows = self.axis == axis
            new_number = np.concatenate([existing, shape[axis] + np.arange(rows.sum())])
            left[rows], right[rows] = new_number[left[rows]], new_number[right[rows]]
        change, *right_groups = (
            changes - np.searchsorted(removed, changes).astype(np.int32)
            for changes in (self.change, *self.right_groups)
        )
        return Merges(self.axis, left, right, self.criterion, change, right_groups)

    def after(self, taken: Merges, numbers: Sequence[Labels]) -> Merges:
        """These steps, which follow those `taken`, as the hierarchy of the model that those lead to.

        In that model, first part p of each axis is part `numbers[axis][p]`.
        """
        sources, destinations, intervals = (int(number.max()) + 1 for number in numbers)
        existing = []
        for axis, number in enumerate(numbers):
            existing.append(np.zeros(len(number) + np.count_nonzero(taken.axis == axis), np.int32))
            existing[axis][taken.roots(axis, len(number))] = number
        return self.renumbered(existing, (sources, destinations, intervals), taken.removed)

    @property
    def removed(self) -> Labels:
        return self.change[self.change >= 0]


def merges_of_parts(axis: Labels, left: Labels, right: Labels, criterion: Reals) -> Merges:
    return Merges(axis, left, right, criterion, np.full(len(axis), -1, np.int32), [NOTHING] * len(axis))


NO_MERGES = merges_of_parts(NOTHING, NOTHING, NOTHING, np.empty(0))
