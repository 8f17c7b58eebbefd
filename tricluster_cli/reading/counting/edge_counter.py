"""Counts equal edges as they stream by, so that memory follows the distinct edges and not the rows."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np
import polars as pl

from tricluster_cli import machine
from tricluster_cli.edge_log import EdgeLog
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits
from tricluster_cli.reading.batch import Batch
from tricluster_cli.reading.bytes.inputs import TICK_SECONDS, Tick
from tricluster_cli.reading.counting.distinct import Column, run_starts, sort_and_count
from tricluster_cli.reading.counting.id_doubts import doubts_about_ids
from tricluster_cli.reading.counting.vocabulary import Codes, Vocabulary
from tricluster_cli.reading.description import left_out_in_words
from tricluster_cli.reading.options import ReadOptions
from tricluster_cli.reading.stream import Inputs, LogStream, open_log

FIRST_MERGE_ROWS = 1 << 20
Outcome = TypeVar("Outcome")


def count_edges(inputs: Inputs, options: ReadOptions, watch: Callable[[int, int], None]) -> EdgeLog:
    options.check_complete()
    stream: LogStream | None = None
    counter: EdgeCounter | None = None

    def tick() -> None:
        watch(stream.rows_read if stream else 0, counter.held if counter else 0)

    def count(batches: Iterator[Batch]) -> EdgeCounter:
        nonlocal counter
        counter = EdgeCounter(tick)
        counter.add_all(batches)
        return counter

    with open_log(inputs, options, tick) as opened:
        stream = opened
        counter = stream.settle(count)
    if not counter.held:
        reasons = left_out_in_words(stream.provenance())
        raise TriclusterError(f"{stream.title}: there are no rows{f' to use. {reasons}' if reasons else '.'}")
    log = counter.edge_log(stream)
    machine.return_freed_memory()
    return log


class EdgeCounter:
    def __init__(self, tick: Tick) -> None:
        self.held = 0
        self._tick = tick
        self._merge_at = FIRST_MERGE_ROWS
        self._vocabularies = Vocabulary(), Vocabulary()
        self._pieces: tuple[list[Column], ...] = ([], [], [], [])  # time, source, destination, count

    def add_all(self, batches: Iterator[Batch]) -> None:
        """While one batch is read, the ids of the one before are numbered."""
        with ThreadPoolExecutor(min(2, pl.thread_pool_size())) as pool:
            before: tuple[Batch, Iterator[Codes]] | None = None
            for batch in batches:
                if before:
                    self._add(before[0], *before[1])
                before = batch, pool.map(Vocabulary.codes, self._vocabularies, (batch.source, batch.destination))
            if before:
                self._add(before[0], *before[1])

    def _add(self, batch: Batch, source: Codes, destination: Codes) -> None:
        if not len(batch.time):
            return
        counts = np.broadcast_to(np.int64(1), len(batch.time)) if batch.weight is None else batch.weight
        self._append([batch.time, source, destination, counts])
        self.held += len(batch.time)
        if self.held >= self._merge_at:
            if self._distinct_share() < 0.7 or self.held > limits.DISTINCT_EDGES:
                self._append(self._distinct(self._joined()))
            self._merge_at = min(max(FIRST_MERGE_ROWS, 2 * self.held), 2 * limits.DISTINCT_EDGES)

    def _append(self, columns: list[Column]) -> None:
        for pieces, column in zip(self._pieces, columns, strict=True):
            pieces.append(column)

    def _distinct_share(self) -> float:
        """Estimates whether a merge is worth its sort, from a sample that equal edges enter together."""
        samples = []
        for time, source, destination in zip(*self._pieces[:3], strict=True):
            rows = np.flatnonzero((source + destination) & 63 == 0)
            samples.append([column[rows] for column in (time, source, destination)])
        sample = [np.concatenate(parts) for parts in zip(*samples, strict=True)]
        size = len(sample[0])
        return len(sort_and_count(sample)[0]) / size if size > 1000 else 0.0

    def _joined(self) -> list[Column]:
        columns = []
        for pieces in self._pieces:
            if any(piece.strides != (0,) for piece in pieces):
                columns.append(np.concatenate(pieces))
            pieces.clear()
            self._tick()
        return columns

    def _distinct(self, columns: list[Column]) -> list[Column]:
        large = len(columns[0]) > 2 * FIRST_MERGE_ROWS
        distinct = _watched(lambda: sort_and_count(columns), self._tick) if large else sort_and_count(columns)
        self.held = len(distinct[0])
        if self.held > limits.DISTINCT_EDGES:
            raise TriclusterError(
                f"The log has more than {limits.DISTINCT_EDGES:,} distinct edges, the limit. "
                "--resolution or --cycle makes more of them equal."
            )
        return distinct

    def edge_log(self, stream: LogStream) -> EdgeLog:
        columns = self._joined()
        ids = [vocabulary.ids for vocabulary in self._vocabularies]
        if stream.options.undirected:
            ordered = [pl.concat(ids).unique().sort().rechunk()] * 2
            ranks = [ordered[0].search_sorted(names).to_numpy() for names in ids]
        else:
            orders = [names.arg_sort() for names in ids]
            ordered = [names.gather(order).rechunk() for names, order in zip(ids, orders, strict=True)]
            ranks = [order.arg_sort().to_numpy() for order in orders]
        for axis in range(2):
            columns[1 + axis] = ranks[axis].astype(np.int32)[columns[1 + axis]]
            self._tick()
        if stream.options.undirected:
            mirrored = (0, 2, 1, 3)
            columns = [np.concatenate([column, columns[mirrored[axis]]]) for axis, column in enumerate(columns)]
        keys, source, destination, count = self._distinct(columns)
        starts = run_starts(keys)
        times = stream.times.values(keys[starts].astype(np.int64, copy=False))
        del keys
        time = np.cumsum(starts, dtype=np.int32)
        time -= 1
        provenance = stream.provenance()
        provenance["reading"]["doubts"] += doubts_about_ids(ordered[0], ordered[1], stream.options)
        return EdgeLog(
            source=source.astype(np.int32, copy=False),
            destination=destination.astype(np.int32, copy=False),
            time=time,
            count=count.astype(np.int64, copy=False),
            source_ids=ordered[0],
            destination_ids=ordered[1],
            times=times,
            cycle=stream.options.cycle,
            provenance=provenance,
        )


def _watched(work: Callable[[], Outcome], tick: Tick) -> Outcome:
    """A long sort cannot be interrupted, so it runs in a thread that a signal or a deadline may abandon."""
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
