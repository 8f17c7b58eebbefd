"""Counts by tricluster and by pair of clusters, with the paper's two measures of mutual information."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.model.grid import Counts, Grid, Labels
from tricluster_cli.results import schema


def totals(labels: NDArray[Any], counts: Counts) -> Counts:
    """Sums by label in integers; `bincount` would go through floats."""
    sums = np.zeros(int(labels.max()) + 1, np.int64)
    np.add.at(sums, labels, counts)
    return sums


def relabelled(grid: Grid, numbers: Sequence[Labels]) -> Grid:
    """Part p of each axis becomes part `numbers[axis][p]`. Triclusters come out sorted, and those that meet add up."""
    source, destination, interval = (numbers[axis][grid.cells[:, axis]] for axis in range(3))
    pair = source.astype(np.int64) * (int(numbers[1].max()) + 1) + destination
    key = pair * (int(numbers[2].max()) + 1) + interval
    order = np.argsort(key)
    firsts = _run_starts(key[order])
    kept = order[firsts]
    return replace(
        grid,
        cells=np.column_stack([source[kept], destination[kept], interval[kept]]),
        counts=np.add.reduceat(grid.counts[order], firsts),
        clusters=(numbers[0][grid.clusters[0]], numbers[1][grid.clusters[1]]),
    )


def measure_tables(grid: Grid) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`triclusters` and `pairs`, from a grid whose cells are sorted.

    A pair is expected to have its clusters' shares of the edges; a tricluster, its interval's share of its pair's.
    """
    source, destination, interval = np.ascontiguousarray(grid.cells.T)
    edges = float(grid.counts.sum())
    source_share, destination_share, interval_share = (
        totals(part, grid.counts) / edges for part in (source, destination, interval)
    )
    firsts = _run_starts(source.astype(np.int64) * len(destination_share) + destination)
    pair_counts = np.add.reduceat(grid.counts, firsts)
    pair_expected = source_share[source[firsts]] * destination_share[destination[firsts]] * edges
    cell_expected = np.repeat(pair_counts, np.diff(firsts, append=len(source))) * interval_share[interval]

    def measured(name: str, parts: Sequence[Labels], observed: Counts, expected: NDArray[np.float64]) -> pl.DataFrame:
        information = observed / edges * np.log(observed / expected)
        measures = {"edges": observed, "expected": expected, "mutual_information": information}
        return schema.table(name, {**dict(zip(schema.PART_COLUMNS, parts, strict=False)), **measures})

    return (
        measured("triclusters", (source, destination, interval), grid.counts, cell_expected),
        measured("pairs", (source[firsts], destination[firsts]), pair_counts, pair_expected),
    )


def _run_starts(sorted_keys: NDArray[Any]) -> NDArray[np.intp]:
    return np.flatnonzero(np.diff(sorted_keys, prepend=-1))
