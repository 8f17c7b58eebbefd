"""`--init` from a tree: lays its changes over a log, by their real times and values."""

from __future__ import annotations

import numpy as np
import polars as pl

from tricluster_cli.edge_log import Log
from tricluster_cli.model.arrays import Labels
from tricluster_cli.model.changes import ON_TIME
from tricluster_cli.results import ResultData
from tricluster_cli.search.problem import TIME
from tricluster_cli.search.tree.nodes import Branch, folded, unfolded
from tricluster_cli.search.tree.walker import TreeWalker


def times_compare(earlier: ResultData, log: Log) -> bool:
    first, second, dates = earlier.intervals["start"].dtype, log.times.dtype, (pl.Date, pl.Datetime)
    return earlier.summary["cycle"] == log.cycle and (
        first.base_type() == second.base_type()
        or (first.is_numeric() and second.is_numeric())
        or (first in dates and second in dates)
    )


def graft(walker: TreeWalker, earlier: ResultData, log: Log, origins: tuple[Labels, Labels]) -> None:
    """Gives the walker those of the changes that divide this log. `origins` are its clusters' earlier numbers."""
    changes, space, shape = earlier.model.changes, walker.problem.space, walker.changes.clusters
    if not changes.size or not times_compare(earlier, log):
        return
    for axis, origin in enumerate(origins):
        changes = changes.with_clusters(axis, np.maximum(origin, 0))
    starts = earlier.intervals["start"].cast(log.times.dtype, strict=False).fill_null(log.times[0])
    times = log.times.search_sorted(starts, "left").to_numpy()
    if log.cycle:
        times = times % len(log.times)
    opening = int(times[changes.opening]) if log.cycle else 0

    axes = {(axis.name, axis.unit is None): number for number, axis in enumerate(log.axes, 1)}
    root = unfolded(changes, np.zeros(changes.size))
    for branch in root.branches():
        if node := branch.node:
            described = earlier.summary["axes"][node.axis]
            if node.axis == ON_TIME:
                node.threshold = int(times[node.threshold])
            elif axis := axes.get((described["name"], described["kind"] == "category"), 0):
                old, new = earlier.scales[node.axis - 1], log.axes[axis - 1].values
                if described["kind"] == "category":
                    node.named = new.is_in(old.gather(node.named).implode()).arg_true().to_numpy().astype(np.int32)
                else:
                    node.threshold = int(new.search_sorted(old[node.threshold], "left"))
                node.axis = axis
            else:
                branch.node = None
            node.naming = space.points.naming(node.axis, len(node.named)) if branch.node else 0

    changes = folded(root, opening, shape)
    root = unfolded(changes, np.zeros(changes.size))
    _skip_idle_changes(root, space.leaves(changes).start.tolist())
    walker.adopt(folded(root, opening, shape))
    walker.merge(TIME)


def _skip_idle_changes(root: Branch, points_before: list[int]) -> None:
    """A change with no edge on one side gives way to what is on its other."""
    for branch in root.branches():
        while branch.node:
            used = [side for side in branch.node.sides if points_before[side.leaves[0]] < points_before[side.leaves[1]]]
            if len(used) == 2:
                break
            branch.node = used[0].node
