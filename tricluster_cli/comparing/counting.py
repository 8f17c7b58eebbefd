"""A new log in a model's terms: its distinct edges by context, source and destination."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.applying.locating import Locator
from tricluster_cli.applying.tally import Tally
from tricluster_cli.model.arrays import Counts, Labels, Reals
from tricluster_cli.model.joining import UNPLACED
from tricluster_cli.reading.batch import Batch
from tricluster_cli.reading.counting.counted_rows import joined_batches, no_rows
from tricluster_cli.reading.counting.distinct import Column
from tricluster_cli.reading.inheriting import open_log_like
from tricluster_cli.reading.options import ReadOptions
from tricluster_cli.reading.stream import Inputs
from tricluster_cli.results import ResultData


@dataclass(frozen=True)
class Ends:
    """The sources or the destinations: the model's in the order of its table, and then the new ones by id."""

    ids: pl.Series
    clusters: Labels  # UNPLACED for a new vertex
    of_edges: Labels  # the vertex at this end of each edge

    @property
    def edge_clusters(self) -> Labels:
        return self.clusters[self.of_edges]


@dataclass(frozen=True)
class CountedLog:
    """Its edges are sorted by context, and counted as `fit` would count them."""

    ends: tuple[Ends, Ends]
    contexts: Labels
    counts: Reals
    directions: int  # 2 if each row was counted in both
    beyond: Counts  # the edges that `Locator.beyond` flags, each in one direction
    joined_rows: int | None  # None unless bursts were joined
    provenance: dict[str, Any]


def count_log(result: ResultData, inputs: Inputs, given: ReadOptions) -> CountedLog:
    with open_log_like(result.summary, inputs, given, twice=False) as stream:

        def count(batches: Iterator[Batch]) -> tuple[Locator, list[Column], Counts, int]:
            locator, tally, rows = Locator(result, stream), Tally(), 0
            beyond = np.zeros(2 + len(result.scales), np.int64)

            def counted() -> Iterator[Batch]:
                nonlocal rows
                for batch in batches:
                    rows += len(batch.time)
                    yield batch

            for batch in joined_batches(stream, counted()):
                if len(batch.time):
                    located = locator.locate(batch)
                    rows -= len(batch.time)
                    beyond += [located.weight[flags].sum() for flags in locator.beyond(batch)]
                    for edges in locator.directions(located):
                        tally.add(edges)
            return locator, tally.distinct(), beyond, rows

        locator, columns, beyond, joined = stream.settle(count)
    if not columns:
        raise no_rows(stream.title, stream.provenance())
    contexts, sources, destinations, counts = columns
    return CountedLog(
        (_ends(result, locator, 0, sources), _ends(result, locator, 1, destinations)),
        contexts.astype(np.int32),
        counts.astype(np.float64),
        2 if stream.options.undirected else 1,
        beyond,
        None if stream.options.bursts is None else joined,
        stream.provenance(),
    )


def _ends(result: ResultData, locator: Locator, axis: int, codes: Column) -> Ends:
    numbers = locator.rows(axis, np.arange(len(locator.ids), dtype=np.int32))
    new = np.flatnonzero((numbers == UNPLACED) & (np.bincount(codes, minlength=len(numbers)) > 0))
    new = new[locator.ids.gather(new).arg_sort().to_numpy()]
    known = (result.sources, result.destinations)[axis]["vertex"]
    numbers[new] = len(known) + np.arange(len(new))
    clusters = np.concatenate([result.grid.clusters[axis], np.full(len(new), UNPLACED)]).astype(np.int32)
    return Ends(pl.concat([known, locator.ids.gather(new)]), clusters, numbers[codes])
