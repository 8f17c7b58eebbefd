"""A triclustering as integers: all that its criterion and its hierarchy depend on, without the log."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.criterion import catch_all_pays, evaluate
from tricluster_cli.engine.edges import GROUPED, LINE, RING
from tricluster_cli.engine.grid.merger import merge_path
from tricluster_cli.model.arrays import AXES, Caps, Counts, Labels, Reals, Shape, pooled, run_starts, tied_caps
from tricluster_cli.model.changes import Changes, no_changes
from tricluster_cli.model.joining import Joining
from tricluster_cli.model.merges import Merges, merges_of_parts


@dataclass(frozen=True)
class Grid:
    """Non-empty triclusters, and the vertices behind the clusters. Intervals are numbered in time order."""

    cells: Labels  # one row per tricluster: source cluster, destination cluster, interval
    counts: Counts
    clusters: tuple[Labels, Labels]  # of each source, and of each destination
    degrees: tuple[Counts, Counts]
    cyclic: bool = False
    catch_all: bool = False
    one_partition: bool = False  # both sides have the same clusters, and keep them through the hierarchy

    @cached_property
    def shape(self) -> Shape:
        sources, destinations, intervals = (int(top) + 1 for top in self.cells.max(axis=0))
        return sources, destinations, intervals

    @property
    def grid(self) -> Grid:
        return self

    @property
    def changes(self) -> Changes:
        return no_changes(*self.shape[:2])

    @property
    def context_cells(self) -> tuple[Labels, Counts]:
        return self.cells, self.counts

    @property
    def timeless(self) -> Grid:
        """The same clusters with one interval."""
        cells, counts = pooled((self.cells[:, 0], self.cells[:, 1], np.zeros(len(self.cells), np.int32)), self.counts)
        return replace(self, cells=cells, counts=counts)

    def criterion(self) -> float:
        """The MODL criterion in nats, every term included."""
        return evaluate(self._counts(), self._masses(), self._sizes(), self._degrees(), self.catch_all)

    def null_criterion(self) -> float:
        """The criterion of the 1×1×1 model of the same edges."""
        edges = np.array([self.counts.sum()], np.int64)
        sizes = [np.array([len(clusters)], np.int64) for clusters in self.clusters]
        return evaluate(edges, [edges] * len(AXES), [*sizes, None], self._degrees(), False)

    def locate(self, intervals: Labels, codes: Sequence[Labels] = ()) -> Labels:
        """The context of each row."""
        return intervals

    def fitted(self, sources: Labels, destinations: Labels, contexts: Labels) -> Reals:
        """The model's count in each cell."""
        filled, counts = self._by_key
        keys = np.ravel_multi_index((sources, destinations, contexts), self.shape)
        places = np.minimum(np.searchsorted(filled, keys), len(filled) - 1)
        return np.where(filled[places] == keys, counts[places], 0.0)

    def probabilities(self, sources: Labels, destinations: Labels, contexts: Labels) -> Reals:
        """Of a pair of clusters and a context."""
        return (self.fitted(sources, destinations, contexts) + 1) / (int(self.counts.sum()) + math.prod(self.shape))

    def context_tables(self) -> Iterator[tuple[int, Reals]]:
        """Each context in turn, with `probabilities` for every source cluster (a row) and destination cluster."""
        order = np.argsort(self.cells[:, 2], kind="stable")
        whole = int(self.counts.sum()) + math.prod(self.shape)
        for context, rows in enumerate(np.split(order, run_starts(self.cells[order, 2])[1:])):
            table = np.full(self.shape[:2], 1 / whole)
            table[self.cells[rows, 0], self.cells[rows, 1]] = (self.counts[rows] + 1) / whole
            yield context, table

    def joining_costs(self, axis: int, vertices: Counts, far: Labels, contexts: Labels, counts: Counts) -> Reals:
        """What new vertices 0, 1, ... would add to the criterion in each cluster, up to a term that is their own.

        Their edges are listed in order, each with the cluster of its far end, or -1 if that is not known.
        """
        return self._joining[axis].costs(vertices, far, contexts, counts)

    def merged(self, steps: Merges, numbers: Sequence[Labels]) -> Grid:
        """Part p of each axis becomes part `numbers[axis][p]`, which is all that the steps do to a grid."""
        source, destination, interval = (numbers[axis][self.cells[:, axis]] for axis in range(len(AXES)))
        cells, counts = pooled((source, destination, interval), self.counts)
        clusters = numbers[0][self.clusters[0]], numbers[1][self.clusters[1]]
        return replace(self, cells=cells, counts=counts, clusters=clusters)

    def merges(self, caps: Caps | None = None, max_changes: int | None = None, stop: Stop | None = None) -> Merges:
        """Takes the cheapest merge on an axis that is over its cap, until none is. Without caps, the hierarchy.

        Every interval but the first counts as a change.
        """
        caps = self.tied(caps or (1, 1, 1))
        if max_changes is not None:
            caps = (*caps[:2], min(caps[2] or max_changes + 1, max_changes + 1))
        axis, left, right, change = merge_path(
            np.ascontiguousarray(self.cells, np.int32),
            self._counts(),
            self._masses(),
            self._sizes(),
            (GROUPED, GROUPED, RING if self.cyclic else LINE),
            [min(parts, cap or parts) for parts, cap in zip(self.shape, caps, strict=True)],
            self.catch_all,
            stop or Stop(),
            self.one_partition,
        )
        criterion = self.criterion() + change
        if len(axis) and len(axis) == sum(self.shape) - len(AXES):
            criterion[-1] = self.null_criterion()  # to the last bit, so that informativity ends at exactly 0
        return merges_of_parts(axis, left, right, criterion)

    def tied(self, caps: Caps) -> Caps:
        return tied_caps(caps) if self.one_partition else caps

    def catch_all_clusters(self) -> tuple[int | None, int | None]:
        """On each vertex axis, the cluster that the criterion codes as a catch-all, if there is one."""
        source, destination = (
            int(size.argmax()) if self.catch_all and catch_all_pays(size.sum(), len(size), size.max()) else None
            for size in map(np.bincount, self.clusters)
        )
        return source, destination

    @cached_property
    def _by_key(self) -> tuple[Counts, Counts]:
        keys = np.ravel_multi_index(tuple(self.cells.T), self.shape)
        order = np.argsort(keys)
        return keys[order], self.counts[order]

    @cached_property
    def _joining(self) -> list[Joining]:
        return [Joining(self.cells, self.counts, np.bincount(self.clusters[axis]), axis) for axis in (0, 1)]

    def _counts(self) -> Counts:
        return np.ascontiguousarray(self.counts, np.int64)

    def _masses(self) -> list[Counts]:
        masses = [np.zeros(parts, np.int64) for parts in self.shape]
        for axis, mass in enumerate(masses):
            np.add.at(mass, self.cells[:, axis], self.counts)
        return masses

    def _sizes(self) -> list[Counts | None]:
        return [*(np.bincount(clusters).astype(np.int64) for clusters in self.clusters), None]

    def _degrees(self) -> list[Counts | None]:
        return [*(np.ascontiguousarray(degrees, np.int64) for degrees in self.degrees), None]
