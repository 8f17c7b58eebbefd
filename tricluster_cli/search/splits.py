"""New partitions with more or fewer parts, drawn at random. They know nothing of the criterion."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from tricluster_cli.model.arrays import Counts, Labels

Flags = NDArray[np.bool_]


def random_leavers(rng: Generator, clusters: Labels, share: float) -> Flags:
    """One member of each cluster surely leaves and another surely stays, or half of all pairs would not split."""
    n = len(clusters)
    order = np.roll(np.arange(n), rng.integers(n))
    last, first = np.empty((2, int(clusters.max()) + 1), np.int64)
    last[clusters[order]], first[clusters[order[::-1]]] = order, order[::-1]
    leaves = rng.random(n) < share
    leaves[first], leaves[last] = True, False
    return leaves


def busier_members(rng: Generator, clusters: Labels, degrees: Counts) -> Flags:
    """The prior favours clusters of like degrees."""
    key = np.log(degrees) + 0.1 * rng.random(len(clusters))
    leaves: Flags = key > (np.bincount(clusters, key) / np.bincount(clusters))[clusters]
    return leaves


def divided(rng: Generator, clusters: Labels, leaves: Flags, wanted: int) -> Labels:
    """In so many random clusters, those that leave make a new one."""
    sizes = np.bincount(clusters)
    chosen = np.zeros(len(sizes), bool)
    chosen[rng.permutation(np.flatnonzero(sizes > 1))[:wanted]] = True
    return np.where(leaves & chosen[clusters], clusters + len(sizes), clusters).astype(np.int32)


def intersected(clusters: Labels, guide: Labels, degrees: Counts, wanted: int) -> Labels:
    """The heaviest pieces that another partition cuts off become clusters."""
    width = int(guide.max()) + 1
    pieces, piece_of = np.unique(clusters.astype(np.int64) * width + guide, return_inverse=True)
    order = np.argsort(-np.bincount(piece_of, degrees), kind="stable")
    cluster = pieces // width
    leaving = np.delete(order, np.unique(cluster[order], return_index=True)[1])[:wanted]
    cluster[leaving] = clusters.max() + 1 + np.arange(len(leaving))
    split: Labels = cluster[piece_of].astype(np.int32)
    return split


def scattered(rng: Generator, clusters: Labels, gone: NDArray[np.int64]) -> Labels:
    """The members of these clusters go to random others."""
    stays = np.ones(int(clusters.max()) + 1, bool)
    stays[gone] = False
    moved, homeless = clusters.copy(), ~stays[clusters]
    moved[homeless] = rng.choice(np.flatnonzero(stays), homeless.sum())
    return moved


def with_random_cuts(rng: Generator, starts: Labels, times: int, wanted: int) -> Labels:
    lengths = np.diff(starts, append=starts[0] + times)
    chosen = np.resize(rng.permutation(np.flatnonzero(lengths > 1)), wanted)
    return with_cuts(starts, (starts[chosen] + rng.integers(1, lengths[chosen])) % times)


def with_cuts(starts: Labels, cuts: NDArray[np.integer]) -> Labels:
    return np.union1d(starts, cuts).astype(np.int32)
