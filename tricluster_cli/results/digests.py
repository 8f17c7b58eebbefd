"""Fingerprints of a log and of a table. They depend on the values alone, not on a file format or a library."""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.edge_log import EdgeLog, FurtherAxis


def log_digest(log: EdgeLog) -> str:
    """Equal for two logs exactly when their edges, ids, times and cycle are."""
    edges = log.source, log.destination, log.time, log.count
    return digest_of(log.cycle, len(log.count), edges, (log.source_ids, log.destination_ids), log.times, log.axes)


def digest_of(
    cycle: str | None,
    distinct_edges: int,
    edges: Sequence[NDArray[Any]],
    ids: Sequence[pl.Series],
    times: pl.Series,
    axes: Sequence[FurtherAxis] = (),
) -> str:
    """`edges` are any arrays that tell them from others."""
    digest = hashlib.sha256(f"{cycle} {distinct_edges} {len(ids[0])} {len(ids[1])}".encode())
    for array in edges:
        digest.update(_bytes(array))
    for series in *ids, _in_coarsest_unit(times):
        for piece in _pieces(series):
            digest.update(piece)
    for axis in axes:
        for piece in axis.name.encode(), _bytes(axis.codes), *_pieces(axis.values):
            digest.update(piece)
    return digest.hexdigest()


def checksum(table: pl.DataFrame) -> str:
    """Shows damage that leaves a file readable, and a table that belongs to another result."""
    value = 0
    for series in table:
        for piece in _pieces(series):
            value = zlib.crc32(piece, value)
    return f"{value:08x}"


def _in_coarsest_unit(times: pl.Series) -> pl.Series:
    """The same instants may be read in microseconds from one file format and in nanoseconds from another."""
    if isinstance(times.dtype, pl.Datetime | pl.Duration):
        ticks = times.to_physical().to_numpy()
        for _ in range(("ms", "us", "ns").index(times.dtype.time_unit)):
            if (ticks[:100] % 1000).any() or (ticks % 1000).any():
                break
            ticks = ticks // 1000
        return pl.Series(ticks)
    return times


def _pieces(series: pl.Series) -> Iterator[bytes | memoryview]:
    if series.has_nulls():
        yield _bytes(series.is_null().to_numpy())
        series = series.drop_nulls()
    if isinstance(series.dtype, pl.List):
        yield _bytes(series.list.len().cast(pl.Int64).to_numpy())
        yield from _pieces(series.filter(series.list.len() > 0).explode())
    elif series.is_empty():
        return
    elif series.dtype == pl.String:
        yield _bytes(series.str.len_bytes().cast(pl.Int64).to_numpy())
        yield series.str.join("").item().encode()
    else:
        yield _bytes(series.to_physical().to_numpy())


def _bytes(array: NDArray[Any]) -> memoryview:
    return np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data
