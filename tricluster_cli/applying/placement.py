"""Puts each vertex that a model has not seen in the cluster where it would add least to the criterion."""

from __future__ import annotations

import itertools

import numpy as np

from tricluster_cli.model import Model
from tricluster_cli.model.arrays import Counts, Labels
from tricluster_cli.model.joining import UNPLACED

_SCORES_AT_ONCE = 1 << 21


def place_new_vertices(model: Model, clusters: list[Labels], edges: Counts, counts: Counts) -> None:
    """Fills in the `clusters` of the sources and destinations of `edges`, whose rows are two codes and a context.

    Each vertex is set against the model alone, so no new vertex sways another, except as the far end of an edge.
    """
    new = [clusters[axis][edges[:, axis]] == UNPLACED for axis in range(2)]
    # An edge between two new vertices first tells only its time, and more once its other end is placed.
    for axis in (0, 1, 0, 1) if (new[0] & new[1]).any() else (0, 1):
        if new[axis].any():
            rows = np.flatnonzero(new[axis])
            rows = rows[np.argsort(edges[rows, axis], kind="stable")]
            vertices, numbers = np.unique(edges[rows, axis], return_inverse=True)
            far, contexts = clusters[1 - axis][edges[rows, 1 - axis]], edges[rows, 2].astype(np.int32)
            clusters[axis][vertices] = _best_clusters(model, axis, numbers, far, contexts, counts[rows])


def _best_clusters(model: Model, axis: int, vertices: Counts, far: Labels, contexts: Labels, counts: Counts) -> Labels:
    starts = np.searchsorted(vertices, np.arange(vertices[-1] + 2))
    cuts = [0, *(np.flatnonzero(np.diff(starts[:-1] * model.shape[axis] // _SCORES_AT_ONCE)) + 1), len(starts) - 1]
    best = np.empty(len(starts) - 1, np.int32)
    for low, high in itertools.pairwise(cuts):
        part = slice(starts[low], starts[high])
        costs = model.joining_costs(axis, vertices[part] - low, far[part], contexts[part], counts[part])
        best[low:high] = costs.argmin(axis=1)
    return best
