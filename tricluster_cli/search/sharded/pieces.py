"""The work that reads shards. Each piece takes consecutive shards of one axis, and is told all else that it needs.

However the shards are cut and dealt, the pieces' answers, joined in order, are the same.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.edges import Edges
from tricluster_cli.engine.grid import bisection
from tricluster_cli.engine.grid.model import Model
from tricluster_cli.engine.grid.move_costs import MoveCosts
from tricluster_cli.engine.grid.moves import Sweeper
from tricluster_cli.engine.tree.cells import tally_rows
from tricluster_cli.model.arrays import Counts, Labels, Reals
from tricluster_cli.search.position import TreeTerms
from tricluster_cli.search.problem import TIME, Partitions

Answer = TypeVar("Answer")
Floats = NDArray[np.float32]


class Shards(Protocol):
    edges: Edges  # which holds none

    def map(self, piece: Callable[..., Answer], axis: int, *arguments: Any) -> list[Answer]:
        """Calls `piece(edges, shards, axis, *arguments)` until every shard of the axis has been read once."""


class Frozen(NamedTuple):
    """A model's counts, as one vertex axis has them."""

    partitions: Partitions
    counts: Counts
    catch_all: bool
    tree: TreeTerms | None

    def model(self, edges: Edges, axis: int) -> Model:
        model = Model(edges, self.catch_all, Stop())
        for each, partition in enumerate(self.partitions):
            model.assign(each, partition)
        model.load(axis, self.counts)
        return model


def tally(
    _edges: Edges, shards: Iterator[Edges], axis: int, others: Sequence[Labels], own: Labels
) -> tuple[Labels, Counts]:
    return tally_rows(shards, axis, others, own)


def propose(
    edges: Edges, shards: Iterator[Edges], axis: int, frozen: Frozen, margin: Floats, seed: int, temperature: float
) -> tuple[Labels, Floats, Counts]:
    model = frozen.model(edges, axis)
    coupling = frozen.tree and frozen.tree.coupling(model, axis)
    return Sweeper(model, axis, seed, temperature, coupling).propose(shards, margin)


def move_costs(edges: Edges, shards: Iterator[Edges], axis: int, frozen: Frozen) -> Reals:
    model = frozen.model(edges, axis)
    costs, means = MoveCosts(model, axis, frozen.tree and frozen.tree.coupling(model, axis)), []
    for shard in shards:
        model.hold(shard)
        means.append(costs.averages())
    return np.concatenate(means)


def pulls(_edges: Edges, shards: Iterator[Edges], axis: int, *sides_and_weights: NDArray[Any]) -> Floats:
    return np.concatenate([bisection.pulls(shard, axis, *sides_and_weights) for shard in shards])


def medians(_edges: Edges, shards: Iterator[Edges], axis: int) -> Labels:
    return np.concatenate([shard.medians(axis, TIME) for shard in shards])
