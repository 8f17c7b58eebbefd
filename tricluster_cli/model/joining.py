"""What a vertex that a grid has not seen would add to its criterion, in each cluster."""

from __future__ import annotations

import math

import numpy as np

from tricluster_cli.model.arrays import Counts, Labels, Reals

UNPLACED = -1
_SMALL_LOG_FACTORIALS = np.array([math.lgamma(n + 1) for n in range(64)])


class Joining:
    """A grid's counts by cluster of one axis and by *setting*: a cluster of the other, or none, and an interval."""

    def __init__(self, cells: Labels, counts: Counts, sizes: Counts, axis: int) -> None:
        own, far, interval = cells[:, axis], cells[:, 1 - axis], cells[:, 2]
        self._intervals, self._sizes, self._masses = int(interval.max()) + 1, sizes, np.bincount(own, counts)
        settings = [self._setting(clusters, interval) for clusters in (far, np.full_like(far, UNPLACED))]
        self._settings, self._clusters, self._counts = _summed(
            np.concatenate(settings), np.tile(own, 2), np.tile(counts, 2)
        )

    def costs(self, vertices: Counts, far: Labels, intervals: Labels, counts: Counts) -> Reals:
        """Of a vertex of degree d, in a cluster of v vertices and N edges, up to a term that all clusters share:

        log (N + v + d)! / (N + v - 1)! - log v - sum over its settings of log C(n + w, w),
        where the cluster has n edges in the setting and the vertex has w.
        """
        vertices, settings, counts = _summed(vertices, self._setting(far, intervals), counts)
        first = np.searchsorted(self._settings, settings)
        matches = np.searchsorted(self._settings, settings, side="right") - first
        degrees = np.bincount(vertices, counts)[:, None]
        total = self._masses + self._sizes
        costs = _log_factorial(total + degrees) - _log_factorial(total - 1) - np.log(self._sizes)
        cells = np.repeat(first - (np.cumsum(matches) - matches), matches) + np.arange(matches.sum())
        have, bring = self._counts[cells], np.repeat(counts, matches)
        savings = _log_factorial(have + bring) - _log_factorial(have) - _log_factorial(bring)
        places = np.repeat(vertices, matches) * len(self._sizes) + self._clusters[cells]
        return costs - np.bincount(places, savings, costs.size).reshape(costs.shape)

    def _setting(self, far: Labels, intervals: Labels) -> Counts:
        return (far.astype(np.int64) - UNPLACED) * self._intervals + intervals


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
