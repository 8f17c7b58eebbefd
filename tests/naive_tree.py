"""The criterion of a tree of changes in exact integers, edge by edge, to set beside the engine."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
import polars as pl

from tests.naive import Log, dense
from tricluster_cli.edge_log import EdgeLog, FurtherAxis
from tricluster_cli.engine.control import Stop
from tricluster_cli.fitting.options import FitOptions
from tricluster_cli.fitting.task import task_of
from tricluster_cli.model.changes import ROOT
from tricluster_cli.search.tree.nodes import Branch, Node, folded
from tricluster_cli.search.tree.walker import TreeWalker


def grouping_ways(groups):
    sizes, k = Counter(groups.tolist()).values(), len(groups)
    partitions = math.factorial(k) // math.prod(map(math.factorial, sizes))
    return k * math.comb(k - 1, len(sizes) - 1) * partitions, math.factorial(len(sizes))


def change_cost(sources, destinations, second, count, groups):
    """Of one change, but for naming its axis and values, from its edges' clusters, sides and weights."""
    blocks = Counter()
    for source, destination, side, edges in zip(
        groups[0][sources], groups[1][destinations], second, count, strict=True
    ):
        blocks[source, destination, bool(side)] += int(edges)
    above, below = 4, math.comb(int(count.sum()), int(count[second].sum()))
    for ways, orders in map(grouping_ways, groups):
        above, below = above * ways, below * orders
    for block in {key[:2] for key in blocks}:
        edges = blocks[*block, False] + blocks[*block, True]
        above *= (edges + 1) * math.comb(edges, blocks[*block, True])
    return math.log(above) - math.log(below)


