"""The strongest excesses and lacks of traffic: where the observed edges are furthest from the expected."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.explaining.sides import directions
from tricluster_cli.model.arrays import Counts, totals
from tricluster_cli.results.data import ResultData
from tricluster_cli.results.schema import PART_COLUMNS

Numbers = NDArray[Any]


class Contrast(NamedTuple):
    source_cluster: int
    destination_cluster: int
    interval: int | None
    edges: int
    expected: float

    @property
    def kind(self) -> str:
        return "excess" if self.edges > self.expected else "lack"


def pair_contrasts(result: ResultData, excesses: int, lacks: int) -> list[Contrast]:
    """Between clusters, over the whole time. That no flight goes from an airport to itself is no lack."""
    sources, destinations, edges = (result.pairs[name].to_numpy() for name in (*PART_COLUMNS[:2], "edges"))
    found = _strongest(
        sources, destinations, edges, (excesses, lacks), lambda *pair: _repeats(result, *pair), expected_loops(result)
    )
    return [_contrast(result, source, destination, None, *counts) for source, destination, *counts in found]


def expected_loops(result: ResultData) -> pl.DataFrame:
    """The part of each pair of clusters' `expected` that would go from a vertex to itself, where there is any."""
    both = result.sources.join(result.destinations, on="vertex", suffix="_in", maintain_order="left")
    loops = pl.col("edges").cast(pl.Float64) * pl.col("edges_in") / result.summary["edges"]
    pairs = both.group_by(source_cluster="cluster", destination_cluster="cluster_in").agg(loops=loops.sum())
    return pairs.sort(PART_COLUMNS[:2])


def time_contrasts(result: ResultData, excesses: int, lacks: int) -> list[Contrast]:
    """Of a pair of clusters in one interval, against that pair's usual share of the traffic."""
    cells = result.triclusters
    pair = (
        cells["source_cluster"].to_numpy().astype(np.int64) * result.shape[1] + cells["destination_cluster"].to_numpy()
    )
    pairs, rows = np.unique(pair, return_inverse=True)
    sources, destinations = np.divmod(pairs, result.shape[1])
    found = _strongest(
        rows,
        cells["interval"].to_numpy(),
        cells["edges"].to_numpy(),
        (excesses, lacks),
        lambda rows, _: _repeats(result, sources[rows], destinations[rows]),
    )
    return [_contrast(result, int(sources[cell[0]]), int(destinations[cell[0]]), *cell[1:]) for cell in found]


def _repeats(result: ResultData, sources: Numbers, destinations: Numbers) -> Numbers:
    """How often a cell counts each of its edges. With one partition, 0 for the mirror image of another cell."""
    return (
        np.ones(len(sources))
        if directions(result) == 1
        else (sources <= destinations) * (1 + (sources == destinations))
    )


def _contrast(result: ResultData, source: int, destination: int, interval: int | None, *counts: Any) -> Contrast:
    repeats = directions(result) if source == destination else 1
    return Contrast(source, destination, interval, counts[0] // repeats, counts[1] / repeats)


def _strongest(
    rows: Numbers,
    columns: Numbers,
    counts: Counts,
    most: tuple[int, int],
    repeats_of: Callable[[Numbers, Numbers], Numbers],
    loops: pl.DataFrame | None = None,
) -> list[tuple[int, int, int, float]]:
    """Ranks a sparse table's cells by n·log(n/e) − (n − e), and gives each row's strongest at most, for variety.

    The term of the mutual information alone would not do: it is 0 for an empty cell, the plainest lack of all.
    A lack is ranked without its expected `loops`. A cell that chance would give among so many is left out.
    """
    row_totals, column_shares = totals(rows, counts), totals(columns, counts) / counts.sum()
    spared = np.zeros(len(rows))
    if loops is not None and loops.height:
        keys = PART_COLUMNS[:2]
        filled = pl.DataFrame({keys[0]: rows, keys[1]: columns, "edges": counts})
        cells = filled.join(loops, on=keys, how="full", coalesce=True).fill_null(0).sort(keys)
        rows, columns, counts, spared = (column.to_numpy() for column in cells)
    empty_rows, empty_columns = _heaviest_empty_cells(rows, columns, column_shares)
    rows, columns = np.concatenate([rows, empty_rows]), np.concatenate([columns, empty_columns])
    counts, spared = np.pad(counts, (0, len(empty_rows))), np.pad(spared, (0, len(empty_rows)))
    expected = row_totals[rows] * column_shares[columns]
    by_chance, repeats = np.log(len(row_totals) * len(column_shares)), repeats_of(rows, columns)

    chosen: list[int] = []
    for sign, usual, wanted in (1, expected, most[0]), (-1, np.maximum(expected - spared, 1e-9), most[1]):
        deviance = counts * np.log(np.maximum(counts, 1) / usual) - (counts - usual)
        deviance *= (repeats > 0) / np.maximum(repeats, 1)
        strength = np.where((sign * (counts - usual) > 0) & ~np.isclose(counts, usual, rtol=1e-9), deviance, 0)
        for _ in range(wanted):
            cell = int(strength.argmax())
            if strength[cell] > by_chance:
                chosen.append(cell)
                strength[rows == rows[cell]] = 0
    return [(int(rows[cell]), int(columns[cell]), int(counts[cell]), float(expected[cell])) for cell in chosen]


def _heaviest_empty_cells(
    rows: Numbers, columns: Numbers, column_shares: NDArray[np.float64]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """In each row that has empty cells, the one where most was expected; without building the dense table."""
    by_share = np.argsort(-column_shares, kind="stable")
    row, rank = np.divmod(np.sort(rows.astype(np.int64) * len(by_share) + np.argsort(by_share)[columns]), len(by_share))
    place_in_row = np.arange(len(row)) - np.searchsorted(row, row)
    first_gap = np.bincount(row[rank == place_in_row], minlength=row[-1] + 1)
    gapped = np.flatnonzero(first_gap < len(by_share))
    return gapped, by_share[first_gap[gapped]]
