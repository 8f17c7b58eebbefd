"""A tree's counts as the engine holds them, and the rounds of merges that simplify them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.tree.blocks import Blocks
from tricluster_cli.engine.tree.cells import Cells, pool_cells
from tricluster_cli.engine.tree.merger import merge_round
from tricluster_cli.model.arrays import Counts, Labels, Reals, dense, totals
from tricluster_cli.model.changes import Changes
from tricluster_cli.model.merges import CONTEXT, Merges


class Round(NamedTuple):
    steps: Merges  # every removal is on the axis CONTEXT, and `criterion` counts from 0
    after: TreeCounts
    numbers: Sequence[Labels]  # of each cluster afterwards
    work: float


class TreeCounts(NamedTuple):
    cells: Cells
    changes: Changes
    sizes: tuple[Counts, Counts]  # the vertices of each cluster
    catch_all: bool
    tied: bool = False  # whether both sides merge together

    def blocks(self) -> Blocks:
        return Blocks(self.changes.skeleton(), self.cells, self.changes.groups, self.changes.naming)

    def round(self, quotas: Sequence[int], weights: Reals, stop: Stop, ceiling: float = math.inf) -> Round:
        """One round of `merge_round`, which says what the arguments are."""
        blocks = self.blocks()
        taken = merge_round(blocks, self.cells, self.sizes, self.catch_all, quotas, weights, ceiling, stop, self.tied)
        kind, left, right = np.array([step[:3] for step in taken], np.int32).reshape(-1, 3).T
        removes = kind == len(self.sizes)
        steps = Merges(
            np.where(removes, CONTEXT, kind),
            np.where(removes, -1, left),
            np.where(removes, -1, right),
            np.cumsum([step[3] for step in taken]),
            np.where(removes, left, -1),
            [step[4] for step in taken],
        )
        numbers = [dense(steps.roots(axis, len(size))) for axis, size in enumerate(self.sizes)]
        after = self._after(steps, numbers) if taken else self
        return Round(steps, after, numbers, blocks.work + 300_000 + 20 * len(self.cells))

    def _after(self, steps: Merges, numbers: Sequence[Labels]) -> TreeCounts:
        changes, leaves = self.changes.merged(steps, numbers)
        parts, counts = self.cells.arrays()
        for axis, number in enumerate((*numbers, leaves)):
            parts[:, axis] = number[parts[:, axis]]
        sources, destinations = map(totals, numbers, self.sizes)
        cells = pool_cells(parts, counts, (len(sources), len(destinations), changes.size + 1))
        return self._replace(cells=cells, changes=changes, sizes=(sources, destinations))
