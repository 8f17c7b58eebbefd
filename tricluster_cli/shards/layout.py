"""Which edges a shard has, and who keeps it. No result depends on either."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tricluster_cli.model.arrays import Counts, Labels

SHARDS_PER_KEEPER = 16  # at least, so that keepers and their threads get about as much each


class Layout(NamedTuple):
    """Consecutive elements of an axis share a shard. A time that is too busy for one is dealt by its sources."""

    first_shard: Labels  # of each element
    spread: Labels  # the shards of each element
    keeper: Labels  # of each shard

    def shard_of(self, elements: NDArray[Any], sources: NDArray[Any], source_count: int) -> Labels:
        shards: Labels = self.first_shard.take(elements)
        if self.spread.max() > 1:
            shards += sources.astype(np.int64) * self.spread.take(elements) // source_count
        return shards

    def kept_by(self, keeper: int) -> list[int]:
        shards: list[int] = np.flatnonzero(self.keeper == keeper).tolist()
        return shards


def lay_out(edges: Counts, shard_edges: int, keepers: int, divisible: bool = False) -> Layout:
    """`edges` is per element."""
    total = int(edges.sum())
    size = max(min(shard_edges, total // (SHARDS_PER_KEEPER * keepers)), 1)
    before = np.cumsum(edges) - edges
    spread = np.maximum(edges // size, 1) if divisible else np.ones(len(edges), np.int64)
    ends_a_shard = (before + edges) // size > before // size
    ends_a_shard[:-1] |= spread[1:] > 1
    steps = np.where(ends_a_shard, spread, 0)
    first_shard = np.cumsum(steps) - steps
    shares = np.zeros(first_shard[-1] + spread[-1])
    np.add.at(shares, first_shard, edges / spread)
    for busy in np.flatnonzero(spread > 1):
        shares[first_shard[busy] : first_shard[busy] + spread[busy]] = edges[busy] / spread[busy]
    keeper = np.minimum((np.cumsum(shares) - shares / 2) * keepers // total, keepers - 1)
    return Layout(first_shard.astype(np.int32), spread.astype(np.int32), keeper.astype(np.int32))
