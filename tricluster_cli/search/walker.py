"""A model on the move: the steps from which starts and neighbourhoods are made."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal, Self

import numpy as np

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.coupling import Coupling
from tricluster_cli.engine.grid.bisection import bisect
from tricluster_cli.engine.grid.boundaries import slide
from tricluster_cli.engine.grid.clusters import merge_clusters
from tricluster_cli.engine.grid.cuts import best_cuts
from tricluster_cli.engine.grid.intervals import merge_intervals
from tricluster_cli.engine.grid.moves import sweep
from tricluster_cli.model.arrays import Counts, Labels, Shape
from tricluster_cli.search import splits
from tricluster_cli.search.position import TreeTerms
from tricluster_cli.search.problem import ALL_AXES, TIME, VERTEX_AXES, Candidate, Mapper, Partitions, Problem

PATIENCE = 15.0  # nats that a sliding boundary climbs before it turns back
FEWEST_ROUNDS, MOST_ROUNDS = 4, 2000  # of a cooling schedule
RARE = 3  # edges of a vertex that starts in the catch-all

# Clusters split into random halves, except that "one" sets one member apart and "degree" the busier ones.
# Intervals split at random, except that "fitting" takes their best cut.
Split = Literal["fitting", "random", "one", "degree"]
Report = Callable[[str, Candidate], None]


class Walker:
    """Remembers the best model within the caps that it has been asked to `record`.

    Its steps add their own Python to the model's work: on a tiny log, that is most of the time.
    """

    def __init__(self, problem: Problem, seed: Sequence[int], stop: Stop, report: Report, mapper: Mapper = map) -> None:
        self.problem, self.mapper = problem, mapper
        self.model = problem.model(stop=stop, mapper=mapper)
        self.rng = np.random.default_rng(list(seed))
        self.best = problem.null
        self.report = report
        self.stage = ""

    @property
    def stopped(self) -> bool:
        return self.model.stop.is_set()

    @property
    def shape(self) -> Shape:
        return self.model.shape

    @property
    def boundaries(self) -> Labels:
        """The first time of each interval."""
        return self.model.partition(TIME)

    def cost(self) -> float:
        """The criterion, whatever the caps."""
        return self.model.criterion()

    def criterion(self) -> float:
        """Infinite outside the caps."""
        return self.cost() if self.problem.allows(self.shape) else math.inf

    def tree_terms(self) -> TreeTerms | None:
        return None

    def candidate(self) -> Candidate:
        return self.problem.candidate(self.model)

    def resume(self, candidate: Candidate) -> None:
        self.go_to(candidate.partitions)

    def assign(self, axis: int, partition: Labels) -> None:
        """Takes a partition that is made from the present one, and keeps its numbers where it can."""
        self.model.assign(axis, partition)

    def go_to(self, partitions: Partitions) -> None:
        for axis, partition in enumerate(partitions):
            self.model.assign(axis, partition)

    def record(self, announce: bool = True) -> float:
        """The current criterion, or infinity outside the caps.

        Where the result must have one partition, the two sides still move freely, and what counts is their `tie`.
        """
        self.model.work += 50_000
        criterion = self.criterion()
        if criterion < self.best.criterion - self.problem.tolerance:
            found = here = self.candidate()
            if self.tie():
                found = self.candidate()._replace(criterion=self.criterion())
                self.resume(here)
            if found.criterion < self.best.criterion - self.problem.tolerance:
                self.best = found
                if announce:
                    self.report(self.stage, found)
        return criterion

    def tie(self) -> bool:
        """If there must be one partition and there are two, gives both sides the better, and says so."""
        if not self.problem.goal.one_partition or np.array_equal(self.model.partition(0), self.model.partition(1)):
            return False
        here, tied = self.candidate(), []
        for axis in VERTEX_AXES:
            if here.shape[axis] ** 2 * self.model.shape[TIME] <= self.problem.most_cells:
                self.resume(here)
                self.mirror(axis)
                tied.append(self.candidate()._replace(criterion=self.criterion()))
        self.resume(min(tied, key=lambda candidate: candidate[:2], default=self.problem.null))
        return True

    def mirror(self, axis: int) -> None:
        """Gives the other side the partition of this one."""
        self.model.assign(1 - axis, self.model.partition(axis))

    def shuffled(self, axes: Sequence[int] = ALL_AXES) -> list[int]:
        return [axes[i] for i in self.rng.permutation(len(axes))]

    def move(self, axis: int, temperature: float = 0, passes: int = 1) -> bool:
        """Moves vertices or slides boundaries, and says whether any did."""
        if self.model.shape[axis] == 1 or self.stopped:
            return False
        if axis != TIME:
            return self.sweep(axis, temperature, passes)
        with self.along_time() as near:
            return bool(slide(near.model, axis, self.rng.bit_generator.random_raw(), temperature, PATIENCE))

    def sweep(self, axis: int, temperature: float, passes: int) -> bool:
        if not 1 < self.model.shape[axis] < self.problem.sizes[axis]:
            return False
        if self.model.gather(axis, self.boundaries):
            return self.sweep_here(axis, temperature, passes)
        moved = 0
        for _ in range(passes):
            moved += (recent := self._sweep_in_pieces(axis, temperature))
            if recent <= self.problem.sizes[axis] // 1000 or self.stopped:
                break
        return bool(moved)

    def sweep_here(self, axis: int, temperature: float, passes: int, coupling: Coupling | None = None) -> bool:
        return bool(sweep(self.model, axis, self.rng.bit_generator.random_raw(), temperature, passes, coupling))

    def _sweep_in_pieces(self, axis: int, temperature: float) -> int:
        """Moves that each pay may not pay together. Without noise they are then taken back, and fewer are tried."""
        before, cost = self.model.partition(axis), math.inf if temperature else self.cost()
        for share in 1, 1 / 3, 1 / 9:
            if share < 1:
                margins = self.model.margins(axis)
                margins[(margins <= 1) & (self.rng.random(len(margins)) > share)] = 2
            proposal = self.model.propose(axis, self.rng.bit_generator.random_raw(), temperature, self.tree_terms())
            if not (moved := int((proposal.clusters != before).sum())):
                break
            if np.bincount(proposal.clusters, minlength=self.model.shape[axis]).min() == 0:
                continue  # to empty a cluster is for a merge to decide
            counts = self.model.counts(axis).copy()
            self.take(axis, *proposal)
            if temperature or self.cost() < cost:
                return moved
            self.take(axis, before, counts)
        return 0

    def take(self, axis: int, clusters: Labels, counts: Counts) -> None:
        """Takes moves between the present clusters, with the counts that they lead to."""
        self.model.take(axis, clusters, counts)

    @contextlib.contextmanager
    def along_time(self) -> Iterator[Self]:
        """The walker on which to take steps that read the edges by their time. They hold for this one afterwards."""
        closeup = self.model.closeup(self.boundaries, self.rng)
        if closeup is None:
            yield self
            return
        near = type(self)(closeup.problem, (), self.model.stop, self.report, self.mapper)
        near.rng = self.rng
        for axis in VERTEX_AXES:
            near.model.assign(axis, np.arange(self.model.shape[axis], dtype=np.int32))
        near.take_time(self, lambda times: np.searchsorted(closeup.times, times).astype(np.int32), counted=False)
        yield near
        self.take_time(near, closeup.times.take, counted=True)
        self.model.work += near.model.work

    def take_time(self, other: Self, translate: Callable[[Labels], Labels], counted: bool) -> None:
        """Takes the time axis of a walker with the same clusters, and if they are `counted` its counts."""
        if counted:
            self.model.take(TIME, translate(other.boundaries), other.model.counts(TIME))
        else:
            self.model.assign(TIME, translate(other.boundaries))

    def settle(self, axes: Sequence[int] = ALL_AXES, rounds: int = 1, passes: int = 2) -> None:
        for _ in range(rounds):
            if not [axis for axis in axes if self.move(axis, passes=passes)]:
                break

    def stir(self, temperatures: Iterable[float]) -> None:
        """One round of the axes at each temperature."""
        for temperature in temperatures:
            for axis in ALL_AXES:
                self.move(axis, temperature)

    def anneal(self, temperature: float, work: float) -> None:
        """Goes round the axes while cooling, in as many rounds as `work` pays for."""
        start, done = self.model.work, 0.0
        for rounds in range(1, MOST_ROUNDS + 1):
            self.stir([temperature * (1 - 0.85 * done)])
            done = max(min((self.model.work - start) / work, rounds / FEWEST_ROUNDS), rounds / MOST_ROUNDS)
            if done >= 1 or self.stopped:
                return

    def merge(self, axis: int, parts: int | None = None, span: int = 6) -> None:
        """Merges to the best size within the cap, or else to a number of parts."""
        most = min(self.problem.caps[axis], parts or self.model.shape[axis])
        if self.stopped:
            return
        if axis == TIME:
            merge_intervals(self.model, axis, parts or most, 1 if parts else span)
        else:
            merge_clusters(self.model, axis, parts or most, parts or 1)

    def dissolve(self, axis: int, share: float) -> None:
        """Removes random parts. Their vertices are scattered, and then each finds its best cluster."""
        partition, k = self.model.partition(axis), self.model.shape[axis]
        if k == 1:
            return
        first = int(axis == TIME and not self.problem.goal.cyclic)  # a line's first interval has no boundary
        gone = first + self.rng.permutation(k - first)[: min(math.ceil(share * k), k - 1)]
        fewer = np.delete(partition, gone) if axis == TIME else splits.scattered(self.rng, partition, gone)
        self.assign(axis, fewer)
        self.move(axis, passes=2)

    def descend(self) -> None:
        for axis in ALL_AXES:
            self.merge(axis)
        self.settle(rounds=3)

    def room(self, axis: int) -> int:
        """How many parts the axis can gain, for now."""
        problem, shape = self.problem, self.model.shape
        most = min(problem.sizes[axis], problem.most_cells * shape[axis] // math.prod(shape))
        if axis != TIME:
            most = min(most, problem.most_clusters)
        return 0 if problem.caps[axis] == 1 else max(0, most - shape[axis])

    def split(self, axis: int, share: float = 1, how: Split = "fitting") -> bool:
        """Splits a random share of the parts in two, if there is room."""
        k = self.model.shape[axis]
        wanted = min(math.ceil(share * k), self.room(axis))
        if not wanted or self.stopped:
            return False
        partition = self.model.partition(axis)
        if axis != TIME and how == "degree":
            self._divide(axis, splits.busier_members(self.rng, partition, self.problem.degrees[axis]), wanted)
        elif axis != TIME:
            self._divide(axis, splits.random_leavers(self.rng, partition, 0 if how == "one" else 0.5), wanted)
        elif k == 1 and self.problem.goal.cyclic:  # a ring needs two cuts, and its one start is no boundary
            self._cut_at_random(min(3, self.room(TIME)))
        elif how == "fitting":
            with self.along_time() as near:
                cuts = best_cuts(near.model, TIME, self.rng.permutation(k)[:wanted])[0]
                near.model.assign(TIME, splits.with_cuts(near.boundaries, cuts[cuts >= 0]))
        else:
            self._cut_at_random(wanted)
        return True

    def split_both(self, passes: int) -> None:
        """Splits every cluster of both vertex axes, so that the halves match."""
        sides = bisect(self.model, self.rng.bit_generator.random_raw(), passes)
        for axis, leaves in zip(VERTEX_AXES, sides, strict=True):
            self._divide(axis, leaves, self.room(axis))

    def split_like(self, axis: int, guide: Labels) -> None:
        """Splits the parts where another model's partition of the axis would."""
        partition, wanted = self.model.partition(axis), min(self.room(axis), self.model.shape[axis] + 1)
        if axis == TIME:
            split = splits.with_cuts(partition, self.rng.permutation(np.setdiff1d(guide, partition))[:wanted])
        else:
            split = splits.intersected(partition, guide, self.problem.degrees[axis], wanted)
            self.model.work += 60 * len(partition)
        self.assign(axis, split)

    def _cut_at_random(self, wanted: int) -> None:
        starts = self.model.partition(TIME)
        self.model.assign(TIME, splits.with_random_cuts(self.rng, starts, self.problem.sizes[TIME], wanted))

    def _divide(self, axis: int, leaves: splits.Flags, wanted: int) -> None:
        clusters = self.model.partition(axis)
        if self.problem.goal.catch_all and (sizes := np.bincount(clusters)).max() > len(clusters) / 4:
            leaves &= (clusters != sizes.argmax()) | (self.problem.degrees[axis] > RARE)
        self.model.work += 40_000 + 15 * len(clusters)
        self.assign(axis, splits.divided(self.rng, clusters, leaves, wanted))
