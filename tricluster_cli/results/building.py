"""Joins what the search found to the log's ids and times."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.edge_log import EdgeLog
from tricluster_cli.publishing.ownership import FORMAT_VERSION, PROGRAM
from tricluster_cli.results import measures, schema
from tricluster_cli.results.assembly import assemble
from tricluster_cli.results.data import ResultData
from tricluster_cli.results.digests import log_digest
from tricluster_cli.results.lineage import with_previous_cluster
from tricluster_cli.results.time_coding import describe_times
from tricluster_cli.search.solution import Solution
from tricluster_cli.version import VERSION


def build_result(
    log: EdgeLog, solution: Solution, options: dict[str, Any], previous: ResultData | None = None
) -> ResultData:
    """`options` is stored in the summary. `previous`, the model that the search began from, adds `previous_cluster`."""
    grid = solution.grid
    tables = {"intervals": _intervals(log, solution), "trace": _trace(solution)}
    for axis, ids in enumerate((log.source_ids, log.destination_ids)):
        name = schema.VERTEX_TABLES[axis]
        columns = {"cluster": grid.clusters[axis], "edges": grid.degrees[axis], "typicality": solution.typicality[axis]}
        tables[name] = schema.table(name, {"vertex": ids, **columns})
        if previous is not None:
            earlier = getattr(previous, name).select("vertex", pl.col("cluster").alias(schema.PREVIOUS_CLUSTER))
            tables[name] = with_previous_cluster(
                tables[name].join(earlier, on="vertex", how="left", maintain_order="left")
            )

    null = float(grid.null_criterion())
    criterion = null if grid.shape == (1, 1, 1) else float(grid.criterion())
    summary = {
        "program": PROGRAM,
        "version": VERSION,
        "format_version": FORMAT_VERSION,
        "edges": int(grid.counts.sum()),
        "distinct_edges": len(log.count),
        "sources": len(log.source_ids),
        "destinations": len(log.destination_ids),
        # `assemble` fills these in; they stand here to be near the top of the file.
        **dict.fromkeys(("shape", "criterion", "gain", "level", "informativity")),
        "null_criterion": null,
        "best_criterion": criterion,
        "stopped": solution.stopped,
        "catch_all": grid.catch_all,
        "catch_all_clusters": None,
        "cycle": log.cycle,
        "time": describe_times(log.times, log.provenance.get("reading", {}).get("time", {}).get("timezone")),
        "coarsened": [],
        "log_digest": log_digest(log),
        **_as_json(log.provenance),
        "options": _as_json(options),
    }
    tables, summary = assemble(grid, solution.merges, criterion, tables, summary)
    return ResultData(**tables, summary=summary)


def _intervals(log: EdgeLog, solution: Solution) -> pl.DataFrame:
    labels = solution.intervals
    starts = np.flatnonzero(labels[1:] != labels[:-1]) + 1
    if labels[0] == 0:  # otherwise the last interval wraps, and the times open with its tail
        starts = np.concatenate([[0], starts])
    ends = (np.roll(starts, -1) - 1) % len(labels)
    edges = measures.totals(solution.grid.cells[:, 2], solution.grid.counts)
    wrapped_edges = log.count[: np.searchsorted(log.time, np.int32(starts[0]))].sum()
    return schema.table(
        "intervals",
        {
            "interval": np.arange(len(edges)),
            "start": log.times.gather(starts),
            "end": log.times.gather(ends),
            "first_rank": wrapped_edges + np.cumsum(edges) - edges,
            "edges": edges,
        },
    )


def _trace(solution: Solution) -> pl.DataFrame:
    rows = [(step.seconds, step.stage, step.criterion, step.best_criterion, *step.shape) for step in solution.trace]
    return pl.DataFrame(rows, schema=schema.columns("trace", pl.Null()), orient="row")


def _as_json(values: dict[str, Any]) -> dict[str, Any]:
    """As they will be read back: tuples become lists, paths text, and an unlimited value null."""
    plain: dict[str, Any] = json.loads(json.dumps(values, default=str), parse_constant=lambda _: None)
    return plain
