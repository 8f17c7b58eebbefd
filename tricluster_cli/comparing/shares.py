"""The evidence that a vertex, or a pair of clusters, has another share of the new log than it had of the model's."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tricluster_cli.model.arrays import Counts, Flags, Labels, Reals

Weigh = Callable[[Reals, Reals, Reals], Reals]  # as `own_share`
_ROUNDS = 6
_LEAST_STEADY = 0.25  # of the model's edges in a context, for the steady units to tell its pace


class Cells(NamedTuple):
    """Edges by context, and by unit or by group of units."""

    owners: Labels
    contexts: Labels
    counts: Reals


class Shares(NamedTuple):
    """Each has an entry for every unit, but `pace`: the new log's edges for one of the model's, in each context."""

    edges: Reals
    expected: Reals
    exposure: Reals  # the variance of `expected`, over `expected`
    evidence: Reals
    pace: Reals


def sums(labels: Labels | Counts, values: Reals | Counts, size: int = 0) -> Reals:
    return np.bincount(labels, values, size).astype(np.float64, copy=False)


def own_share(edges: Reals, expected: Reals, exposure: Reals) -> Reals:
    """-log(a + b + 1) - log Binomial(b; a + b, p), for b new edges where a edges of the model lead one to expect some.

    The odds of p are the `exposure`, and a is expected / exposure. If the new log has the hours of the model's, that
    is the count in the model. Otherwise it is less, since the expectation rests on those hours' edges alone.
    """
    exposure = np.maximum(exposure, np.finfo(np.float64).eps)
    old = expected / exposure
    both = old + edges
    deviance = _times_log(old, both / (1 + exposure)) + _times_log(edges, both * exposure / (1 + exposure))
    return deviance + _stirling_rest(old) + _stirling_rest(edges) - _stirling_rest(both) - np.log1p(both)


def _times_log(count: Reals, mean: Reals) -> Reals:
    return count * np.log(np.divide(count, mean, out=np.ones_like(count), where=count > 0))


def _stirling_rest(x: Reals) -> Reals:
    """log x! - x log x + x by Ramanujan's formula, which is within 0.006 at 0 and closer above."""
    return math.log(math.pi) / 2 + np.log(((8 * x + 4) * x + 1) * x + 1 / 30) / 6


@dataclass(frozen=True)
class Units:
    """Vertices in their clusters, or pairs of clusters that are each a group of their own."""

    groups: Labels
    parts: Reals  # of its group's edges in the model; 0 for a unit that the model has not seen
    model: Cells  # by group
    log: Cells  # by unit
    looked_at: int

    def shares(self, weigh: Weigh | None = None) -> Shares:
        """The pace is that of the units that did not change, or one surge would make everything else quieter."""
        edges = sums(self.log.owners, self.log.counts, len(self.groups))
        steady = np.ones(len(edges), bool)
        for _ in range(_ROUNDS):
            pace = self._pace(steady)
            expected, exposure = self._expectation(pace)
            # The pace is itself an estimate, which matters to a unit that is large beside those that set it.
            exposure += ~steady * expected * (1 / edges[steady].sum() + 1 / (self._edges_of(steady).sum() + 1))
            evidence = (weigh or own_share)(edges, expected, exposure) - math.log(self.looked_at)
            if np.array_equal(steady, steady := _steady(edges, expected, evidence)):
                break
        return Shares(edges, expected, exposure, evidence, pace)

    def _edges_of(self, chosen: Flags) -> Reals:
        """In each context of the model."""
        parts = np.bincount(self.groups, self.parts * chosen)
        return sums(self.model.contexts, self.model.counts * parts[self.model.owners])

    def _pace(self, steady: Flags) -> Reals:
        old, old_steady = np.bincount(self.model.contexts, self.model.counts), self._edges_of(steady)
        new = np.bincount(self.log.contexts, self.log.counts, len(old))
        if steady.all():
            return new / old
        new_steady = np.bincount(self.log.contexts, self.log.counts * steady[self.log.owners], len(old))
        usable = (old_steady >= _LEAST_STEADY * old) & (new_steady > 0)
        return np.divide(new_steady, old_steady, out=new / old, where=usable)

    def _expectation(self, pace: Reals) -> tuple[Reals, Reals]:
        owners, contexts, counts = self.model
        old, paces, size = np.bincount(contexts, counts), pace[contexts], int(self.groups.max()) + 1
        usual = (old * pace**2).sum() / (old * pace).sum()  # counts as one more edge, for a group that has none
        whole, expected, variance = (np.bincount(owners, counts * paces**power, size) for power in range(3))
        of_group = ((variance + usual**2) / (expected + usual))[self.groups]
        within = (expected / np.maximum(whole, 1))[self.groups]
        exposure = np.where(self.parts > 0, self.parts * of_group + (1 - self.parts) * within, usual)
        return self.parts * expected[self.groups], exposure


def _steady(edges: Reals, expected: Reals, evidence: Reals) -> Flags:
    """Those without a finding, and as many of the others, nearest to the median first, as make half of what is
    expected. Those that are gone count for nothing, however many they are.
    """
    steady = evidence <= 0
    units = np.flatnonzero((steady | (edges > 0)) & (expected > 0))
    half = expected[units].sum() / 2
    if (lacking := half - expected[steady].sum()) > 0:
        ratios = np.log((edges[units] + 0.5) / (expected[units] + 0.5))
        order = np.argsort(ratios, kind="stable")
        median = ratios[order[np.searchsorted(np.cumsum(expected[units[order]]), half)]]
        nearest = units[np.argsort(np.abs(ratios - median), kind="stable")]
        nearest = nearest[~steady[nearest]]
        steady[nearest[: np.searchsorted(np.cumsum(expected[nearest]), lacking) + 1]] = True
    return steady if edges[steady].any() else np.ones_like(steady)
