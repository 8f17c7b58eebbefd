"""Streams a log through a model, and adds the model's labels to each row."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.applying.layout import Layout
from tricluster_cli.applying.locating import Locator
from tricluster_cli.applying.placement import place_new_vertices
from tricluster_cli.applying.rarity import Rarity
from tricluster_cli.applying.tally import Tally
from tricluster_cli.errors import TriclusterError
from tricluster_cli.model.arrays import Counts, Labels, Reals
from tricluster_cli.model.joining import UNPLACED
from tricluster_cli.reading.batch import Batch
from tricluster_cli.reading.counting.distinct import Column
from tricluster_cli.reading.inheriting import open_log_like
from tricluster_cli.reading.options import ReadOptions
from tricluster_cli.reading.stream import Inputs, LogStream
from tricluster_cli.reading.table import Mask, shown
from tricluster_cli.results import ResultData

LABELS = {
    "source_cluster": pl.Int32,
    "destination_cluster": pl.Int32,
    "interval": pl.Int32,
    "new_source": pl.Boolean,
    "new_destination": pl.Boolean,
    "surprise": pl.Float64,
    "rarity": pl.Float64,
}


@contextmanager
def labelled_log(model: ResultData, inputs: Inputs, given: ReadOptions, prefix: str = "") -> Iterator[LabelledLog]:
    """Reads the whole log once, so that any fault in it is found before a row is written."""
    with open_log_like(model.summary, inputs, given) as stream:
        yield LabelledLog(model, stream, prefix)


class LabelledLog:
    def __init__(self, model: ResultData, stream: LogStream, prefix: str) -> None:
        self.stream, self._model, self._prefix = stream, model, prefix
        cells, model_counts = model.model.context_cells
        self._margins = [np.bincount(parts, model_counts) for parts in cells.T]
        self._rarity = Rarity(model.model)
        self._columns = LABELS | ({} if model.contexts is None else {"context": pl.Int32})

        unknown = stream.settle(self._survey, whole=True)
        if not stream.rows_read:
            raise TriclusterError(f"{stream.title}: there are no rows.")
        self._names = {label: self._free_name(prefix + label) for label in self._columns}
        self._clusters = [self._locator.clusters(axis) for axis in (0, 1)]
        if unknown:
            contexts, sources, destinations, counts = unknown
            edges = np.column_stack([sources, destinations, contexts]).astype(np.int64)
            place_new_vertices(model.model, self._clusters, edges, counts.astype(np.int64))
        self.new_vertices = [int((self._clusters[axis] != self._locator.clusters(axis)).sum()) for axis in (0, 1)]

    @property
    def renaming(self) -> str | None:
        """A warning, if `rarity` had to give way to a column of the log."""
        usual, name = self._prefix + "rarity", self._names["rarity"]
        return None if name == usual else f"The log has its own column {shown(usual)}, so the model's is {shown(name)}."

    def _survey(self, batches: Iterator[Batch]) -> list[Column]:
        """Learns the columns and the ids, and gives the distinct edges that have a new vertex."""
        self._layout, self._locator = Layout(), Locator(self._model, self.stream)
        tally, self.unseen = Tally(), np.zeros(len(self._model.scales), np.int64)  # rows, on each further axis
        for batch in batches:
            self._layout.widen(batch.columns)
            self._check_names()
            if not len(batch.time):
                continue
            if self._model.scales:
                self.unseen += [flags.sum() for flags in self._locator.beyond(batch)[2:]]
            for edges in self._locator.directions(self._locator.locate(batch)):
                rows = self._locator.rows(0, edges.source), self._locator.rows(1, edges.destination)
                tally.add(edges, (rows[0] == UNPLACED) | (rows[1] == UNPLACED))
        return tally.distinct()

    def _check_names(self) -> None:
        """Release 0.1.0 added no `rarity`, and so took a log that has one. It is still taken."""
        added = {(self._prefix + label).casefold() for label in self._columns if label != "rarity"}
        if taken := next((name for name in self._layout.names if name.casefold() in added), None):
            raise TriclusterError(
                f"{self.stream.title} already has a column {shown(taken)}. "
                f"Give {'another ' * bool(self._prefix)}--prefix to set the new columns apart."
            )

    def _free_name(self, name: str) -> str:
        taken = {own.casefold() for own in self._layout.names}
        spellings = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))
        return next(spelling for spelling in spellings if spelling.casefold() not in taken)

    def frames(self) -> Iterator[pl.DataFrame]:
        """Every row of the log in order, with the labels after its own columns."""
        rows = self.stream.rows_read
        for batch in self.stream.batches(whole=True):
            if len(batch.used):
                own = self._layout.arrange(batch.columns, len(batch.used))
                yield pl.DataFrame({column.name: column for column in [*own, *self._labels(batch)]})
        if self.stream.rows_read != rows:
            raise self._changed()

    def _labels(self, batch: Batch) -> Iterator[pl.Series]:
        values: list[Any] = [[] for _ in self._columns]
        if len(batch.time):
            *ends, interval, context, _ = self._locator.locate(batch)
            parts = [clusters.take(codes, mode="clip") for clusters, codes in zip(self._clusters, ends, strict=True)]
            if min(part.min() for part in parts) == UNPLACED:
                raise self._changed()
            rows = [self._locator.rows(axis, codes) for axis, codes in enumerate(ends)]
            cells, cell = _distinct_cells(parts[0], parts[1], context)  # a tree walks its changes for each
            scores = (
                self._surprise(*cells)[cell],
                self._rarity.of_cells(*cells)[cell] + self._rarity.within(rows, parts),
            )
            values = [*parts, interval, *(row == UNPLACED for row in rows), *scores, context]
        for (label, dtype), column in zip(self._columns.items(), values, strict=False):
            yield _spread(pl.Series(self._names[label], column, dtype), batch.used)

    def _surprise(self, *parts: Labels) -> Reals:
        """log((e + 1) / (n + 1)), for a cell where the model has n edges and independent axes would give e."""
        source, destination, context = (margin[part] for margin, part in zip(self._margins, parts, strict=True))
        edges = self._margins[2].sum()
        expected: Reals = source * (destination / edges) * (context / edges)
        return np.log1p(expected) - np.log1p(self._model.model.fitted(*parts))

    def _changed(self) -> TriclusterError:
        return TriclusterError(f"{self.stream.title} changed while it was read. Give a copy, or pipe it in.")


def _distinct_cells(sources: Labels, destinations: Labels, contexts: Labels) -> tuple[list[Labels], Counts]:
    """Also the cell of each row. Those of one context stand together."""
    columns = contexts, destinations, sources
    shape = [int(column.max()) + 1 for column in columns]
    keys, cell = np.unique(np.ravel_multi_index(columns, shape), return_inverse=True)
    return [column.astype(np.int32) for column in reversed(np.unravel_index(keys, shape))], cell


def _spread(values: pl.Series, used: Mask) -> pl.Series:
    """Over all the rows, with nulls in those that are left out."""
    if used.all():
        return values
    picks = pl.Series(np.cumsum(used) - 1).set(pl.Series(~used), None)
    return values.alias("").gather(picks).alias(values.name)
