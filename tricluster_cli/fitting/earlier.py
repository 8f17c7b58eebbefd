"""`--init`: lays an earlier result over a log, which may have other vertices and another time span."""

from __future__ import annotations

import numpy as np
import polars as pl

from tricluster_cli.edge_log import EdgeLog
from tricluster_cli.model.grid import Labels
from tricluster_cli.results import ResultData
from tricluster_cli.search.problem import Partitions, Problem


def partitions_from(earlier: ResultData, log: EdgeLog, problem: Problem) -> Partitions:
    return (
        _clusters(earlier.sources, log.source_ids),
        _clusters(earlier.destinations, log.destination_ids),
        _interval_starts(earlier, log, problem),
    )


def is_a_full_start(earlier: ResultData, log: EdgeLog, options: dict[str, object]) -> bool:
    """Whether the earlier search has already done the work of the other starts, for a log much like this one."""
    summary = earlier.summary
    same_goal = all(summary["options"].get(name) == value for name, value in options.items())
    known = [
        ids.is_in(table["vertex"].implode()).to_numpy()[codes].mean()
        for ids, table, codes in (
            (log.source_ids, earlier.sources, log.source),
            (log.destination_ids, earlier.destinations, log.destination),
        )
    ]
    finished = summary["stopped"] == "converged" and not summary["coarsened"] and earlier.shape != (1, 1, 1)
    return bool(finished and same_goal and summary["cycle"] == log.cycle and min(known) > 0.5)


def _clusters(vertices: pl.DataFrame, ids: pl.Series) -> Labels:
    """New vertices start in a cluster of their own, where they cannot blur the others."""
    clusters = ids.to_frame("vertex").join(vertices, on="vertex", how="left", maintain_order="left")["cluster"]
    return np.unique(clusters.fill_null(-1).to_numpy(), return_inverse=True)[1].astype(np.int32)


def _interval_starts(earlier: ResultData, log: EdgeLog, problem: Problem) -> Labels:
    times, intervals = log.times, earlier.intervals
    starts = np.empty(0, np.int64)
    first, end = 0, 0  # the times that the earlier model has seen
    if earlier.summary["cycle"] == log.cycle and _are_comparable(intervals["start"].dtype, times.dtype):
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


def _are_comparable(first: pl.DataType, second: pl.DataType) -> bool:
    dates = (pl.Date, pl.Datetime)
    return (
        first.base_type() == second.base_type()
        or (first.is_numeric() and second.is_numeric())
        or (first in dates and second in dates)
    )
