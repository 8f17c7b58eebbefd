"""One event shows in many counts. A finding is weighed again without the vertices that have a stronger one."""

from __future__ import annotations

import numpy as np

from tricluster_cli.model import Model
from tricluster_cli.model.arrays import Reals


def weaker_parts(model: Model, axis: int, strongest: Reals, evidence: Reals) -> Reals:
    """`evidence` has a row for each cluster. For each entry, the part of that cluster's edges in the model whose
    vertices have less evidence than it, where `strongest` is the highest about each vertex.
    """
    clusters, degrees = model.grid.clusters[axis], model.grid.degrees[axis]
    order = np.lexsort((strongest[: len(clusters)], clusters))
    parts = np.empty(evidence.shape)
    for cluster, members in enumerate(np.split(order, np.cumsum(np.bincount(clusters))[:-1])):
        below = np.concatenate([[0], np.cumsum(degrees[members])])
        parts[cluster] = below[np.searchsorted(strongest[members], evidence[cluster])] / below[-1]
    return parts
