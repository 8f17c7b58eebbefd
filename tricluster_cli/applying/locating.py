"""Finds where the edges of a new log fall in a model: their vertices, their interval and their context."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import polars as pl

from tricluster_cli.applying.intervals import Intervals
from tricluster_cli.model.arrays import Counts, Flags, Labels
from tricluster_cli.model.joining import UNPLACED
from tricluster_cli.reading.batch import Batch
from tricluster_cli.reading.counting.vocabulary import Codes, Vocabulary
from tricluster_cli.reading.stream import LogStream
from tricluster_cli.results import ResultData


class Located(NamedTuple):
    source: Codes
    destination: Codes
    interval: Labels
    context: Labels
    weight: Counts

    def mirrored(self) -> Located:
        return self._replace(source=self.destination, destination=self.source)


class Locator:
    """An id has one code on both axes. The model's ids come first, and the log's others follow as they appear."""

    def __init__(self, result: ResultData, stream: LogStream) -> None:
        self._model, self._stream, self._vocabulary = result.model, stream, Vocabulary()
        self._intervals = Intervals(result.intervals, result.summary["cycle"], stream.options.timezone)
        self._scales = result.scales
        self._codes = [self._vocabulary.codes(table["vertex"]) for table in (result.sources, result.destinations)]
        self._rows = [np.full(len(self.ids) + 1, UNPLACED, np.int32) for _ in self._codes]
        for rows, codes in zip(self._rows, self._codes, strict=True):
            rows[codes] = np.arange(len(codes))

    @property
    def ids(self) -> pl.Series:
        """By code."""
        return self._vocabulary.ids

    def locate(self, batch: Batch) -> Located:
        """The batch must have an edge."""
        source, destination = self._vocabulary.codes(batch.source), self._vocabulary.codes(batch.destination)
        interval = self._intervals.of(self._stream.times.values(batch.time))
        context = self._model.locate(interval, list(map(_codes, self._scales, batch.axes)))
        weight = np.ones(len(context), np.int64) if batch.weight is None else batch.weight
        return Located(source, destination, interval, context, weight)

    def beyond(self, batch: Batch) -> list[Flags]:
        """Its edges before the model's first time, those after its last, and for each further axis those with a
        category that the model has not seen.
        """
        unseen = [
            ~values.is_in(scale.implode()).to_numpy() if scale.dtype == pl.String else np.zeros(len(values), bool)
            for scale, values in zip(self._scales, batch.axes, strict=True)
        ]
        return [*self._intervals.beyond(self._stream.times.values(batch.time)), *unseen]

    def directions(self, edges: Located) -> list[Located]:
        """The edges as `fit` would count them."""
        return [edges, edges.mirrored()] if self._stream.options.undirected else [edges]

    def rows(self, axis: int, codes: Codes) -> Labels:
        """In the model's table of this axis, or UNPLACED for a vertex that is new on it."""
        return self._rows[axis].take(codes, mode="clip")

    def clusters(self, axis: int) -> Labels:
        """Of every code so far, or UNPLACED, and a last entry that stands for any later code."""
        clusters = np.full(len(self.ids) + 1, UNPLACED, np.int32)
        clusters[self._codes[axis]] = self._model.grid.clusters[axis]
        return clusters


def _codes(scale: pl.Series, values: pl.Series) -> Labels:
    """A category's unseen values get a code that no change names. A measure's get that of the next lower value."""
    if scale.dtype == pl.String:
        codes = values.replace_strict(scale, np.arange(len(scale)), default=len(scale), return_dtype=pl.Int32)
        return codes.to_numpy()
    return np.maximum(np.searchsorted(scale.to_numpy(), values.to_numpy(), side="right") - 1, 0).astype(np.int32)
