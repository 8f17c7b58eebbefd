"""Counts by tricluster and by pair of clusters, with the paper's two measures of mutual information."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.model.arrays import Counts, Labels, run_starts, totals
from tricluster_cli.model.grid import Grid
from tricluster_cli.results import schema


def measure_tables(grid: Grid) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`triclusters` and `pairs`, from a grid whose cells are sorted.

    A pair is expected to have its clusters' shares of the edges; a tricluster, its interval's share of its pair's.
    """
    source, destination, interval = np.ascontiguousarray(grid.cells.T)
    edges = float(grid.counts.sum())
    source_share, destination_share, interval_share = (
        totals(part, grid.counts) / edges for part in (source, destination, interval)
    )
    firsts = run_starts(source.astype(np.int64) * len(destination_share) + destination)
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
