"""The strongest excesses and lacks of traffic: where the observed edges are furthest from the expected."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tricluster_cli.model.arrays import Counts, totals
from tricluster_cli.results.data import ResultData


class Contrast(NamedTuple):
    source_cluster: int
    destination_cluster: int
    interval: int | None
    edges: int
    expected: float


def pair_contrasts(result: ResultData, excesses: int, lacks: int) -> list[Contrast]:
    """Between clusters, over the whole time."""
    columns = (result.pairs[name].to_numpy() for name in ("source_cluster", "destination_cluster", "edges"))
    return [
        Contrast(source, destination, None, edges, expected)
        for source, destination, edges, expected in _strongest(*columns, excesses=excesses, lacks=lacks)
    ]


def time_contrasts(result: ResultData, excesses: int, lacks: int) -> list[Contrast]:
    """Of a pair of clusters in one interval, against that pair's usual share of the traffic."""
    cells = result.triclusters
    pair = (
        cells["source_cluster"].to_numpy().astype(np.int64) * result.shape[1] + cells["destination_cluster"].to_numpy()
    )
    pairs, rows = np.unique(pair, return_inverse=True)
    found = _strongest(rows, cells["interval"].to_numpy(), cells["edges"].to_numpy(), excesses=excesses, lacks=lacks)
    return [
        Contrast(*divmod(int(pairs[row]), result.shape[1]), interval, edges, expected)
        for row, interval, edges, expected in found
    ]


def _strongest(
    rows: NDArray[Any], columns: NDArray[Any], counts: Counts, *, excesses: int, lacks: int
) -> list[tuple[int, int, int, float]]:
    """Ranks a sparse table's cells by n·log(n/e) − (n − e), and gives each row's strongest at most, for variety.

    The term of the mutual information alone would not do: it is 0 for an empty cell, the plainest lack of all.
    """
    row_totals, column_shares = totals(rows, counts), totals(columns, counts) / counts.sum()
    empty_rows, empty_columns = _heaviest_empty_cells(rows, columns, column_shares)
    rows, columns = np.concatenate([rows, empty_rows]), np.concatenate([columns, empty_columns])
    counts = np.concatenate([counts, np.zeros(len(empty_rows), np.int64)])
    expected = row_totals[rows] * column_shares[columns]
    deviance = counts * np.log(np.maximum(counts, 1) / expected) - (counts - expected)

    chosen: list[int] = []
    for side, wanted in (counts > expected, excesses), (counts < expected, lacks):
        strength = np.where(side & ~np.isclose(counts, expected, rtol=1e-9), deviance, 0)
        for _ in range(wanted):
            cell = int(strength.argmax())
            if strength[cell] > 0:
                chosen.append(cell)
                strength[rows == rows[cell]] = 0
    return [(int(rows[cell]), int(columns[cell]), int(counts[cell]), float(expected[cell])) for cell in chosen]


def _heaviest_empty_cells(
    rows: NDArray[Any], columns: NDArray[Any], column_shares: NDArray[np.float64]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """In each row that has empty cells, the one where most was expected; without building the dense table."""
    by_share = np.argsort(-column_shares, kind="stable")
    row, rank = np.divmod(np.sort(rows.astype(np.int64) * len(by_share) + np.argsort(by_share)[columns]), len(by_share))
    place_in_row = np.arange(len(row)) - np.searchsorted(row, row)
    first_gap = np.bincount(row[rank == place_in_row], minlength=row[-1] + 1)
    gapped = np.flatnonzero(first_gap < len(by_share))
    return gapped, by_share[first_gap[gapped]]
