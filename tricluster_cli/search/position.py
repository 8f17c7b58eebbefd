"""The engine's model, with the questions that only the edges can answer. Shards answer the same ones in pieces."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from numpy.random import Generator

from tricluster_cli.engine.grid.model import Model
from tricluster_cli.engine.grid.move_costs import MoveCosts
from tricluster_cli.engine.tree.cells import Cells, count_cells
from tricluster_cli.engine.tree.vertices import TreeCoupling
from tricluster_cli.model.arrays import Counts, Labels, Reals
from tricluster_cli.model.tree_counts import TreeCounts
from tricluster_cli.search.space import Leaves

if TYPE_CHECKING:
    from tricluster_cli.search.problem import Problem


class TreeTerms(NamedTuple):
    """What the move of a vertex costs a tree's changes follows from these."""

    counts: TreeCounts
    leaf: Labels  # of each point

    def coupling(self, model: Model, axis: int) -> TreeCoupling:
        return TreeCoupling(model, axis, self.counts.blocks(), self.leaf)


class Closeup(NamedTuple):
    """A problem whose vertices are another's clusters, and whose times are runs of the other's."""

    problem: Problem
    times: Labels  # the first of each run


class Proposal(NamedTuple):
    clusters: Labels
    counts: Counts  # for the present clusters, even if one is left empty


class Position(Model):
    def gather(self, axis: int, boundaries: Labels) -> bool:
        """Brings here what a sweep of a vertex axis reads, unless that is too much."""
        return True

    def propose(self, axis: int, seed: int, temperature: float, tree: TreeTerms | None) -> Proposal:
        """Where each vertex would go if no other moved. It is for an axis that is too much to gather."""
        raise NotImplementedError

    def closeup(self, boundaries: Labels, rng: Generator) -> Closeup | None:
        """What to work on the time axis with, if the edges are not here."""
        return None

    def leaf_cells(self, leaves: Leaves, boundaries: Labels) -> Cells:
        self.work += 30_000 + 3 * self.edges.distinct
        return count_cells(self.edges, (self.partition(0), self.partition(1)), leaves.points, leaves.start)

    def medians(self, axis: int) -> Labels:
        """The time of each vertex's median edge."""
        return self.edges.medians(axis, 2)

    def move_costs(self, axis: int, tree: TreeTerms | None) -> Reals:
        """For each vertex, the mean over the other clusters."""
        return MoveCosts(self, axis, tree and tree.coupling(self, axis)).averages()
