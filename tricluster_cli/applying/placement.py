"""Puts each vertex that a model has not seen in the cluster where it would add least to the criterion."""

from __future__ import annotations

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from tricluster_cli.model.grid import Counts, Grid, Labels

UNPLACED = -1
_SCORES_AT_ONCE = 1 << 21
_SMALL_LOG_FACTORIALS = np.array([math.lgamma(n + 1) for n in range(64)])
Reals = NDArray[np.float64]


def place_new_vertices(grid: Grid, clusters: list[Labels], edges: Counts, counts: Counts) -> None:
    """Fills in the `clusters` of the sources and destinations of `edges`, whose rows are two codes and an interval.

    Each vertex is set against the model alone, so no new vertex sways another, except as the far end of an edge.
    """
    new = [clusters[axis][edges[:, axis]] == UNPLACED for axis in range(2)]
    # An edge between two new vertices first tells only its time, and more once its other end is placed.
    for axis in (0, 1, 0, 1) if (new[0] & new[1]).any() else (0, 1):
        if new[axis].any():
            own = edges[new[axis]]
            contexts = _context(grid, clusters[1 - axis][own[:, 1 - axis]], own[:, 2])
            vertices, rows = np.unique(own[:, axis], return_inverse=True)
            clusters[axis][vertices] = _Axis(grid, axis).best_clusters(rows, contexts, counts[new[axis]])


def _context(grid: Grid, far_clusters: Labels, intervals: Counts | Labels) -> Counts:
    return (far_clusters.astype(np.int64) - UNPLACED) * grid.shape[2] + intervals


class _Axis:
    """The model's counts by context (a cluster of the other axis, or none, and an interval) and cluster."""

    def __init__(self, grid: Grid, axis: int) -> None:
        self.width = grid.shape[axis]
        own, far, interval = grid.cells[:, axis], grid.cells[:, 1 - axis], grid.cells[:, 2]
        contexts = [_context(grid, clusters, interval) for clusters in (far, np.full_like(far, UNPLACED))]
        self.contexts, self.clusters, self.counts = _summed(
            np.concatenate(contexts), np.tile(own, 2), np.tile(grid.counts, 2)
        )
        self.masses = np.bincount(own, grid.counts)
        self.sizes = np.bincount(grid.clusters[axis])

    def best_clusters(self, vertices: Counts, contexts: Counts, counts: Counts) -> Labels:
        vertices, contexts, counts = _summed(vertices, contexts, counts)
        first = np.searchsorted(self.contexts, contexts)
        matches = np.searchsorted(self.contexts, contexts, side="right") - first
        starts = np.searchsorted(vertices, np.arange(vertices[-1] + 2))
        work = np.cumsum(np.add.reduceat(matches, starts[:-1]) + self.width)
        cuts = [0, *(np.flatnonzero(np.diff(work // _SCORES_AT_ONCE)) + 1), len(work)]
        best = np.empty(len(work), np.int32)
        for low, high in itertools.pairwise(cuts):
            part = slice(starts[low], starts[high])
            best[low:high] = self._costs(vertices[part] - low, first[part], matches[part], counts[part]).argmin(axis=1)
        return best

    def _costs(self, vertices: Counts, first: Counts, matches: Counts, counts: Counts) -> Reals:
        """Of a vertex of degree d, in a cluster of v vertices and N edges, up to a term that all clusters share:

        log (N + v + d)! / (N + v - 1)! - log v - sum over its contexts of log C(n + w, w),
        where the cluster has n edges in the context and the vertex has w.
        """
        degrees = np.bincount(vertices, counts)[:, None]
        total = self.masses + self.sizes
        costs = _log_factorial(total + degrees) - _log_factorial(total - 1) - np.log(self.sizes)
        cells = np.repeat(first - (np.cumsum(matches) - matches), matches) + np.arange(matches.sum())
        have, bring = self.counts[cells], np.repeat(counts, matches)
        savings = _log_factorial(have + bring) - _log_factorial(have) - _log_factorial(bring)
        places = np.repeat(vertices, matches) * self.width + self.clusters[cells]
        return costs - np.bincount(places, savings, costs.size).reshape(costs.shape)


def _summed(major: Counts, minor: Counts | Labels, counts: Counts) -> tuple[Counts, Counts, Counts]:
    """The distinct pairs in order, each with its total."""
    width = int(minor.max()) + 1
    keys, rows = np.unique(major * width + minor, return_inverse=True)
    return keys // width, keys % width, np.bincount(rows, counts).astype(np.int64)


def _log_factorial(n: Counts | Reals) -> Reals:
    """A table, then Stirling's series."""
    x = np.maximum(n, len(_SMALL_LOG_FACTORIALS)).astype(np.float64)
    series = (x + 0.5) * np.log(x) - x + 0.5 * math.log(2 * math.pi) + (1 - 1 / (30 * x * x)) / (12 * x)
    small = _SMALL_LOG_FACTORIALS.take(n.astype(np.int64), mode="clip")
    return np.where(n < len(_SMALL_LOG_FACTORIALS), small, series)
