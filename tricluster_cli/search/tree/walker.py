"""A tree on the move. Its clusters are those of a grid with one interval, whose steps it shares."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from tricluster_cli.engine.coupling import Coupling
from tricluster_cli.engine.tree.blocks import Blocks
from tricluster_cli.engine.tree.cells import Cells
from tricluster_cli.engine.tree.grouping import Grouper
from tricluster_cli.engine.tree.regrouping import Depth, regroup
from tricluster_cli.engine.tree.slides import slide
from tricluster_cli.engine.tree.vertices import TreeCoupling
from tricluster_cli.model.arrays import Counts, Labels, Shape
from tricluster_cli.model.changes import ON_TIME, Changes, Groups, no_changes
from tricluster_cli.model.tree_counts import TreeCounts
from tricluster_cli.search.position import TreeTerms
from tricluster_cli.search.problem import TIME, VERTEX_AXES, Candidate
from tricluster_cli.search.space import Leaves
from tricluster_cli.search.tree.growing import Grower
from tricluster_cli.search.tree.nodes import Branch, folded, prune, prune_to, unfolded
from tricluster_cli.search.walker import Walker

PIECES = 16  # that the changes are dealt into, for threads to regroup
FEW_CELLS = 20_000  # are not worth a thread's waking

# The leaves on either side of a change, as `regroup` takes them, and the groups to start from.
Grouping = tuple[Sequence[int], Groups]


class TreeWalker(Walker):
    """On the time axis, a move regroups the changes and slides them, and a merge prunes them."""

    changes = no_changes(1, 1)
    # Each follows from the one before and the clusters, and is dropped when out of date.
    _leaves: Leaves | None = None
    _cells: Cells | None = None
    _blocks: Blocks | None = None

    @property
    def shape(self) -> Shape:
        return *self.changes.clusters, len(self.changes.boundaries)

    @property
    def clusters(self) -> tuple[Labels, Labels]:
        return self.model.partition(0), self.model.partition(1)

    @property
    def leaves(self) -> Leaves:
        if self._leaves is None:
            self._leaves = self.problem.space.leaves(self.changes)
            self.changes = self.problem.space.tightened(self.changes, self._leaves)
            self.model.work += 30_000 + len(self._leaves.points) * (4 + 3 * self.changes.size.bit_length())
        return self._leaves

    @property
    def cells(self) -> Cells:
        if self._cells is None:
            self._cells = self.model.leaf_cells(self.leaves, self.boundaries)
        return self._cells

    @property
    def blocks(self) -> Blocks:
        if self._blocks is None:
            self._blocks = self.counts().blocks()
        self.model.work += self._blocks.work
        self._blocks.work = 0
        return self._blocks

    def counts(self) -> TreeCounts:
        cells, (sources, destinations) = self.cells, map(np.bincount, self.clusters)
        return TreeCounts(cells, self.changes, (sources, destinations), self.problem.goal.catch_all)

    @property
    def boundaries(self) -> Labels:
        return self.changes.boundaries

    def cost(self) -> float:
        return math.fsum(self.blocks.costs()) + self.model.criterion()

    def criterion(self) -> float:
        cost = self.cost()
        return cost if self.problem.allows(self.shape, self.changes.size) else math.inf

    def tree_terms(self) -> TreeTerms | None:
        return TreeTerms(self.counts(), self.leaves.of_point) if self.changes.size else None

    def take(self, axis: int, clusters: Labels, counts: Counts) -> None:
        super().take(axis, clusters, counts)
        self._cells = self._blocks = None

    def take_time(self, other: Self, translate: Callable[[Labels], Labels], counted: bool) -> None:
        changes = other.changes
        opening = int(translate(np.array([changes.opening], np.int32))[0])
        self.changes = changes._replace(threshold=translate(changes.threshold), opening=opening)
        self._leaves, self._cells, self._blocks = None, other.cells if counted else None, None

    def candidate(self) -> Candidate:
        criterion, partitions = self.criterion(), (*self.clusters, self.model.partition(TIME))
        return Candidate(criterion, self.shape, partitions, len(self.cells), self.changes)

    def resume(self, candidate: Candidate) -> None:
        """A grid gives its clusters alone."""
        if candidate.changes is not self.changes or not all(map(np.array_equal, self.clusters, candidate.partitions)):
            self.go_to(candidate.partitions[:TIME])
            self._cells = None
            self.adopt(no_changes(*self.model.shape[:TIME]) if candidate.changes is None else candidate.changes)

    def adopt(self, changes: Changes) -> None:
        """Takes other changes, for the same clusters."""
        old, self.changes, self._blocks = self.changes, changes, None
        self.model.forget_margins()
        rules = zip((*old[:3], *old.named), (*changes[:3], *changes.named), strict=False)
        if old.opening != changes.opening or not all(np.array_equal(*pair) for pair in rules):
            self._leaves = self._cells = None

    def unfold(self) -> Branch:
        costs = self.blocks.costs()
        self.model.work += 8000 * len(costs)
        return unfolded(self.changes, costs)

    def fold(self, root: Branch, opening: int | None = None) -> None:
        """Takes a tree, less what does not pay or is over the caps."""
        prune(root)
        prune_to(root, self.problem.most_changes, lambda _: True)
        prune_to(root, self.problem.caps[TIME] - 1, lambda node: node.axis == ON_TIME)
        self.adopt(folded(root, self.changes.opening if opening is None else opening, self.changes.clusters))

    def grower(self) -> Grower:
        return Grower(self.problem, self.clusters, self.changes.opening, self.rng, self.model.stop, self.mapper)

    def move(self, axis: int, temperature: float = 0, passes: int = 1) -> bool:
        if self.stopped:
            return False
        if axis == TIME:
            self.regroup(Depth.MOVES)
            return self.slide()
        return self.sweep(axis, temperature, passes)

    def sweep_here(self, axis: int, temperature: float, passes: int, coupling: Coupling | None = None) -> bool:
        if self.changes.size:
            coupling = TreeCoupling(self.model, axis, self.blocks, self.leaves.of_point)
        if moved := super().sweep_here(axis, temperature, passes, coupling):
            self._cells = None
        return moved

    def slide(self) -> bool:
        if not self.changes.size:
            return False
        with self.along_time() as near:
            edges, space = near.problem.edges, near.problem.space
            if moved := slide(near.blocks, edges, space.points, near.clusters, space.orders, self.model.stop):
                near.changes = near.changes._replace(threshold=moved[0], opening=moved[1])
                near._leaves = near._cells = None
        return bool(moved)

    def regroup(self, depth: Depth) -> None:
        if self.changes.size and not self.stopped:
            spans = self.changes.skeleton().spans().tolist()
            found = self.regrouped(list(zip(spans, zip(*self.changes.groups, strict=True), strict=True)), depth)
            sources, destinations = (np.array([groups[axis] for _, groups in found]) for axis in VERTEX_AXES)
            self.changes, self._blocks = self.changes._replace(groups=(sources, destinations)), None

    def regrouped(self, groupings: Sequence[Grouping], depth: Depth) -> list[tuple[float, Groups]]:
        """For each, the cost of a change, without its naming, and the groups that give it."""
        cells, shape = self.cells, self.changes.clusters
        pieces = min(len(groupings), PIECES, 1 + len(cells) // FEW_CELLS)

        def improve(first: int, seed: int) -> tuple[list[tuple[float, Groups]], float]:
            grouper = Grouper(*shape, seed, self.model.stop)
            return [regroup(grouper, cells, *each, depth) for each in groupings[first::pieces]], grouper.work

        done = list(self.mapper(improve, range(pieces), self.rng.bit_generator.random_raw(pieces).tolist()))
        self.model.work += sum(work for _, work in done) + 10_000 * len(groupings)
        return [done[at % pieces][0][at // pieces] for at in range(len(groupings))]

    def merge(self, axis: int, parts: int | None = None, span: int = 6) -> None:
        if axis == TIME:
            self.fold(self.unfold())
            return
        most = min(self.problem.caps[axis], parts or self.model.shape[axis])
        while self.model.shape[axis] > (parts or 1) and not self.stopped:
            k = self.model.shape[axis]
            quota, ceiling = (min(k - most, k // 4 + 1), math.inf) if k > most else (k, -self.problem.tolerance)
            quotas = [quota * (each == axis) for each in range(3)]
            steps, after, numbers, work = self.counts().round(quotas, np.empty(0), self.model.stop, ceiling)
            self.model.work += work
            self.model.assign(axis, numbers[axis][self.model.partition(axis)])
            self.changes, self._cells, self._blocks = after.changes, after.cells, None
            if k <= most and 8 * len(steps.axis) < k:
                break

    def mirror(self, axis: int) -> None:
        """Each of the other side's new clusters takes the groups of the old one that gives it the most edges."""
        new, old = self.model.partition(axis).astype(np.int64), self.model.partition(1 - axis)
        k = self.model.shape[1 - axis]
        shared = np.bincount(new * k + old, self.problem.degrees[axis], self.model.shape[axis] * k)
        super().mirror(axis)
        origin = shared.reshape(-1, k).argmax(axis=1).astype(np.int32)
        self.changes, self._cells, self._blocks = self.changes.with_clusters(1 - axis, origin), None, None
        self.regroup(Depth.MOVES)

    def split_like(self, axis: int, guide: Labels) -> None:
        if axis != TIME:
            super().split_like(axis, guide)
            self.regroup(Depth.MOVES)

    def assign(self, axis: int, partition: Labels) -> None:
        """A cluster with a new number takes the groups of the one that its vertices come from."""
        k, before = self.model.shape[axis], self.model.partition(axis)
        self.model.assign(axis, partition)
        origin = np.empty(self.model.shape[axis], np.int32)
        origin[self.model.partition(axis)] = np.where(partition < k, partition, before)
        self.changes, self._cells, self._blocks = self.changes.with_clusters(axis, origin), None, None
