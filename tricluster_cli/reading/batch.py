"""What a stream gives: rows of a log as edges, and if asked for, beside all their columns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from tricluster_cli.reading.table import Integers, Mask
from tricluster_cli.reading.values import Ids

EDGES_AT_ONCE = 1 << 20
Columns = list[tuple[str, pl.Series]]


@dataclass(frozen=True)
class Batch:
    """Consecutive rows of one table. The edge columns have an entry for each `used` row.

    A row that lists several ids comes once for each of its edges, and then its cell holds that edge's id.
    """

    used: Mask
    source: pl.Series
    destination: pl.Series
    time: Integers  # keys, which sort as the times do; `LogStream.times.values` gives the times
    real: Integers  # keys of the times before --cycle and --resolution
    weight: Integers | None
    columns: Columns  # if asked for: all of them, named; null in a row that could not be split
    # One for each of `LogStream.axes`: a category's text, or a measure's Float64 as in `FurtherAxis`. None is null.
    axes: tuple[pl.Series, ...] = ()


class Values(NamedTuple):
    """What rows hold besides their vertices, as in a `Batch`."""

    time: Integers
    real: Integers
    weight: Integers | None
    axes: tuple[pl.Series, ...]

    def of_rows(self, rows: Mask | Integers) -> Values:
        time = self.time[rows]
        real = time if self.real is self.time else self.real[rows]
        axes = tuple(axis.filter(rows) if rows.dtype == bool else axis.gather(rows) for axis in self.axes)
        return Values(time, real, None if self.weight is None else self.weight[rows], axes)

    def batch(self, used: Mask, source: pl.Series, destination: pl.Series, columns: Columns) -> Batch:
        return Batch(used, source, destination, self.time, self.real, self.weight, columns, self.axes)


def batches_of(used: Mask, ends: tuple[Ids, Ids], values: Values, columns: Columns, at: list[int]) -> Iterator[Batch]:
    """`ends` and `values` are of the used rows. `at` says which of the `columns` hold the two ends."""
    source, destination = ends
    if source.counts is None and destination.counts is None:
        yield values.batch(used, source.ids, destination.ids, columns)
        return
    copies = np.ones(len(used), np.int64)
    copies[used] = source.per_row * destination.per_row
    stops, used_rank = np.cumsum(copies), np.cumsum(used) - 1
    starts = [np.cumsum(end.per_row) - end.per_row for end in ends]
    for first in range(0, int(copies.sum()), EDGES_AT_ONCE):
        lines = np.arange(first, min(first + EDGES_AT_ONCE, stops[-1]))
        rows = np.searchsorted(stops, lines, side="right")
        kept = used[rows]
        own = used_rank[rows[kept]]
        picks = np.divmod((lines - stops[rows] + copies[rows])[kept], destination.per_row[own])
        ids = [end.ids.gather(start[own] + pick) for end, start, pick in zip(ends, starts, picks, strict=True)]
        repeated = list(columns)
        for index, (name, column) in enumerate(columns):
            side = at.index(index) if index in at else None
            if side is None or ends[side].counts is None:
                repeated[index] = name, column.gather(rows)
            else:
                repeated[index] = name, _as_text(column).gather(rows).scatter(np.flatnonzero(kept), ids[side])
        yield values.of_rows(own).batch(kept, ids[0], ids[1], repeated)


def _as_text(column: pl.Series) -> pl.Series:
    """For the rows that are left out, which stay whole."""
    if column.dtype.is_nested():
        return column.cast(pl.List(pl.String), strict=False).list.join(",")
    return column.cast(pl.String, strict=False)
