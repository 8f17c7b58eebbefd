"""How unlikely a model finds an edge's two vertices, at the edge's time."""

from __future__ import annotations

import numpy as np

from tricluster_cli.model import Model
from tricluster_cli.model.arrays import Labels, Reals
from tricluster_cli.model.joining import UNPLACED

Ends = list[Labels]  # of the sources, and of the destinations


class Rarity:
    """-log of P(pair of clusters | context) × the share of each vertex in its cluster.

    In a cluster of v vertices and N edges, a vertex of d edges has the share (d + 1) / (N + v + 1), which leaves one
    part for a vertex that is new. Without the condition, every edge of a short or quiet interval would be rare.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        sums = {context: table.sum() for context, table in model.context_tables()}
        self._contexts = np.array([sums[context] for context in sorted(sums)])
        self._parts = [np.append(degrees + 1.0, 1.0) for degrees in model.grid.degrees]
        self._wholes = [
            np.bincount(clusters, parts[:UNPLACED]) + 1
            for clusters, parts in zip(model.grid.clusters, self._parts, strict=True)
        ]

    def of_cells(self, sources: Labels, destinations: Labels, contexts: Labels) -> Reals:
        """The part that the pair of clusters adds."""
        probability = self._model.probabilities(sources, destinations, contexts) / self._contexts[contexts]
        rarity: Reals = -np.log(np.maximum(probability, np.finfo(np.float64).tiny))  # a very deep tree may underflow
        return rarity

    def within(self, rows: Ends, clusters: Ends) -> Reals:
        """The part that the two vertices add. `rows` are theirs in the model, or UNPLACED."""
        source, destination = (self._wholes[axis][clusters[axis]] / self._parts[axis][rows[axis]] for axis in (0, 1))
        rarity: Reals = np.log(source * destination)
        return rarity
