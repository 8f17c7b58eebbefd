"""The criterion in exact integers, written straight from the paper, to set beside the engine."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cache

import numpy as np

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.edges import GROUPED, LINE, RING, arranged
from tricluster_cli.engine.grid.model import Model
from tricluster_cli.model.grid import Grid


@cache
def stirling(n, k):
    if n == 0 or k == 0:
        return int(n == k)
    return k * stirling(n - 1, k) + stirling(n - 1, k - 1)


def partitions(n, k):
    return sum(stirling(n, j) for j in range(1, k + 1))


def dense(values):
    return np.unique(values, return_inverse=True)[1].astype(np.int32)


@dataclass
class Log:
    """Distinct edges as codes, sorted by time. A model of it is one array of labels per axis."""

    columns: list
    count: np.ndarray
    cyclic: bool = False
    catch_all: bool = False

    @classmethod
    def of(cls, source, destination, time, weight=None, **options):
        rows = np.stack([dense(time), dense(source), dense(destination)], axis=1)
        rows, index = np.unique(rows, axis=0, return_inverse=True)
        count = np.zeros(len(rows), np.int64)
        np.add.at(count, index, 1 if weight is None else weight)
        return cls([np.ascontiguousarray(rows[:, axis]) for axis in (1, 2, 0)], count, **options)

    @classmethod
    def random(cls, rng, edges=60, vertices=7, times=12, **options):
        source, time = rng.integers(vertices, size=edges), rng.integers(times, size=edges)
        destination = np.where(rng.random(edges) < 0.5, source + time // 4, rng.integers(vertices, size=edges))
        return cls.of(source, destination % vertices, time, rng.choice([1, 1, 1, 2, 7], size=edges), **options)

    @property
    def sizes(self):
        return [int(column.max()) + 1 for column in self.columns]

    def random_labels(self, rng):
        labels = [dense(rng.integers(rng.integers(1, n + 1), size=n)) for n in self.sizes[:2]]
        n = self.sizes[2]
        starts = np.sort(rng.choice(n, size=rng.integers(1, n + 1), replace=False))
        return [*labels, self.intervals(starts if self.cyclic else np.union1d(starts, [0]))]

    def intervals(self, starts):
        return ((np.searchsorted(starts, np.arange(self.sizes[2]), "right") - 1) % len(starts)).astype(np.int32)

    def tally(self, keys):
        totals = Counter()
        for key, count in zip(keys, self.count.tolist(), strict=True):
            totals[key] += count
        return totals

    def cells(self, labels):
        return self.tally(zip(*(a[c].tolist() for a, c in zip(labels, self.columns, strict=True)), strict=True))

    def criterion(self, labels):
        m = int(self.count.sum())
        triclusters = math.prod(len(set(axis.tolist())) for axis in labels)
        above = m * math.comb(m + triclusters - 1, triclusters - 1) * math.factorial(m)
        below = math.prod(map(math.factorial, self.cells(labels).values()))
        for axis, (label, column) in enumerate(zip(labels, self.columns, strict=True)):
            mass = self.tally(label[column].tolist())
            above *= math.prod(map(math.factorial, mass.values()))
            if axis < 2:
                size, n = Counter(label.tolist()), len(label)
                ways, rest = partitions(n, len(size)), n - max(size.values())
                if self.catch_all and len(size) > 1:
                    ways = min(ways, n * math.comb(n, rest) * partitions(rest, len(size) - 1))
                above *= n * ways * math.prod(math.comb(mass[c] + size[c] - 1, size[c] - 1) for c in size)
                below *= math.prod(map(math.factorial, self.tally(column.tolist()).values()))
        return math.log(above) - math.log(below)

    def grid(self, labels):
        cells = self.cells(labels)
        degrees = [np.array([n for _, n in sorted(self.tally(c.tolist()).items())]) for c in self.columns[:2]]
        counts = np.array(list(cells.values()))
        return Grid(np.array(list(cells), np.int32), counts, labels[:2], degrees, self.cyclic, self.catch_all)

    def model(self, labels):
        edges = arranged(self.columns, self.count, (GROUPED, GROUPED, RING if self.cyclic else LINE))
        model = Model(edges, self.catch_all, Stop())
        starts = np.flatnonzero(labels[2] != np.roll(labels[2], 1)) if labels[2].any() else np.zeros(1)
        for axis, partition in enumerate([*labels[:2], starts]):
            model.assign(axis, partition.astype(np.int32))
        return model

    def labels_of(self, model):
        return [model.partition(0), model.partition(1), self.intervals(model.partition(2))]


def replaced(labels, axis, label):
    return [label if each == axis else other for each, other in enumerate(labels)]
