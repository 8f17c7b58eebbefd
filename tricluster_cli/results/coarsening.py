"""Simplifies a result by merging its parts, without the log."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import TypeVar

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.model.arrays import Caps, Flags, Labels, dense, totals
from tricluster_cli.model.merges import Merges
from tricluster_cli.results import schema
from tricluster_cli.results.assembly import assemble
from tricluster_cli.results.data import ResultData
from tricluster_cli.results.hierarchy import stored_merges
from tricluster_cli.results.lineage import with_previous_cluster
from tricluster_cli.results.time_coding import time_span

Data = TypeVar("Data", bound=ResultData)


def within_caps(result: Data, caps: Caps, max_changes: int | None) -> Data:
    """Takes the cheapest steps on what is over its cap until nothing is, and builds a new hierarchy from there."""
    if max_changes is None and all(cap is None or parts <= cap for parts, cap in zip(result.shape, caps, strict=True)):
        return result
    taken = result.model.merges(caps, max_changes)
    return _merged(result, taken, None) if len(taken.axis) else result


def at_step(result: Data, step: int) -> Data:
    """The model after the hierarchy's first `step` merges. It keeps the rest of them as its own hierarchy."""
    if step > result.hierarchy.height:
        raise TriclusterError(f"The hierarchy has no step {step}: it ends at --step {result.hierarchy.height}.")
    if step == 0:
        return result
    step += not _levels(result)[step]
    taken, remaining = result.hierarchy[:step], result.hierarchy[step:]
    return _merged(result, stored_merges(taken), stored_merges(remaining))


def last_step_keeping(result: ResultData, informativity: float, first_step: int) -> int:
    """Informativity may rise along the hierarchy, so this is not the step before it first falls short."""
    kept = np.array([result.summary["informativity"], *result.hierarchy["informativity"]])
    kept = np.where(_levels(result), kept, -np.inf)[first_step:]
    if kept.max() < informativity:
        most = np.floor(kept.max() * 1000) / 1000
        raise TriclusterError(
            f"No model within reach keeps an informativity of {informativity:g}: the most is {most:g}. "
            "Lower --informativity, loosen the other limits, or start from the result of fit."
        )
    return first_step + int(np.flatnonzero(kept >= informativity)[-1])


def first_step_within(result: ResultData, max_cells: int) -> int:
    shapes = [result.shape, *result.hierarchy.select(schema.SHAPE_COLUMNS).rows()]
    return next(step for step, (first, second, third) in enumerate(shapes) if first * second * third <= max_cells)


def _levels(result: ResultData) -> Flags:
    return stored_merges(result.hierarchy).levels(result.grid.one_partition)


def _merged(result: Data, taken: Merges, remaining: Merges | None) -> Data:
    nodes = [taken.roots(axis, parts) for axis, parts in enumerate(result.shape)]
    numbers = [dense(nodes[axis]) for axis in (0, 1)]
    interval_numbers, intervals = _merged_intervals(result, nodes[2])
    numbers.append(interval_numbers)
    model = result.model.merged(taken, numbers)
    grid = model.grid
    remaining = model.merges() if remaining is None else remaining.after(taken, numbers)

    tables = {"intervals": intervals, "trace": result.trace}
    for name, clusters in zip(schema.VERTEX_TABLES, grid.clusters, strict=True):
        vertices = getattr(result, name).with_columns(cluster=pl.Series(clusters))
        tables[name] = with_previous_cluster(vertices) if schema.PREVIOUS_CLUSTER in vertices else vertices
    criterion = result.summary["null_criterion"] if not len(remaining.axis) else float(taken.criterion[-1])
    tables, summary = assemble(model, remaining, criterion, tables, copy.deepcopy(result.summary), result.scales)
    summary.pop("checksums", None)  # they were of the stored tables
    if summary.get("probe"):  # it is about the fitted clusters and intervals
        summary["probe"] = None
    return replace(result, **tables, summary=summary)


def _merged_intervals(result: ResultData, nodes: Labels) -> tuple[Labels, pl.DataFrame]:
    """Each interval's new number, and the new table. On a cycle, one that takes in both ends is the last."""
    old = result.intervals
    opens = nodes != np.roll(nodes, 1)
    firsts = np.flatnonzero(opens)
    if len(firsts):
        numbers = ((np.cumsum(opens) - 1) % len(firsts)).astype(np.int32)
        lasts = (np.roll(firsts, -1) - 1) % len(nodes)
        start, end, first_rank = old["start"].gather(firsts), old["end"].gather(lasts), old["first_rank"].gather(firsts)
    else:
        numbers, span = np.zeros(len(nodes), np.int32), time_span(result.summary["time"])
        start, end, first_rank = span[:1], span[1:], pl.Series([0])
    edges = totals(numbers, old["edges"].to_numpy())
    columns = {"interval": np.arange(len(edges)), "start": start, "end": end, "first_rank": first_rank, "edges": edges}
    return numbers, schema.table("intervals", columns)
