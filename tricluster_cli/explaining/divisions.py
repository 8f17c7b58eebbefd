"""How one set of a category's values differs from another, added up over the changes that set the two apart.

A tree may part weekends from working days once for each stretch of time, and no one of those changes says it all.
"""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tricluster_cli.explaining.sides import directions
from tricluster_cli.model import Tree
from tricluster_cli.model.arrays import AXES
from tricluster_cli.results import ResultData
from tricluster_cli.results.rules import Rules

_LISTED = 3  # of the excesses, and of the lacks


class Difference(NamedTuple):
    kind: str  # `excess` or `lack`
    side: str  # `source` or `destination`. With one partition it is `vertex`, and the edges are edge ends.
    cluster: int
    edges: int
    expected: float  # if, within each change, the cluster had one share on both sides


class Division(NamedTuple):
    axis: str
    rule: str  # the side with fewer edges, which the differences are of
    other_rule: str
    changes: list[int]
    edges: int
    other_edges: int
    differences: list[Difference]


def repeated_divisions(result: ResultData) -> list[Division]:
    """For each category, the division of its values that gains most, if several changes make it."""
    tree = result.model
    if not isinstance(tree, Tree) or not any(axis.categorical for axis in tree.axes):
        return []
    rules, gains, divisions = Rules(tree.changes, result.intervals, result.scales, result.summary), tree.gains(), []
    for axis in (number for number, each in enumerate(tree.axes) if each.categorical):
        alike: dict[tuple[bytes, ...], list[int]] = defaultdict(list)  # the slots that have the first of two sets
        for change in np.flatnonzero(tree.changes.axis == axis).tolist():
            sets = [rules.values_of(2 * change + side, axis).tobytes() for side in range(2)]
            alike[tuple(sorted(sets))].append(2 * change + (sets[1] < sets[0]))
        slots = max(alike.values(), key=lambda slots: gains[np.array(slots) >> 1].sum(), default=[])
        if len(slots) > 1:
            divisions.append(_division(result, tree, rules, axis, slots))
    return [division for division in divisions if division.differences]


def _division(result: ResultData, tree: Tree, rules: Rules, axis: int, slots: list[int]) -> Division:
    (cells, edges), spans = tree.counts.cells.arrays(), tree.changes.skeleton().spans()
    sources, each_way = tree.shape[0], directions(result)
    by_leaf = np.zeros((tree.changes.size + 2, sources + tree.shape[1]), np.int64)
    for column, offset in enumerate((0, sources)):
        np.add.at(by_leaf, (cells[:, 2] + 1, cells[:, column] + offset), edges)
    # For each change, side and cluster. Sources come before destinations.
    counts = np.diff(by_leaf.cumsum(axis=0)[spans[np.array(slots) >> 1]], axis=1)
    counts = np.array([sides[::-1] if slot & 1 else sides for slot, sides in zip(slots, counts, strict=True)])
    sizes = counts[:, :, :sources].sum(axis=2)
    side = int(sizes.sum(axis=0).argmin())
    observed = counts[:, side].sum(axis=0)[: sources if each_way == 2 else None]
    expected = ((sizes[:, side] / sizes.sum(axis=1)) @ counts.sum(axis=1))[: len(observed)]
    deviance = observed * np.log(np.maximum(observed, 1) / np.maximum(expected, 1e-9)) - (observed - expected)

    differences = []
    for kind, sign in ("excess", 1), ("lack", -1):
        strength = np.where(sign * (observed - expected) > 0, deviance, 0)
        for at in np.argsort(-strength, kind="stable")[:_LISTED].tolist():
            if strength[at] > math.log(len(observed)):
                end, cluster = (AXES[0], at) if at < sources else (AXES[1], at - sources)
                end = "vertex" if each_way == 2 else end
                differences.append(Difference(kind, end, cluster, int(observed[at]), float(expected[at])))
    totals = (sizes.sum(axis=0) // each_way).tolist()
    rule, other_rule = (rules.on_axis(slots[0] ^ flip, axis) for flip in (side, 1 - side))
    name, changes = result.summary["axes"][axis]["name"], [slot >> 1 for slot in slots]
    return Division(name, rule, other_rule, changes, totals[side], totals[1 - side], differences)
