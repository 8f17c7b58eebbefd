"""Grows subtrees from the top, for given clusters. The nodes of one level are searched side by side."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from numpy.random import Generator

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.tree.division import Division, Start
from tricluster_cli.engine.tree.grouping import Grouper
from tricluster_cli.engine.tree.stretch import Stretch
from tricluster_cli.model.arrays import Labels
from tricluster_cli.model.changes import ON_TIME, Groups
from tricluster_cli.search.problem import Mapper, Problem
from tricluster_cli.search.tree.nodes import Branch, Node, prune

USUAL_STARTS = (Start.INHERITED, Start.EVENT, Start.SPECTRAL)
ALL_STARTS = (*USUAL_STARTS, Start.SHUFFLED, Start.FINEST)


class Bud(NamedTuple):
    branch: Branch
    points: Labels
    inherited: Groups | tuple[()] = ()
    axes: Sequence[int] = ()  # to divide on; by default, any
    owing: bool = False  # the change above does not pay by itself
    anywhere: bool = False  # to divide at random


class Found(NamedTuple):
    node: Node
    sides: list[Labels]  # the points on each
    opening: int


@dataclass
class Grower:
    problem: Problem
    clusters: tuple[Labels, Labels]
    opening: int
    rng: Generator
    stop: Stop
    mapper: Mapper = map
    starts: Sequence[Start] = USUAL_STARTS
    work: float = 0

    def __post_init__(self) -> None:
        self._shape = int(self.clusters[0].max()) + 1, int(self.clusters[1].max()) + 1

    def grow(self, buds: list[Bud], most: float = math.inf) -> None:
        """Fills the buds' branches with what pays. Once there are `most` changes, only stronger ones grow on."""
        tops, costs = [bud.branch for bud in buds], []
        while buds and most and not self.stop.is_set():
            found = [(bud, one) for bud, one in zip(buds, self.divide(buds), strict=True) if one]
            costs += [one.node.cost for _, one in found]
            weakest = heapq.nsmallest(int(most), costs)[-1] if len(costs) > most else math.inf
            buds = []
            for bud, (node, sides, _) in found:
                bud.branch.node = node
                if node.cost <= weakest and len(costs) < 4 * most:
                    buds += [
                        Bud(*side, node.groups, (), node.cost >= 0) for side in zip(node.sides, sides, strict=True)
                    ]
        for top in tops:
            prune(top)

    def open_ring(self, bud: Bud) -> None:
        """Chooses the opening: one end of the arc of time that differs most from the rest."""
        if found := self.divide([bud._replace(axes=(ON_TIME,))], reopen=True)[0]:
            self.opening = found.opening

    def divide(self, buds: Sequence[Bud], reopen: bool = False) -> list[Found | None]:
        """For each bud, the best change found, if it pays or may pay with the next."""

        def search(bud: Bud, seed: int) -> tuple[Found | None, float]:
            grouper, points = Grouper(*self._shape, seed, self.stop), self.problem.space.points
            stretch = Stretch(self.problem.edges, points, grouper, self.clusters, bud.points, self.opening)
            division = Division(stretch, bud.inherited)
            for axis in bud.axes or range(points.axes):
                division.search(axis, (Start.ANYWHERE,) if bud.anywhere else self.starts, reopen)
            if not (division.cost < -self.problem.tolerance or (division.hopeful and not bud.owing)):
                return None, grouper.work
            groups, named, sides = division.arrays()
            naming = points.naming(division.axis, len(named))
            node = Node(division.axis, division.threshold, named, naming, groups, division.cost)
            return Found(node, sides, division.opening), grouper.work

        outcomes = list(self.mapper(search, buds, self.rng.bit_generator.random_raw(len(buds)).tolist()))
        self.work += sum(work for _, work in outcomes)
        return [found for found, _ in outcomes]
