"""A triclustering as integers: all that its criterion and its hierarchy depend on, without the log."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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
        raise NotImplementedError

    def null_criterion(self) -> float:
        """The criterion of the 1×1×1 model of the same edges."""
        raise NotImplementedError

    def merges(self, caps: Caps = (1, 1, 1)) -> Merges:
        """Takes the cheapest merge on an axis that is over its cap, until none is. By default, the hierarchy."""
        raise NotImplementedError

    def catch_all_clusters(self) -> tuple[int | None, int | None]:
        """On each vertex axis, the cluster that the criterion codes as a catch-all, if there is one."""
        raise NotImplementedError