@dataclass
class TreeLog:
    """Distinct edges, sorted. `values` has a column of codes for time and for each further axis."""

    source: np.ndarray
    destination: np.ndarray
    values: list
    count: np.ndarray
    categorical: tuple = (False,)
    cyclic: bool = False
    catch_all: bool = False

    @classmethod
    def of(cls, source, destination, values, weight, **options):
        columns = np.stack([dense(column) for column in (*values, source, destination)], axis=1)
        rows, index = np.unique(columns, axis=0, return_inverse=True)
        *values, source, destination = (np.ascontiguousarray(column) for column in rows.T)
        return cls(source, destination, values, np.bincount(index, weight).astype(np.int64), **options)

    @classmethod
    def random(cls, rng, further=False, edges=150, vertices=8, **options):
        """With `further`, it has a category and a measure."""
        source, time = rng.integers(vertices, size=edges), rng.integers(16, size=edges)
        values = [time, *(rng.integers(size, size=edges) for size in (5, 6) if further)]
        pull = source + time // 6 + (further and (values[1] % 2 + values[2] // 4))
        destination = np.where(rng.random(edges) < 0.7, pull, rng.integers(vertices, size=edges)) % vertices
        weight = rng.choice([1, 1, 2, 7], size=edges)
        return cls.of(source, destination, values, weight, categorical=(False, True, False)[: len(values)], **options)

    def edge_log(self):
        def names(codes):
            return pl.Series([f"v{code:02}" for code in range(codes.max() + 1)])

        axes = tuple(
            FurtherAxis(f"axis{at}", names(codes), codes)
            if grouped
            else FurtherAxis(f"axis{at}", pl.Series(np.arange(codes.max() + 1) / 2), codes, "number")
            for at, (codes, grouped) in enumerate(zip(self.values, self.categorical, strict=True))
            if at
        )
        times = pl.Series(np.arange(self.values[0].max() + 1) * 3600)
        times = (times * 10**9).cast(pl.Time) if self.cyclic else times
        provenance = {"inputs": [], "rows_read": len(self.count), "rows_left_out": {}, "reading": {}}
        edges = self.source, self.destination, self.values[0], self.count
        cycle = "day" if self.cyclic else None
        return EdgeLog(*edges, names(self.source), names(self.destination), times, cycle, provenance, axes)

    def problem(self, **options):
        return task_of(self.edge_log(), FitOptions(adaptive=True, catch_all=self.catch_all, **options)).problem()

    def random_walker(self, rng):
        """On random clusters, and a random tree of up to seven changes that need not pay."""
        walker = TreeWalker(self.problem(), (int(rng.integers(1000)),), Stop(), lambda *_: None)
        for axis, vertices in enumerate(walker.problem.sizes[:2]):
            walker.assign(axis, dense(rng.permutation(vertices) % rng.integers(3, 7)))
        opening = int(rng.integers(self.values[0].max() + 1)) if self.cyclic else 0
        root = Branch()
        pending = [(root, np.arange(len(self.count)), 0)]
        while pending:
            branch, rows, depth = pending.pop()
            axis = int(rng.integers(len(self.values))) if depth else 0
            present = np.unique(self.values[axis][rows])
            if len(present) > 1 and depth < 3 and (depth < 2 or rng.random() < 0.6):
                present = np.roll(present, -np.searchsorted(present, opening)) if axis == 0 else present
                named = np.sort(rng.permutation(present)[: len(present) // 2 * self.categorical[axis]])
                groups = tuple(dense(rng.integers(rng.integers(1, k + 1), size=k)) for k in walker.changes.clusters)
                naming = walker.problem.space.points.naming(axis, len(named))
                branch.node = node = Node(axis, int(rng.choice(present[1:])), named, naming, groups, 0)
                second = self.second(rows, axis, node.threshold, named, opening)
                pending += [(node.sides[0], rows[~second], depth + 1), (node.sides[1], rows[second], depth + 1)]
        walker.adopt(folded(root, opening, walker.changes.clusters))
        return walker

    def second(self, rows, axis, threshold, named, opening):
        values = self.values[axis][rows]
        if self.categorical[axis]:
            return ~np.isin(values, named)
        size, first = self.values[axis].max() + 1, opening if axis == 0 else 0
        return (values - first) % size >= (threshold - first) % size

    def change_costs(self, clusters, changes):
        under, costs = {ROOT: np.arange(len(self.count))}, []
        for change, (slot, axis, threshold, named) in enumerate(zip(*changes[:4], strict=True)):
            rows = under[slot]
            second = self.second(rows, axis, threshold, named, changes.opening)
            assert 0 < second.sum() < len(rows)
            under |= {2 * change: rows[~second], 2 * change + 1: rows[second]}
            ends = clusters[0][self.source[rows]], clusters[1][self.destination[rows]]
            cost = change_cost(*ends, second, self.count[rows], [groups[change] for groups in changes.groups])
            kinds = int(self.values[axis].max()) + 1
            naming = len(self.values) * (kinds * math.comb(kinds, len(named)) if self.categorical[axis] else 1)
            costs.append(cost + math.log(naming))
        return costs

    def timeless_criterion(self, clusters):
        log = Log([self.source, self.destination, 0 * self.source], self.count, catch_all=self.catch_all)
        cost, edges = log.criterion([*clusters, np.zeros(1, np.int32)]), int(self.count.sum())
        for values, grouped in list(zip(self.values, self.categorical, strict=True))[1:]:
            degrees = np.bincount(values, self.count).astype(int).tolist()
            ways = len(degrees) * math.comb(edges + len(degrees) - 1, edges) if grouped else edges
            cost += math.log(ways * math.factorial(edges)) - grouped * sum(math.lgamma(n + 1) for n in degrees)
        return cost

    def criterion(self, clusters, changes):
        return self.timeless_criterion(clusters) + math.fsum(self.change_costs(clusters, changes))

    def criterion_of(self, walker):
        return self.criterion(walker.clusters, walker.changes)


def varied_log(seed):
    """Seeds 0 to 7 cover lines and rings, with and without further axes and the catch-all."""
    rng = np.random.default_rng(seed)
    return rng, TreeLog.random(rng, further=bool(seed & 1), cyclic=bool(seed & 2), catch_all=bool(seed & 4))
