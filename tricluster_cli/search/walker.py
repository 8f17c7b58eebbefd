"""A model on the move: the steps from which starts and neighbourhoods are made."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from tricluster_cli.engine.boundaries import best_cuts, slide
from tricluster_cli.engine.clusters import merge_clusters
from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.intervals import merge_intervals
from tricluster_cli.engine.moves import sweep
from tricluster_cli.grid import Labels
from tricluster_cli.search.problem import ALL_AXES, TIME, Candidate, Partitions, Problem

PATIENCE = 25.0  # nats that a sliding boundary climbs before it turns back
FEWEST_ROUNDS, MOST_ROUNDS = 4, 2000  # of a cooling schedule
RARE = 3  # edges of a vertex that starts in the catch-all


class Walker:
    """Remembers the best model within the caps that it has been asked to `record`."""

    def __init__(
        self, problem: Problem, seed: Sequence[int], stop: Stop, report: Callable[[str, Candidate], None]
    ) -> None:
        self.problem = problem
        self.model = problem.model(stop=stop)
        self.rng = np.random.default_rng(list(seed))
        self.best = problem.null
        self.report = report
        self.stage = ""

    @property
    def stopped(self) -> bool:
        return self.model.stop.is_set()

    def go_to(self, partitions: Partitions) -> None:
        for axis, partition in enumerate(partitions):
            self.model.assign(axis, partition)

    def record(self) -> float:
        """The current criterion, or infinity outside the caps."""
        self.model.work += 50_000  # the Python around each try, which is most of it on a tiny log
        if not self.problem.allows(self.model.shape):
            return math.inf
        criterion = self.model.criterion()
        if criterion < self.best.criterion - self.problem.tolerance:
            self.best = self.problem.candidate(self.model)
            self.report(self.stage, self.best)
        return criterion

    def shuffled(self, axes: Sequence[int] = ALL_AXES) -> list[int]:
        return [axes[i] for i in self.rng.permutation(len(axes))]

    def move(self, axis: int, temperature: float = 0, passes: int = 1) -> bool:
        """Moves vertices or slides boundaries, and says whether any did."""
        if self.model.shape[axis] == 1 or self.stopped:
            return False
        seed = self.rng.bit_generator.random_raw()
        if axis == TIME:
            return bool(slide(self.model, axis, seed, temperature, PATIENCE))
        return bool(sweep(self.model, axis, seed, temperature, passes))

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
        first = int(axis == TIME and not self.problem.task.cyclic)  # a line's first interval has no boundary
        gone = first + self.rng.permutation(k - first)[: min(math.ceil(share * k), k - 1)]
        if axis == TIME:
            partition = np.delete(partition, gone)
        else:
            homeless = np.isin(np.arange(k), gone)[partition]
            partition[homeless] = self.rng.choice(np.delete(np.arange(k), gone), homeless.sum())
        self.model.assign(axis, partition)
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

    def split(self, axis: int, share: float = 1, how: str = "halves") -> bool:
        """Splits a random share of the parts in two, if there is room."""
        wanted = min(math.ceil(share * self.model.shape[axis]), self.room(axis))
        if wanted and not self.stopped:
            partition = self.model.partition(axis)
            split = self._cut(partition, wanted, how) if axis == TIME else self._divide(axis, partition, wanted, how)
            self.model.assign(axis, split.astype(np.int32))
        return wanted > 0

    def split_like(self, axis: int, guide: Labels) -> None:
        """Splits the parts where another model's partition of the axis would, largest pieces first."""
        partition, k = self.model.partition(axis), self.model.shape[axis]
        wanted = min(self.room(axis), k + 1)
        if axis == TIME:
            split = np.union1d(partition, self.rng.permutation(np.setdiff1d(guide, partition))[:wanted])
        else:
            width = int(guide.max()) + 1
            pieces, piece_of = np.unique(partition.astype(np.int64) * width + guide, return_inverse=True)
            order = np.argsort(-np.bincount(piece_of, self.problem.degrees[axis]), kind="stable")
            cluster = pieces // width
            leaving = np.delete(order, np.unique(cluster[order], return_index=True)[1])[:wanted]
            cluster[leaving] = k + np.arange(len(leaving))
            split = cluster[piece_of]
            self.model.work += 60 * len(partition)
        self.model.assign(axis, split.astype(np.int32))

    def _cut(self, starts: Labels, wanted: int, how: str) -> Labels:
        times, k = self.problem.sizes[TIME], len(starts)
        if how == "best" and wanted <= k and not (k == 1 and self.problem.task.cyclic):
            cuts = best_cuts(self.model, TIME, self.rng.permutation(k)[:wanted])[0]
            return np.union1d(starts, cuts[cuts >= 0])
        lengths = np.diff(starts, append=starts[0] + times)
        if k == 1 and self.problem.task.cyclic:
            wanted = min(wanted + 2, self.room(TIME))
        chosen = np.resize(self.rng.permutation(np.flatnonzero(lengths > 1)), wanted)
        return np.union1d(starts, (starts[chosen] + self.rng.integers(1, lengths[chosen])) % times)

    def _divide(self, axis: int, clusters: Labels, wanted: int, how: str) -> Labels:
        sizes = np.bincount(clusters)
        k, n = len(sizes), len(clusters)
        chosen = np.zeros(k, bool)
        chosen[self.rng.permutation(np.flatnonzero(sizes > 1))[:wanted]] = True
        self.model.work += 15 * n
        if how == "one":
            leaves = np.zeros(n, bool)
            member = np.empty(k, np.int64)
            order = self.rng.permutation(n)
            member[clusters[order]] = order
            leaves[member] = True
        elif how == "degree":
            key = np.log(self.problem.degrees[axis]) + 0.1 * self.rng.random(n)
            leaves = key > (np.bincount(clusters, key) / sizes)[clusters]
        else:
            leaves = self.rng.random(n) < 0.5
        if self.problem.task.catch_all and sizes.max() > n / 4:
            leaves &= (clusters != sizes.argmax()) | (self.problem.degrees[axis] > RARE)
        return np.where(leaves & chosen[clusters], clusters + k, clusters)
