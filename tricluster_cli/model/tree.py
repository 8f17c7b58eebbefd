"""A tree of changes as integers: all that its criterion, its probabilities and its hierarchy depend on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.tree.blocks import Blocks
from tricluster_cli.engine.tree.cells import pool_cells
from tricluster_cli.model.arrays import Caps, Counts, Labels, Reals, Shape, pooled, run_starts
from tricluster_cli.model.changes import ON_TIME, ROOT, Changes, points_of
from tricluster_cli.model.grid import Grid
from tricluster_cli.model.merges import Merges
from tricluster_cli.model.shifts import Shift, strongest_shifts
from tricluster_cli.model.tree_counts import TreeCounts
from tricluster_cli.model.tree_hierarchy import tree_merges


class Tally(NamedTuple):
    """The edges of each context on one axis: for each interval or value, or for a measure in one range of codes."""

    context: Labels
    low: Labels
    high: Labels
    edges: Counts


class Axis(NamedTuple):
    categorical: bool
    size: int  # the number of codes
    tally: Tally


def tally_of(context: Labels, low: Labels, high: Labels, edges: Counts, ranged: bool) -> Tally:
    """Adds up the rows of each context and code, or if `ranged` of each context."""
    key = context.astype(np.int64) if ranged else context * np.int64(low.max() + 1) + low
    order = np.argsort(key, kind="stable")
    firsts = run_starts(key[order])
    lowest, highest = np.minimum.reduceat(low[order], firsts), np.maximum.reduceat(high[order], firsts)
    return Tally(context[order[firsts]], lowest, highest, np.add.reduceat(edges[order], firsts))


@dataclass(frozen=True)
class Tree:
    """The codes of time are the intervals of `grid`. Without further axes, so are the contexts."""

    grid: Grid  # that the tree's boundaries make
    changes: Changes
    context_cells: tuple[Labels, Counts]  # source cluster, destination cluster and context, sorted; and their edges
    axes: Sequence[Axis]  # time first
    axes_cost: float = 0  # what the further axes, each in one part, add to every criterion

    @property
    def shape(self) -> Shape:
        return self.grid.shape

    @property
    def contexts(self) -> Labels:
        """The context of each leaf."""
        return contexts_of_leaves(self.changes, len(self.axes))

    @cached_property
    def counts(self) -> TreeCounts:
        cells, edges = self.context_cells
        leaves = np.column_stack([cells[:, :2], self._leaves(cells[:, 2])])
        sources, destinations = map(np.bincount, self.grid.clusters)
        shape = *self.shape[:2], self.changes.size + 1
        prior = self.grid.catch_all, self.grid.one_partition
        return TreeCounts(pool_cells(leaves, edges, shape), self.changes, (sources, destinations), *prior)

    @cached_property
    def blocks(self) -> Blocks:
        return self.counts.blocks()

    @cached_property
    def timeless(self) -> Grid:
        """The same clusters with one interval."""
        return self.grid.timeless

    def gains(self) -> Reals:
        return -self.blocks.costs()

    def shifts(self, change: int) -> list[Shift]:
        first, middle, end = self.changes.skeleton().spans()[change]
        cells, edges = self._leaf_cells
        rows = slice(*np.searchsorted(cells[:, 2], (first, end)))
        groups = self.changes.groups[0][change], self.changes.groups[1][change]
        return strongest_shifts(cells[rows, :2], cells[rows, 2] >= middle, edges[rows], groups, self.grid.one_partition)

    def criterion(self) -> float:
        return self.timeless.criterion() + self.axes_cost - math.fsum(self.gains())

    def null_criterion(self) -> float:
        return self.grid.null_criterion() + self.axes_cost

    def locate(self, intervals: Labels, codes: Sequence[Labels] = ()) -> Labels:
        """The context of each row, given its codes on the further axes. A value unknown to a category has any other."""
        categorical, sizes = zip(*(axis[:2] for axis in self.axes), strict=True)
        points = points_of([intervals, *codes], categorical, sizes, self.grid.cyclic)
        return self.contexts[self.changes.skeleton().route(points)]

    def probabilities(self, sources: Labels, destinations: Labels, contexts: Labels) -> Reals:
        """Of a pair of clusters and a context."""
        pairs = self.timeless.probabilities(sources, destinations, np.zeros_like(contexts))
        return pairs * self.blocks.shares(*map(np.ascontiguousarray, (sources, destinations, self._leaves(contexts))))

    def context_tables(self) -> Iterator[tuple[int, Reals]]:
        """As for a grid, in no promised order. From the root down, each change divides the table that reaches it."""
        (cells, edges), spans, contexts = self._leaf_cells, self.changes.skeleton().spans(), self.contexts
        starts = np.searchsorted(cells[:, 2], spans)
        below = {slot: change for change, slot in enumerate(self.changes.slot.tolist())}
        waiting = [(ROOT, 0, next(self.timeless.context_tables())[1])]
        while waiting:
            slot, leaf, table = waiting.pop()
            if (change := below.get(slot)) is None:
                yield int(contexts[leaf]), table
                continue
            sources, destinations = (groups[change] for groups in self.changes.groups)
            (first, middle, end), width = starts[change], int(destinations.max()) + 1
            sides = [
                np.bincount(
                    sources[cells[rows, 0]] * width + destinations[cells[rows, 1]],
                    edges[rows],
                    (int(sources.max()) + 1) * width,
                )
                for rows in (slice(first, middle), slice(middle, end))
            ]
            for side, counts in enumerate(sides):
                shares = ((counts + 1) / (sides[0] + sides[1] + 2)).reshape(-1, width)
                waiting.append((2 * change + side, spans[change, side], table * shares[:, destinations][sources]))

    def fitted(self, sources: Labels, destinations: Labels, contexts: Labels) -> Reals:
        """The model's count in each cell. A tree keeps only the counts of its blocks, so this follows from them."""
        return self.probabilities(sources, destinations, contexts) * int(self.timeless.counts.sum())

    def joining_costs(self, axis: int, vertices: Counts, far: Labels, contexts: Labels, counts: Counts) -> Reals:
        """As for a grid: that of the one with a single interval, and what the changes add where `far` is known."""
        costs = self.timeless.joining_costs(axis, vertices, far, np.zeros_like(contexts), counts)
        if (known := far >= 0).any():
            edges = vertices[known], far[known], self._leaves(contexts[known]), counts[known]
            added = self.blocks.joining_costs(axis, *edges)
            costs[: len(added)] += added
        return costs

    def merges(self, caps: Caps | None = None, max_changes: int | None = None, stop: Stop | None = None) -> Merges:
        """Takes cheap steps on whatever is over its cap, until nothing is. Without caps, the hierarchy."""
        caps, max_changes = (self.grid.tied(caps), max_changes) if caps else ((1, 1, 1), 0)
        steps = tree_merges(self.counts, caps, max_changes, self._weight_of_changes(), stop or Stop())
        criterion = self.criterion() + steps.criterion
        if len(criterion) and len(criterion) == sum(self.shape[:2]) - 2 + self.changes.size:
            criterion[-1] = self.null_criterion()
        return steps._replace(criterion=criterion)

    def merged(self, steps: Merges, numbers: Sequence[Labels]) -> Tree:
        """After these steps, with the parts of the three axes numbered as `numbers` says."""
        changes, leaves = self.changes.merged(steps, numbers)
        threshold, timed = changes.threshold.copy(), changes.axis == ON_TIME
        threshold[timed] = numbers[2][threshold[timed]]
        changes = changes._replace(threshold=threshold, opening=int(numbers[2][changes.opening]) * int(timed.any()))
        contexts = contexts_of_leaves(changes, len(self.axes))[leaves[np.argsort(self.contexts)]]
        axes = []
        for number, (categorical, size, (context, low, high, edges)) in enumerate(self.axes):
            if number == ON_TIME:
                size, low, high = int(numbers[2].max()) + 1, numbers[2][low], numbers[2][high]
            tally = tally_of(contexts[context], low, high, edges, number != ON_TIME and not categorical)
            axes.append(Axis(categorical, size, tally))
        grid, (cells, edges) = self.grid.merged(steps, numbers), self.context_cells
        if len(axes) == 1:
            return replace(self, grid=grid, changes=changes, context_cells=grid.context_cells, axes=axes)
        parts = numbers[0][cells[:, 0]], numbers[1][cells[:, 1]], contexts[cells[:, 2]]
        return replace(self, grid=grid, changes=changes, context_cells=pooled(parts, edges), axes=axes)

    @cached_property
    def _leaf_cells(self) -> tuple[Labels, Counts]:
        cells, edges = self.counts.cells.arrays()
        return np.asfortranarray(cells), edges

    def _weight_of_changes(self) -> float:
        """Where the clusters gain far more than the changes, the cheapest steps would remove every change first.

        This is halfway, geometrically, between comparing steps in nats and comparing the shares of their own gain.
        """
        of_clusters, of_changes = self.grid.null_criterion() - self.timeless.criterion(), math.fsum(self.gains())
        return math.sqrt(of_clusters / of_changes) if of_clusters > of_changes > 0 else 1.0

    def _leaves(self, contexts: Labels) -> Labels:
        return np.argsort(self.contexts).astype(np.int32)[contexts]


def contexts_of_leaves(changes: Changes, axes: int) -> Labels:
    return np.roll(np.arange(changes.size + 1, dtype=np.int32), -changes.opening if axes == 1 else 0)
