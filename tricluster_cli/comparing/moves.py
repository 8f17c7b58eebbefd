"""The evidence that a vertex now behaves like another cluster than its own."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from tricluster_cli.comparing.counting import CountedLog
from tricluster_cli.comparing.echoes import weaker_parts
from tricluster_cli.comparing.shares import Shares, sums
from tricluster_cli.model import Model
from tricluster_cli.model.arrays import Flags, Labels, Reals
from tricluster_cli.model.joining import UNPLACED

_SCORES_AT_ONCE = 1 << 22
_TINY = np.finfo(np.float64).tiny  # a very deep tree may underflow


class _Edges(NamedTuple):
    """Sorted by context. `far` is the cluster at the other end."""

    owners: Labels
    far: Labels
    contexts: Labels
    counts: Reals

    def only(self, rows: Flags | slice | np.typing.NDArray[np.intp]) -> _Edges:
        return _Edges(self.owners[rows], self.far[rows], self.contexts[rows], self.counts[rows])


class Moves:
    """For every vertex of an axis, the cluster that it likeliest moved `to`, and the `evidence`.

    A cluster's row is its probability of each far cluster and context. Let N be how much better the other cluster's
    row predicts the vertex's new edges, and O how much better its own predicts as many of its cluster's edges as it
    has in the model. The evidence is 1 / (1/N + 1/O), less log(vertices × clusters). N alone would take for a move
    every vertex that its few old edges had placed badly.
    """

    def __init__(self, model: Model, log: CountedLog, axis: int, shares: tuple[Shares, Shares]) -> None:
        own, self._far = log.ends[axis], log.ends[1 - axis]
        self._model, self._axis, self._pace = model, axis, shares[axis].pace
        self._clusters, self._degrees = model.grid.clusters[axis], model.grid.degrees[axis]
        self._price = math.log(len(self._clusters) * model.shape[axis])
        edges = _Edges(own.of_edges, self._far.edge_clusters, log.contexts, log.counts)
        self._placed = (edges.owners < len(self._clusters)) & (edges.far != UNPLACED)
        self._edges = edges.only(self._placed)
        self.to, self.evidence = np.zeros(len(own.ids), np.int32), np.full(len(own.ids), -np.inf)
        self._old = np.zeros(len(own.ids))
        if model.shape[axis] > 1 and self._placed.any():
            self._search(_pull(self._far.clusters, shares[1 - axis]))

    def without_echoes(self, strongest: Reals) -> Reals:
        """The evidence, or what is left of it without the edges whose far end has more by `strongest`."""
        movers = np.flatnonzero(self.evidence > 0)
        if not len(movers):
            return self.evidence
        own = self.evidence[self._edges.owners]
        owners, far, contexts, counts = self._edges.only(
            (own > 0) & (strongest[self._far.of_edges[self._placed]] < own)
        )
        left, size = self.evidence.copy(), len(self.evidence)
        bars = np.broadcast_to(self.evidence[movers], (len(self._reach), len(movers)))
        kept = weaker_parts(self._model, 1 - self._axis, strongest, bars)

        def likelihood(clusters: Labels) -> Reals:
            ends = (far, clusters[owners]) if self._axis else (clusters[owners], far)
            logs = np.log(np.maximum(self._model.probabilities(*ends, contexts), _TINY))
            wholes: Reals = np.log(np.maximum((self._reach[:, clusters[movers]] * kept).sum(axis=0), _TINY))
            return sums(owners, counts * logs, size)[movers] - sums(owners, counts, size)[movers] * wholes

        rest = _combined(likelihood(self.to) - likelihood(self._clusters), self._old[movers]) - self._price
        left[movers] = np.minimum(left[movers], rest)
        return left

    def _search(self, pull: Reals) -> None:
        active = np.flatnonzero(np.bincount(self._edges.owners))
        step = max(_SCORES_AT_ONCE // max(self._model.shape[:2]), 1)
        for first in range(0, len(active), step):
            vertices = active[first : first + step]
            numbers, each = np.full(len(self._clusters), UNPLACED, np.int32), np.arange(len(vertices))
            numbers[vertices] = each
            edges = self._edges._replace(owners=numbers[self._edges.owners])
            edges = edges if len(active) <= step else edges.only(edges.owners != UNPLACED)
            if not first:
                new, usual = self._scores([edges, self._cells()])
                usual = usual / np.bincount(self._clusters, self._degrees)[:, None] - np.log(self._wholes)
            else:
                (new,) = self._scores([edges])
            new -= np.bincount(edges.owners, edges.counts)[:, None] * np.log(pull @ self._reach)
            home = self._clusters[vertices]
            old = (usual.diagonal()[:, None] - usual)[home] * self._degrees[vertices, None]
            evidence = _combined(new - new[each, home, None], old)
            self.to[vertices] = best = evidence.argmax(axis=1)
            self.evidence[vertices], self._old[vertices] = evidence[each, best] - self._price, old[each, best]

    def _cells(self) -> _Edges:
        """The model's own edges, with a cluster as their owner."""
        cells, counts = self._model.context_cells
        edges = _Edges(cells[:, self._axis], cells[:, 1 - self._axis], cells[:, 2], counts.astype(np.float64))
        return edges.only(np.argsort(edges.contexts, kind="stable"))

    def _scores(self, logs: list[_Edges]) -> list[Reals]:
        """For each owner and row, the sum of its edges' log-probabilities. Also notes what the rows add up to: in the
        model, and by far cluster at the new log's pace.
        """
        size, contexts = self._model.shape[self._axis], np.arange(len(self._pace) + 1, dtype=np.int32)
        scores = [np.zeros((int(edges.owners.max()) + 1, size)) for edges in logs]
        starts = [np.searchsorted(edges.contexts, contexts) for edges in logs]
        self._wholes, self._reach = np.zeros(size), np.zeros((self._model.shape[1 - self._axis], size))
        for context, table in self._model.context_tables():
            table = np.maximum(table if self._axis else table.T, _TINY)
            self._wholes += table.sum(axis=0)
            self._reach += self._pace[context] * table
            table = np.log(table)
            for own, edges, start in zip(scores, logs, starts, strict=True):
                _add(own, edges.only(slice(*start[context : context + 2])), table)
        return scores


def _add(scores: Reals, edges: _Edges, logs: Reals) -> None:
    if len(edges.counts):
        present = np.bincount(edges.owners, minlength=len(scores)) > 0
        places = (np.cumsum(present) - 1)[edges.owners] * len(logs) + edges.far
        scores[present] += np.bincount(places, edges.counts, present.sum() * len(logs)).reshape(-1, len(logs)) @ logs


def _combined(new: Reals, old: Reals) -> Reals:
    both: Reals = np.divide(new * old, new + old, out=np.zeros_like(old), where=(new > 0) & (old > 0))
    return both


def _pull(clusters: Labels, shares: Shares) -> Reals:
    """How much more than expected each far cluster draws from everyone. That moves nobody."""
    known = clusters != UNPLACED
    edges, expected = (np.bincount(clusters[known], each[known]) + 1.0 for each in (shares.edges, shares.expected))
    return edges / expected
