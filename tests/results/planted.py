"""Logs with a known partition, and their results, made without a reader or a search."""

import numpy as np
import polars as pl

from tricluster_cli import results
from tricluster_cli.api.result import as_result
from tricluster_cli.edge_log import EdgeLog
from tricluster_cli.model.grid import Grid
from tricluster_cli.search.solution import Solution, TraceStep


def planted(seed=0, shape=(5, 4, 6), *, rows=4000, vertices=30, times=None, ids=None, weight=1, **model):
    """A log and its planted solution. `model` may have `cycle`, `wrap` and `catch_all`."""
    rng = np.random.default_rng(seed)
    times = pl.Series(np.arange(48) * 10) if times is None else times
    ids = pl.Series([f"v{number:06d}" for number in range(vertices)]) if ids is None else pl.Series(sorted(ids))
    intervals = np.arange(len(times)) * shape[2] // len(times)
    if model.get("wrap"):
        intervals = np.roll(intervals, 2)
    clusters = [rng.permutation(len(ids)) % parts for parts in shape[:2]]
    if model.get("catch_all"):
        clusters[0][shape[0] * 3 :] = 0
        clusters[0][: shape[0] * 3] = np.arange(shape[0] * 3) % shape[0]

    drawn = np.column_stack([rng.integers(size, size=rows * 3) for size in (len(times), len(ids), len(ids))])
    rates = rng.random(shape) ** 2
    kept = rng.random(len(drawn)) < rates[clusters[0][drawn[:, 1]], clusters[1][drawn[:, 2]], intervals[drawn[:, 0]]]
    everyone = np.arange(max(len(times), len(ids)))[:, None] % [len(times), len(ids), len(ids)]
    edges, count = np.unique(np.concatenate([drawn[kept], everyone]), axis=0, return_counts=True)
    time, source, destination = (np.ascontiguousarray(column, np.int32) for column in edges.T)
    provenance = {"inputs": ["planted"], "rows_read": int(count.sum()), "rows_left_out": {}, "reading": {}}
    log = EdgeLog(source, destination, time, count * weight, ids, ids, times, model.get("cycle"), provenance)

    grid = grid_of(log, clusters, intervals, model.get("catch_all", False))
    trace = (TraceStep(0.5, "planted", grid.criterion(), grid.criterion(), shape),)
    typicality = (rng.random(len(ids)), rng.random(len(ids)))
    return log, Solution(grid, intervals.astype(np.int32), grid.merges(), typicality, trace, "converged")


def build_result(*arguments):
    return as_result(results.build_result(*arguments))


def planted_result(*arguments, **options):
    return build_result(*planted(*arguments, **options), {})


def grid_of(log, clusters, intervals, catch_all=False):
    parts = np.column_stack([clusters[0][log.source], clusters[1][log.destination], intervals[log.time]])
    cells, cell_of_edge = np.unique(parts, axis=0, return_inverse=True)

    def sums(labels):
        totals = np.zeros(labels.max() + 1, np.int64)
        np.add.at(totals, labels, log.count)
        return totals

    clusters = tuple(np.array(labels, np.int32) for labels in clusters)
    degrees = sums(log.source), sums(log.destination)
    return Grid(cells.astype(np.int32), sums(cell_of_edge), clusters, degrees, log.cycle is not None, catch_all)


def recounted(log, result):
    """The grid that a result's vertex clusters and real times give when the log is counted afresh."""
    intervals = np.full(len(log.times), -1)
    for number, start, end in result.intervals.select("interval", pl.col("start", "end").to_physical()).rows():
        after, before = (log.times.to_physical() >= start).to_numpy(), (log.times.to_physical() <= end).to_numpy()
        members = after & before if start <= end else after | before
        assert (intervals[members] == -1).all()
        intervals[members] = number
    assert intervals.min() == 0
    clusters = result.sources["cluster"].to_numpy(), result.destinations["cluster"].to_numpy()
    return grid_of(log, clusters, intervals, result.summary["catch_all"])


def rows_of(log):
    """The log with one row for each edge."""
    edge = np.repeat(np.arange(len(log.count)), log.count)
    return pl.DataFrame(
        {
            "source": log.source_ids.gather(log.source[edge]),
            "destination": log.destination_ids.gather(log.destination[edge]),
            "time": log.times.gather(log.time[edge]),
        }
    )
