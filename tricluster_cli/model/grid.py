"""A triclustering as integers: all that its criterion and its hierarchy depend on, without the log."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.criterion import catch_all_pays, evaluate
from tricluster_cli.engine.edges import GROUPED, LINE, RING
from tricluster_cli.engine.grid.merger import merge_path

AXES = ("source", "destination", "time")
Labels = NDArray[np.int32]
Counts = NDArray[np.int64]
Shape = tuple[int, int, int]
Caps = tuple[int | None, int | None, int | None]


class Merges(NamedTuple):
    """A sequence of merges. Parts of an axis are 0..k-1, and its i-th merge makes part k + i.

    On the time axis `right` follows `left`, which on a ring may be the last and the first interval.
    """

    axis: Labels
    left: Labels
    right: Labels
    criterion: NDArray[np.float64]  # after the merge

    def roots(self, axis: int, parts: int, steps: int | None = None) -> Labels:
        """For each first part of an axis, the part that holds it after so many merges, on whatever axes."""
        taken = np.flatnonzero(self.axis[:steps] == axis)
        parent = np.arange(parts + len(taken), dtype=np.int32)
        parent[self.left[taken]] = parent[self.right[taken]] = np.arange(parts, len(parent))
        for _ in range(len(taken).bit_length()):
            parent = parent[parent]
        return parent[:parts]


@dataclass(frozen=True)
class Grid:
    """Non-empty triclusters, and the vertices behind the clusters. Intervals are numbered in time order."""

    cells: Labels  # one row per tricluster: source cluster, destination cluster, interval
    counts: Counts
    clusters: tuple[Labels, Labels]  # of each source, and of each destination
    degrees: tuple[Counts, Counts]
    cyclic: bool = False
    catch_all: bool = False

    @property
    def shape(self) -> Shape:
        sources, destinations, intervals = (int(top) + 1 for top in self.cells.max(axis=0))
        return sources, destinations, intervals

    def criterion(self) -> float:
        """The MODL criterion in nats, every term included."""
        return evaluate(self._counts(), self._masses(), self._sizes(), self._degrees(), self.catch_all)

    def null_criterion(self) -> float:
        """The criterion of the 1×1×1 model of the same edges."""
        edges = np.array([self.counts.sum()], np.int64)
        sizes = [np.array([len(clusters)], np.int64) for clusters in self.clusters]
        return evaluate(edges, [edges] * len(AXES), [*sizes, None], self._degrees(), False)

    def merges(self, caps: Caps = (1, 1, 1), stop: Stop | None = None) -> Merges:
        """Takes the cheapest merge on an axis that is over its cap, until none is. By default, the hierarchy."""
        axis, left, right, change = merge_path(
            np.ascontiguousarray(self.cells, np.int32),
            self._counts(),
            self._masses(),
            self._sizes(),
            (GROUPED, GROUPED, RING if self.cyclic else LINE),
            [min(parts, cap or parts) for parts, cap in zip(self.shape, caps, strict=True)],
            self.catch_all,
            stop or Stop(),
        )
        criterion = self.criterion() + change
        if len(axis) and len(axis) == sum(self.shape) - len(AXES):
            criterion[-1] = self.null_criterion()  # to the last bit, so that informativity ends at exactly 0
        return Merges(axis, left, right, criterion)

    def catch_all_clusters(self) -> tuple[int | None, int | None]:
        """On each vertex axis, the cluster that the criterion codes as a catch-all, if there is one."""
        source, destination = (
            int(size.argmax()) if self.catch_all and catch_all_pays(size.sum(), len(size), size.max()) else None
            for size in map(np.bincount, self.clusters)
        )
        return source, destination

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
