"""`--init`: lays an earlier result over a log, which may have other vertices and another time span."""

from __future__ import annotations

from dataclasses import asdict

import numpy as np
import polars as pl

from tricluster_cli.edge_log import Log
from tricluster_cli.engine.control import Stop
from tricluster_cli.fitting.earlier_tree import graft, times_compare
from tricluster_cli.fitting.options import FitOptions, goal_in
from tricluster_cli.model.arrays import Labels
from tricluster_cli.results import ResultData
from tricluster_cli.search.methods import method_of
from tricluster_cli.search.problem import Candidate, Problem
from tricluster_cli.search.tree.walker import TreeWalker


def candidate_from(earlier: ResultData, log: Log, problem: Problem) -> Candidate:
    """A tree takes a grid's clusters, and a grid a tree's intervals. Outside the caps, its criterion is infinite."""
    walker = method_of(problem).walker(problem, (0,), Stop(), lambda *_: None)
    sources, source_origin = _clusters(earlier.sources, log.source_ids)
    destinations, destination_origin = _clusters(earlier.destinations, log.destination_ids)
    if isinstance(walker, TreeWalker):
        walker.resume(problem.null._replace(partitions=(sources, destinations)))
        graft(walker, earlier, log, (source_origin, destination_origin))
    else:
        starts = _interval_starts(earlier, log, problem)
        room = max(1, problem.most_cells // (len(source_origin) * len(destination_origin)))
        walker.go_to((sources, destinations, starts[:: -(-len(starts) // room)].copy()))
    walker.tie()
    return walker.candidate()._replace(criterion=walker.criterion())


def is_a_full_start(earlier: ResultData, log: Log, problem: Problem, options: FitOptions) -> bool:
    """Whether the earlier search has already done the work of the other starts, for a log much like this one."""
    summary = earlier.summary
    same_goal = goal_in(summary["options"]) == goal_in(asdict(options)) and summary["options"].get("search") == "vns"
    known = [
        np.average(ids.is_in(table["vertex"].implode()).to_numpy(), weights=degrees)
        for ids, table, degrees in zip(
            (log.source_ids, log.destination_ids), (earlier.sources, earlier.destinations), problem.degrees, strict=True
        )
    ]
    finished = summary["stopped"] == "converged" and not summary["coarsened"] and earlier.shape != (1, 1, 1)
    axes = [(axis["name"], axis.get("unit")) for axis in summary.get("axes", ())[1:]]
    same_axes = summary["cycle"] == log.cycle and axes == [(axis.name, axis.unit) for axis in log.axes]
    return bool(finished and same_goal and same_axes and min(known) > 0.5)


def _clusters(vertices: pl.DataFrame, ids: pl.Series) -> tuple[Labels, Labels]:
    """Each vertex's cluster, and each cluster's earlier number.

    New vertices start in a cluster of their own, where they cannot blur the others. Its earlier number is -1.
    """
    clusters = ids.to_frame("vertex").join(vertices, on="vertex", how="left", maintain_order="left")["cluster"]
    origin, numbers = np.unique(clusters.fill_null(-1).to_numpy(), return_inverse=True)
    return numbers.astype(np.int32), origin


def _interval_starts(earlier: ResultData, log: Log, problem: Problem) -> Labels:
    times, intervals = log.times, earlier.intervals
    starts = np.empty(0, np.int64)
    first, end = 0, 0  # the times that the earlier model has seen
    if times_compare(earlier, log):
        opening, closing = (intervals[name].cast(times.dtype, strict=False).drop_nulls() for name in ("start", "end"))
        starts, ends = times.search_sorted(opening, "left").to_numpy(), times.search_sorted(closing, "right").to_numpy()
        first, end = int(starts.min(initial=len(times))), int(ends.max(initial=0))
    if log.cycle and len(starts):
        return np.unique(starts % len(times)).astype(np.int32)
    # A stretch of time that is new gets intervals of the earlier model's usual size.
    usual = round(intervals.height * problem.edges.total / earlier.summary["edges"])
    even = problem.equal_intervals(min(max(usual, 1), 4 * intervals.height))
    starts = np.concatenate([[0, end], starts, even[(even < first) | (even >= end)]])
    return np.unique(starts[starts < len(times)]).astype(np.int32)
