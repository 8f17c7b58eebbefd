"""Finds where the edges of a new log fall in a model: their vertices, their interval and their context."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import polars as pl

from tricluster_cli.applying.intervals import Intervals
from tricluster_cli.model.arrays import Counts, Labels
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
        context = self._model.locate(interval)
        weight = np.ones(len(context), np.int64) if batch.weight is None else batch.weight
        return Located(source, destination, interval, context, weight)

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
