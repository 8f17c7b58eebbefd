"""Joins what the search found to the log's ids and times."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.edge_log import EdgeLog, Log, LogOutline
from tricluster_cli.model import Tree
from tricluster_cli.model.arrays import totals
from tricluster_cli.publishing.ownership import PROGRAM
from tricluster_cli.results import schema
from tricluster_cli.results.advice import advised_flags
from tricluster_cli.results.assembly import assemble, cluster_numbers
from tricluster_cli.results.data import ResultData
from tricluster_cli.results.digests import log_digest
from tricluster_cli.results.limits import limits_met
from tricluster_cli.results.lineage import with_previous_cluster
from tricluster_cli.results.stability import stability
from tricluster_cli.results.time_coding import describe_times, encode_times
from tricluster_cli.search.problem import most_cells
from tricluster_cli.search.solution import Solution
from tricluster_cli.version import VERSION


def outline_of(log: EdgeLog) -> LogOutline:
    time_edges = totals(log.time, log.count) if log.cycle else np.zeros(0, np.int64)
    axes = tuple(replace(axis, codes=axis.codes[:0].copy()) for axis in log.axes)
    ids, times = (log.source_ids, log.destination_ids), (log.times, log.times)
    return LogOutline(*ids, *times, log.cycle, log.provenance, time_edges, len(log.count), log_digest(log), False, axes)


def build_result(
    log: Log, solution: Solution, options: dict[str, Any], previous: ResultData | None = None
) -> ResultData:
    """`options` is stored in the summary. `previous`, the model that the search began from, adds `previous_cluster`."""
    log = outline_of(log) if isinstance(log, EdgeLog) else log
    model, grid, adaptive = solution.model, solution.model.grid, isinstance(solution.model, Tree)
    tables = {"intervals": _intervals(log, solution), "trace": _trace(solution)}
    for axis, ids in enumerate((log.source_ids, log.destination_ids)):
        name = schema.VERTEX_TABLES[axis]
        columns = {"cluster": grid.clusters[axis], "edges": grid.degrees[axis], "typicality": solution.typicality[axis]}
        tables[name] = schema.table(name, {"vertex": ids, **columns})
        if solution.rivals:
            agreement = stability(grid.clusters[axis], [rival[axis] for rival in solution.rivals])
            tables[name] = tables[name].with_columns(pl.Series(schema.STABILITY, agreement))
        if previous is not None:
            earlier = getattr(previous, name).select("vertex", pl.col("cluster").alias(schema.PREVIOUS_CLUSTER))
            tables[name] = with_previous_cluster(
                tables[name].join(earlier, on="vertex", how="left", maintain_order="left")
            )

    null = float(model.null_criterion())
    criterion = float(model.criterion()) if len(solution.merges.axis) else null
    summary = {
        "program": PROGRAM,
        "version": VERSION,
        "format_version": schema.TREE_VERSION if adaptive else schema.GRID_VERSION,
        "edges": int(grid.counts.sum()),
        "distinct_edges": log.distinct_edges,
        "sources": len(log.source_ids),
        "destinations": len(log.destination_ids),
        # `assemble` fills these in; they stand here to be near the top of the file.
        **dict.fromkeys(("shape", "criterion", "gain", "level", "informativity")),
        "null_criterion": null,
        "best_criterion": criterion,
        "stopped": solution.stopped,
        "limits_met": limits_met(model, most_cells(log.distinct_edges, log.sharded)),
        "searches": 1 + len(solution.rivals),
        "adaptive": adaptive,
        "sharded": log.sharded,
        **({} if not log.sharded or log.times.equals(log.last_times) else {"time_stretches": len(log.times)}),
        **({"axes": _axes(log)} if adaptive else {"probe": _probe(log, solution)}),
        "one_partition": grid.one_partition,
        "catch_all": grid.catch_all,
        "catch_all_clusters": None,
        "cycle": log.cycle,
        "time": describe_times(log.times, log.provenance.get("reading", {}).get("time", {}).get("timezone")),
        "coarsened": [],
        "log_digest": log.digest,
        **_as_json(log.provenance),
        "options": _as_json(options),
    }
    tables, summary = assemble(model, solution.merges, criterion, tables, summary, [axis.values for axis in log.axes])
    result = ResultData(**tables, summary=summary)
    summary["advice"] = advised_flags(result)
    return result


def _intervals(log: LogOutline, solution: Solution) -> pl.DataFrame:
    labels = solution.intervals
    starts = np.flatnonzero(labels[1:] != labels[:-1]) + 1
    if labels[0] == 0:  # otherwise the last interval wraps, and the times open with its tail
        starts = np.concatenate([[0], starts])
    ends = (np.roll(starts, -1) - 1) % len(labels)
    edges = totals(solution.model.grid.cells[:, 2], solution.model.grid.counts)
    wrapped_edges = log.time_edges[: starts[0]].sum()
    return schema.table(
        "intervals",
        {
            "interval": np.arange(len(edges)),
            "start": log.times.gather(starts),
            "end": log.last_times.gather(ends),
            "first_rank": wrapped_edges + np.cumsum(edges) - edges,
            "edges": edges,
        },
    )


def _axes(log: LogOutline) -> list[dict[str, Any]]:
    further = [
        {"name": axis.name, "kind": "measure", "unit": axis.unit, "zone": axis.zone}
        if axis.unit
        else {"name": axis.name, "kind": "category", "values": len(axis.values)}
        for axis in log.axes
    ]
    return [{"name": "time", "kind": "time"}, *further]


def _probe(log: LogOutline, solution: Solution) -> dict[str, Any] | None:
    if solution.probe is None or solution.probe.change is None:
        return solution.probe and solution.probe._asdict()
    change, numbers = solution.probe.change, cluster_numbers(solution.model, solution.merges)
    shifts = [
        shift._asdict()
        | {name: shift[axis] and numbers[axis][shift[axis]].tolist() for axis, name in enumerate(shift._fields[:2])}
        for shift in change.shifts
    ]
    firsts, lasts = log.times.gather([change.start, change.time]), log.last_times.gather([change.time - 1, change.end])
    times = encode_times(pl.concat([firsts, lasts]))
    words = dict(zip(("start", "time", "first_end", "end"), times, strict=True), shifts=shifts)
    return {"intervals": solution.probe.intervals, "change": change._asdict() | words}


def _trace(solution: Solution) -> pl.DataFrame:
    rows = [(step.seconds, step.stage, step.criterion, step.best_criterion, *step.shape) for step in solution.trace]
    return pl.DataFrame(rows, schema=schema.columns("trace", pl.Null()), orient="row")


def _as_json(values: dict[str, Any]) -> dict[str, Any]:
    """As they will be read back: tuples become lists, paths text, and an unlimited value null."""
    plain: dict[str, Any] = json.loads(json.dumps(values, default=str), parse_constant=lambda _: None)
    return plain
