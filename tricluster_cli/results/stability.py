"""How well other searches of the same log agree with a result's clusters."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tricluster_cli.model.arrays import Labels, Reals


def stability(clusters: Labels, others: Sequence[Labels]) -> Reals:
    """For each vertex, the mean Jaccard index between its cluster and its cluster in each other partition."""
    total = np.zeros(len(clusters))
    for other in others:
        pair = clusters.astype(np.int64) * (int(other.max()) + 1) + other
        _, piece, sizes = np.unique(pair, return_inverse=True, return_counts=True)
        shared = sizes[piece]
        total += shared / (np.bincount(clusters)[clusters] + np.bincount(other)[other] - shared)
    return total / len(others)
