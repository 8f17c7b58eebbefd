"""What a change is mostly about: the groups whose share of the edges differs most between its two sides."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tricluster_cli.model.arrays import Counts, Flags, Labels, Reals
from tricluster_cli.model.changes import Groups

_NOTABLE = 0.2  # of the strongest shift's evidence


class Shift(NamedTuple):
    """The edges from these source clusters to these destination clusters, on each side. None stands for all.

    Only clusters that have such edges are listed, and those that add most to the shift come first. With one
    partition, the edges are those that go either way, so each undirected edge counts twice, as in all the tables.
    """

    source_clusters: list[int] | None
    destination_clusters: list[int] | None
    first_edges: int
    second_edges: int


def strongest_shifts(
    pairs: Labels, second: Flags, counts: Counts, groups: Groups, one_partition: bool = False
) -> list[Shift]:
    """The strongest, and the strongest the other way if it is notable and more than the rest of the edges.

    It takes the cells under a change: their two clusters, their side and their edges. A candidate is a group of either
    axis, or a block. It is ranked by the likelihood ratio of its share on the two sides, against one share for both.
    """
    rows, columns = (int(group.max()) + 1 for group in groups)
    cell_groups = groups[0][pairs[:, 0]], groups[1][pairs[:, 1]]
    blocks = np.zeros((rows, columns, 2), np.int64)
    np.add.at(blocks, (*cell_groups, second.astype(np.intp)), counts)
    sides = blocks.sum(axis=(0, 1))
    places = [(row, -1) for row in range(rows)] + [(-1, column) for column in range(columns)]
    edges = np.concatenate([blocks.sum(axis=1), blocks.sum(axis=0), blocks.reshape(-1, 2)])
    evidence = _log_likelihood(edges, sides).sum(axis=1) - _log_likelihood(edges.sum(axis=1), sides.sum())
    evidence[len(places) :] *= 0.98 * (rows > 1 and columns > 1)  # a whole group is simpler to say
    evidence[2 * edges.sum(axis=1) > sides.sum()] *= 0.9  # and so is a few, where the rest says the same
    rises = edges[:, 1] / sides[1] > edges[:, 0] / sides[0]
    chosen = [int(evidence.argmax())]
    others = np.where((rises != rises[chosen[0]]) & (2 * edges.sum(axis=1) <= sides.sum()), evidence, 0)
    if others.max() > _NOTABLE * evidence.max():
        chosen.append(int(others.argmax()))

    def shift(at: int) -> Shift:
        place = places[at] if at < len(places) else divmod(at - len(places), columns)
        inside = np.logical_and(*((of == group) | (group < 0) for group, of in zip(place, cell_groups, strict=True)))
        pull = (counts / np.where(second, sides[1], -sides[0]))[inside] * (1 if rises[at] else -1)

        def ranked(axis: int) -> list[int] | None:
            clusters, cluster_of = np.unique(pairs[inside, axis], return_inverse=True)
            return (
                None
                if place[axis] < 0
                else clusters[np.argsort(-np.bincount(cluster_of, pull), kind="stable")].tolist()
            )

        ends, counted = (ranked(0), ranked(1)), inside
        if one_partition:
            counted = inside | _between(pairs[:, ::-1], ends)
        return Shift(*ends, int(counts[counted & ~second].sum()), int(counts[counted & second].sum()))

    shifts, (first_total, second_total) = [shift(at) for at in chosen if evidence[at] > 0], sides.tolist()
    return [each for each in shifts if each.first_edges * second_total != each.second_edges * first_total]


def _between(pairs: Labels, ends: Sequence[list[int] | None]) -> Flags:
    inside = np.ones(len(pairs), bool)
    for column, clusters in zip(pairs.T, ends, strict=True):
        if clusters is not None:
            inside &= np.isin(column, clusters)
    return inside


def _log_likelihood(inside: Counts, edges: Counts) -> Reals:
    """Of a binomial at its best share, without the coefficient."""
    outside = edges - inside
    total: Reals = inside * np.log(np.maximum(inside, 1) / edges) + outside * np.log(np.maximum(outside, 1) / edges)
    return total
