"""A problem whose edges stay in their shards. Only labels go to them, and only labels and counts come back.

A step on one axis needs the edges of each of its elements, with the other axes reduced to their parts. Where those
counts are about as few as the model's, they are gathered, and the step is the one that runs in memory. Otherwise
each shard moves its own vertices against frozen counts.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.edges import Edges, listing
from tricluster_cli.engine.tree.cells import Cells, count_cells, pool_cells
from tricluster_cli.model.arrays import Counts, Labels, Reals, totals
from tricluster_cli.search.position import Closeup, Position, Proposal, TreeTerms
from tricluster_cli.search.problem import ALL_AXES, TIME, VERTEX_AXES, Goal, Mapper, Problem
from tricluster_cli.search.sharded import pieces
from tricluster_cli.search.sharded.pieces import Floats, Frozen, Shards
from tricluster_cli.search.space import Axes, Leaves

FEW_COUNTS = 1 << 18  # may always be gathered
VERTICES_PER_CLUSTER = 8  # up to which an axis's counts are about as few as the model's
CLOSEUP_COUNTS = 1 << 22  # at most, unless the model is larger


class ShardedProblem(Problem):
    sharded = True

    def __init__(self, goal: Goal, shards: Shards) -> None:
        self.shards = shards
        super().__init__(goal, shards.edges)

    def position(self, stop: Stop, mapper: Mapper) -> Position:
        return ShardedPosition(self, stop, mapper)


class _Gathered(NamedTuple):
    """The counts of one axis, as edges on which one element stands for each part of the other axes."""

    edges: Edges
    stand_ins: dict[int, Labels]  # per other vertex axis: the one that stands for each vertex
    boundaries: Labels

    def serves(self, model: Position, boundaries: Labels) -> bool:
        """It does for as long as no part reaches across those that were counted."""
        clusters = ((model.partition(axis), stand_in) for axis, stand_in in self.stand_ins.items())
        return bool(np.isin(boundaries, self.boundaries).all()) and all((own[of] == own).all() for own, of in clusters)


class ShardedPosition(Position):
    def __init__(self, problem: ShardedProblem, stop: Stop, mapper: Mapper) -> None:
        super().__init__(problem.edges, problem.goal.catch_all, stop, mapper)
        self._problem, self._shards = problem, problem.shards
        self._gathered: dict[int, _Gathered] = {}

    def recount(self) -> None:
        boundaries = self.partition(TIME)
        served = (axis for axis in sorted(self._gathered) if self._gathered[axis].serves(self, boundaries))
        self.hold(self._gather(next(served, TIME), boundaries))
        super().recount()

    def gather(self, axis: int, boundaries: Labels) -> bool:
        problem, contexts = self._problem, self.shape[1 - axis] * len(boundaries)
        counts = min(self.edges.distinct, np.minimum(problem.degrees[axis], contexts).sum())
        if counts > max(FEW_COUNTS, VERTICES_PER_CLUSTER * self.shape[axis] * contexts):
            return False
        edges = self._gather(axis, boundaries)
        self.counts()  # now, since it may hold another axis for that
        self.hold(edges)
        return True

    def leaf_cells(self, leaves: Leaves, boundaries: Labels) -> Cells:
        return count_cells(self._gather(TIME, boundaries), self._clusters(), leaves.points, leaves.start)

    def closeup(self, boundaries: Labels, rng: Generator) -> Closeup:
        self._drop_gathered()
        problem, clusters, times = self._problem, self._clusters(), self._times_to_try(boundaries, rng)
        parts, counts = self._tally(TIME, clusters, times)
        degrees = [
            *map(totals, clusters, problem.degrees),
            np.diff(problem.edges_before[times], append=self.edges.total),
        ]
        by_time = listing([parts[:, TIME], parts[:, 0], parts[:, 1]], counts, 0, len(times))
        edges = Edges(degrees, problem.goal.kinds, len(counts)).holding({TIME: by_time})
        goal = replace(problem.goal, axes=problem.goal.axes and Axes.of_time(len(times)))
        return Closeup(Problem(goal, edges), times)

    def medians(self, axis: int) -> Labels:
        self.work += 5 * self.edges.distinct
        return np.concatenate(self._shards.map(pieces.medians, axis))

    def pulls(self, axis: int, *sides_and_weights: NDArray[Any]) -> Floats:
        """For the engine's `bisect`."""
        self.work += self.edges.distinct
        return np.concatenate(self._shards.map(pieces.pulls, axis, *sides_and_weights))

    def move_costs(self, axis: int, tree: TreeTerms | None) -> Reals:
        return np.concatenate(self._shards.map(pieces.move_costs, axis, self._frozen(axis, tree)))

    def propose(self, axis: int, seed: int, temperature: float, tree: TreeTerms | None) -> Proposal:
        frozen, margin = self._frozen(axis, tree), self.margins(axis)
        asked = self._problem.degrees[axis][margin <= 1].sum() / self.edges.total
        self.work += asked * (4 + self.shape[axis] / 16) * self.edges.distinct * (3 if tree else 1) + 30 * len(margin)
        answers = self._shards.map(pieces.propose, axis, frozen, margin, seed, temperature)
        clusters, margins, changes = zip(*answers, strict=True)
        margin[:] = np.concatenate(margins)
        return Proposal(np.concatenate(clusters), sum(changes, frozen.counts))

    def _frozen(self, axis: int, tree: TreeTerms | None) -> Frozen:
        return Frozen(tuple(map(self.partition, ALL_AXES)), self.counts(axis), self.catch_all, tree)

    def _clusters(self) -> list[Labels]:
        return [self.partition(axis) for axis in VERTEX_AXES]

    def _drop_gathered(self) -> None:
        self._gathered.clear()
        self.hold(self._problem.edges)

    def _gather(self, axis: int, boundaries: Labels) -> Edges:
        if (earlier := self._gathered.pop(axis, None)) and earlier.serves(self, boundaries):
            self._gathered[axis] = earlier
            return earlier.edges
        del earlier
        if axis != TIME:
            self._drop_gathered()
        clusters, times = self._clusters(), np.union1d(boundaries, [0]).astype(np.int32)
        parts, counts = self._tally(axis, clusters, times)
        members = [*map(_a_member_of_each, clusters), times]
        others = [each for each in ALL_AXES if each != axis]
        own = times[parts[:, 2]] if axis == TIME else parts[:, 2]
        columns = [own, *(members[each][parts[:, column]] for column, each in enumerate(others))]
        edges = self.edges.holding({axis: listing(columns, counts, 0, self._problem.sizes[axis])})
        stand_ins = {each: members[each][clusters[each]] for each in VERTEX_AXES if each != axis}
        self._gathered[axis] = _Gathered(edges, stand_ins, times)
        return edges

    def _tally(self, axis: int, clusters: Sequence[Labels], times: Labels) -> tuple[Labels, Counts]:
        """Rows of the other two axes' parts and then this one's vertex or run of `times`, with their edges."""
        sizes = self._problem.sizes
        labels = [*clusters, np.repeat(np.arange(len(times), dtype=np.int32), np.diff(times, append=sizes[TIME]))]
        own = labels.pop(axis)
        answers = self._shards.map(pieces.tally, axis, labels, own if axis == TIME else _count_to(sizes[axis]))
        parts, counts = map(np.concatenate, zip(*answers, strict=True))
        if axis == TIME and len(answers) > 1:  # a run of times may span several pieces
            del answers
            parts, counts = pool_cells(parts, counts, (*self.shape[:TIME], len(times))).arrays()
        self.work += 2.5 * self.edges.distinct + 15 * len(counts) + 10 * sum(sizes)
        return parts, counts

    def _times_to_try(self, boundaries: Labels, rng: Generator) -> Labels:
        """Half are evenly spread. The others stand around the boundaries, ever further apart."""
        problem, pairs = self._problem, math.prod(self.shape[:TIME])
        size, affordable = problem.sizes[TIME], min(max(FEW_COUNTS, self.edges.distinct // 4), CLOSEUP_COUNTS)
        each = min(max(CLOSEUP_COUNTS // (pairs * len(boundaries)), 1), 16)
        wanted = max(affordable // pairs, each * len(boundaries), 4)
        if wanted >= size or self.edges.distinct <= affordable:
            return _count_to(size)
        even = problem.equal_intervals(wanted // 2, rng.random())
        rungs = min(math.ceil(wanted / 2 / len(boundaries)), 32)
        steps = (np.arange(rungs) + rng.random((len(boundaries), 1))) / rungs * 2 - 1
        lengths = np.diff(boundaries, append=boundaries[0] + size)[:, None]
        reach = np.where(steps < 0, np.roll(lengths, 1), lengths)
        near = boundaries[:, None] + np.sign(steps) * np.floor((reach / 2 + 1) ** np.abs(steps))
        return np.unique(np.concatenate([[0], boundaries, even, near.ravel() % size])).astype(np.int32)


def _count_to(size: int) -> Labels:
    return np.arange(size, dtype=np.int32)


def _a_member_of_each(clusters: Labels) -> Labels:
    member = np.empty(int(clusters.max()) + 1, np.int32)
    member[clusters] = _count_to(len(clusters))
    return member
