"""Counts equal edges as they stream by, so that memory follows the distinct edges and not the rows."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Protocol, TypeVar

import numpy as np
import polars as pl

from tricluster_cli import machine
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits
from tricluster_cli.reading.batch import Batch
from tricluster_cli.reading.bytes.inputs import TICK_SECONDS, Tick
from tricluster_cli.reading.counting.distinct import Column, sort_and_count
from tricluster_cli.reading.counting.route_sample import RouteSampler
from tricluster_cli.reading.counting.vocabulary import Codes, Hashes, Vocabulary
from tricluster_cli.reading.times.numbers import float_keys

FIRST_MERGE_ROWS = 1 << 20
TIME, REAL, ENDS, COUNT = "time", "real", ("source", "destination"), "count"
# Columns in the order in which they sort. The counts are last, and are absent while all are 1.
Table = dict[str, Column]
Numbered = tuple[Codes, Hashes | None]
Outcome = TypeVar("Outcome")


def axis_column(number: int) -> str:
    return f"axis {number}"


class Overflow(Protocol):
    """Where a counter puts its edges once there are more distinct ones than `room`."""

    room: int

    def clear(self) -> None: ...

    def take(self, table: Table, share_read: float | None) -> None:
        """From then on, there is no `room`."""


class EdgeCounter:
    """If it `keeps_real`, rows are equal only at the same real time."""

    def __init__(self, tick: Tick, *, sampled: bool, keeps_real: bool) -> None:
        self.categories: dict[str, Vocabulary] = {}  # by their columns in the table
        self.held = 0
        self.vocabularies = Vocabulary(), Vocabulary()
        self.sampler = RouteSampler(self.vocabularies) if sampled else None
        self._tick, self._keeps_real = tick, keeps_real
        self._merge_at = FIRST_MERGE_ROWS
        self._pieces: dict[str, list[Column]] = {}
        self._overflow: Overflow | None = None

    def overflow_into(self, overflow: Overflow, share_read: Callable[[], float | None]) -> None:
        self._overflow, self._share_read = overflow, share_read
        overflow.clear()

    def add_all(self, batches: Iterator[Batch]) -> None:
        """While one batch is read, the ids of the one before are numbered."""
        with ThreadPoolExecutor(min(2, pl.thread_pool_size())) as pool:
            before: tuple[Batch, Iterator[Numbered]] | None = None
            for batch in batches:
                if before:
                    self._add(before[0], *before[1])
                before = batch, pool.map(self._numbered, (0, 1), (batch.source, batch.destination))
            if before:
                self._add(before[0], *before[1])
        if self._overflow and self.held > self._overflow.room:
            self._make_room()

    def _numbered(self, side: int, ids: pl.Series) -> Numbered:
        codes = self.vocabularies[side].codes(ids)
        return codes, self.sampler.fingerprints(side, codes) if self.sampler else None

    def _add(self, batch: Batch, source: Numbered, destination: Numbered) -> None:
        if not len(batch.time):
            return
        if self.sampler and source[1] is not None and destination[1] is not None:
            self.sampler.add(source[1], destination[1], batch.real)
        counts = np.broadcast_to(np.int64(1), len(batch.time)) if batch.weight is None else batch.weight
        real = {REAL: batch.real} if self._keeps_real else {}
        axes = {axis_column(number): self._keys(number, values) for number, values in enumerate(batch.axes)}
        self._append({TIME: batch.time, **real, **axes, ENDS[0]: source[0], ENDS[1]: destination[0], COUNT: counts})
        self.held += len(batch.time)
        if self.held >= self._merge_at:
            self._make_room()

    def _make_room(self) -> None:
        """Whether a log overflows depends on its distinct edges alone, so they are counted before it does."""
        room = self._overflow.room if self._overflow else limits.DISTINCT_EDGES
        if 0 < room < self.held or self._distinct_share() < 0.7:
            self._append(merged := distinct(self.take(), self._tick))
            self.held = len(merged.pop(TIME))
            del merged
        if self._overflow and self.held > room:
            self._overflow.take(self.take(), self._share_read())
            self.held = 0
        self._merge_at = max(FIRST_MERGE_ROWS, min(2 * self.held, room + room // 4))

    def _keys(self, number: int, values: pl.Series) -> Column:
        """A category's codes, or keys that sort as a measure does."""
        if values.dtype == pl.String:
            return self.categories.setdefault(axis_column(number), Vocabulary()).codes(values)
        return float_keys(values.to_numpy().view(np.int64))

    def _append(self, table: Table) -> None:
        for name, column in table.items():
            self._pieces.setdefault(name, []).append(column)

    def _distinct_share(self) -> float:
        """Estimates whether a merge is worth its sort, from a sample that equal edges enter together."""
        ends = zip(*(self._pieces[end] for end in ENDS), strict=True)
        picks = [np.flatnonzero((source + destination) & 63 == 0) for source, destination in ends]
        sample = [
            np.concatenate([piece[rows] for piece, rows in zip(pieces, picks, strict=True)])
            for name, pieces in self._pieces.items()
            if name != COUNT
        ]
        size = len(sample[0])
        return len(sort_and_count(sample, len(sample))[0]) / size if size > 1000 else 0.0

    def take(self) -> Table:
        """All that is held. Vertices are codes in the vocabularies."""
        table = {}
        for name, pieces in self._pieces.items():
            if name != COUNT or any(piece.strides != (0,) for piece in pieces):
                table[name] = np.concatenate(pieces)
            pieces.clear()
            if self.held > FIRST_MERGE_ROWS:
                machine.return_freed_memory()  # the pieces are small enough for the allocator to keep
            self._tick()
        return table


def distinct(table: Table, tick: Tick) -> Table:
    """Sorted and counted. The table is emptied."""
    keys = [name for name in table if name != COUNT]
    columns = [table.pop(name) for name in list(table)]
    merged = watched(lambda: sort_and_count(columns, len(keys)), len(columns[0]), tick)
    if len(merged[0]) > limits.DISTINCT_EDGES:
        raise TriclusterError(
            f"The log has more than {limits.DISTINCT_EDGES:,} distinct edges, the limit. "
            "--resolution or --cycle makes more of them equal."
        )
    return dict(zip([*keys, COUNT], merged, strict=True))


def watched(work: Callable[[], Outcome], rows: int, tick: Tick) -> Outcome:
    """A long sort cannot be interrupted, so it runs in a thread that a signal or a deadline may abandon."""
    if rows <= 2 * FIRST_MERGE_ROWS:
        return work()
    future: Future[Outcome] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as failure:
            future.set_exception(failure)

    threading.Thread(target=run, daemon=True).start()
    while not wait([future], TICK_SECONDS).done:
        tick()
    return future.result()
