"""One machine's part of a log: it sorts its runs into shards, in stages, and then does pieces of work on them."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from tricluster_cli.engine.edges import Edges
from tricluster_cli.model.arrays import Counts, Labels
from tricluster_cli.reading.counting.distinct import Column, sort_and_count
from tricluster_cli.reading.counting.edge_counter import COUNT, ENDS, TIME
from tricluster_cli.reading.counting.route_sample import mixed
from tricluster_cli.reading.table import Integers
from tricluster_cli.shards.files import Buckets, Shard
from tricluster_cli.shards.folder import WorkFolder
from tricluster_cli.shards.layout import Layout
from tricluster_cli.shards.runs import Run, Runs, TimeSample, offsets

Answer = TypeVar("Answer")
SOURCES, DESTINATIONS, TIMES = range(3)


class Scope(NamedTuple):
    """What all keepers must agree on before they sort."""

    vertices: tuple[int, int]
    times: TimeSample
    largest_count: int
    undirected: bool
    shard_edges: int


@dataclass
class Margins:
    """What is known of some of the edges without holding them."""

    degrees: list[Counts]  # of each source, destination and stretch
    listed: list[Counts]  # the same without the counts, once the edges of a route and stretch are one
    last_times: Integers  # of each stretch
    distinct: int = 0
    digest: int = 0  # a sum over the edges, so that their order leaves no trace

    @classmethod
    def empty(cls, sizes: Sequence[int]) -> Margins:
        degrees, listed = ([np.zeros(size, np.int64) for size in sizes] for _ in range(2))
        return cls(degrees, listed, np.full(sizes[TIMES], np.iinfo(np.int64).min))

    def add(self, other: Margins) -> Margins:
        for own, more in zip((*self.degrees, *self.listed), (*other.degrees, *other.listed), strict=True):
            own += more
        np.maximum(self.last_times, other.last_times, out=self.last_times)
        self.distinct, self.digest = self.distinct + other.distinct, (self.digest + other.digest) % 2**64
        return self


class Keeper:
    """`room` is as for `Runs`. The stages are the methods from `deal_rows` to `finish`, in their order."""

    def __init__(self, work_dir: str | None, threads: int, room: int = 0) -> None:
        self._folder = functools.cache(functools.partial(WorkFolder, work_dir))
        self.runs = Runs(room, self._folder)
        self.ranks: Sequence[Labels] = ()  # of the reader's codes, among the ids that this keeper has read
        self.rows_read, self.done = 0, 0.0  # the latter is the share of the present stage
        self._threads, self._pool, self._closed = threads, ThreadPoolExecutor(threads), False
        self._buckets: dict[int, Buckets] = {}
        self._shards: dict[int, list[Shard]] = {}
        if not room or (work_dir and not Path(work_dir).is_dir()):  # a wrong one is refused now, not once it is needed
            self._folder()

    def close(self) -> None:
        self._closed = True
        self._pool.shutdown(cancel_futures=True)
        if self._folder.cache_info().currsize:
            self._folder().close()

    def note_reading(self, rows: int, _held: int, share: float | None) -> None:
        self._check_open()
        self.rows_read, self.done = rows, share or 0

    def deal_rows(self, scope: Scope, layout: Layout, ranks: Sequence[Labels]) -> None:
        """To buckets by source. `ranks` has the place of each of this keeper's ids among all."""
        self._scope, times = scope, scope.times
        largest = times.highest - times.lowest, *scope.vertices, scope.largest_count
        buckets = self._buckets[SOURCES] = Buckets(self._folder(), "rows", largest)
        ranks = [among_all[own] for among_all, own in zip(ranks, self.ranks, strict=False)]

        def deal(run: Run) -> None:
            table = self.runs.pop(run)
            ends = [rank.take(table.pop(end)) for rank, end in zip(ranks, ENDS, strict=True)]
            time = offsets(table.pop(TIME).astype(np.int64, copy=False), times.lowest, times.highest)
            for source, destination in [ends, ends[::-1]][: 1 + scope.undirected]:
                buckets.deal(layout.first_shard.take(source), (time, source, destination, table.get(COUNT, 1)))

        self._stage(deal, self.runs.runs)

    def give(self, axis: int, buckets: Sequence[int]) -> dict[int, NDArray[np.uint8]]:
        return self._buckets[axis].pop(buckets)

    def receive(self, axis: int, *contents: dict[int, NDArray[np.uint8]]) -> None:
        for content in contents:
            self._folder().check_room(sum(each.nbytes for each in content.values()))
            self._buckets[axis].put(content)

    def sort_sources(self, buckets: Sequence[int]) -> Margins:
        """Equal edges meet here. From now on a stretch stands for its times."""
        scope, firsts, lock = self._scope, self._scope.times.firsts(), threading.Lock()
        sizes = *scope.vertices, len(firsts)
        margins = Margins.empty(sizes)

        def sort(bucket: int) -> Shard | None:
            if not (columns := self._buckets[SOURCES].pop_sorted(bucket, 2 * scope.shard_edges, scope.times.lowest)):
                return None
            own, time = Margins.empty(sizes), columns[0]
            own.distinct, own.digest = len(time), _digest(columns)
            lengths = np.diff(np.searchsorted(time, firsts), append=len(time))
            own.last_times[lengths > 0] = time[np.cumsum(lengths)[lengths > 0] - 1]
            del time
            stretch = np.repeat(np.arange(len(firsts), dtype=np.int32), lengths)
            columns = [columns[1], columns[2], stretch, columns[3]]
            columns = sort_and_count(columns)
            for degrees, listed, column in zip(own.degrees, own.listed, columns, strict=False):
                np.add.at(degrees, column, columns[-1])
                listed += np.bincount(column, minlength=len(listed))
            with lock:
                margins.add(own)
            return Shard.write(self._folder(), f"sources-{bucket}", columns)

        self._shards[SOURCES] = list(filter(None, self._stage(sort, buckets)))
        return margins

    def deal_edges(self, destinations: Layout, times: Layout, largest_count: int) -> None:
        """To buckets by destination, and by time."""
        sizes = *self._scope.vertices, len(times.first_shard)
        for axis, name in (DESTINATIONS, "by-destination"), (TIMES, "by-time"):
            self._buckets[axis] = Buckets(self._folder(), name, (*_led_by(axis, sizes), largest_count))

        def deal(shards: list[Shard]) -> None:
            listings = [shard.open(self._folder()) for shard in shards]
            lengths = np.concatenate([np.diff(each.start) for each in listings])
            own = [np.arange(each.first, each.first + len(each.start) - 1, dtype=np.int32) for each in listings]
            source = np.repeat(np.concatenate(own), lengths)
            destination, time, count = (np.concatenate([each[at] for each in listings]) for at in (2, 3, 4))
            for axis, layout in (DESTINATIONS, destinations), (TIMES, times):
                columns = _led_by(axis, (source, destination, time))
                self._buckets[axis].deal(layout.shard_of(columns[0], source, sizes[SOURCES]), (*columns, count))

        shards = self._shards[SOURCES]
        self._stage(deal, _blocks(shards, -(-sum(shard.edges for shard in shards) // self._scope.shard_edges)))

    def sort_others(self, destinations: Sequence[int], times: Sequence[int]) -> None:
        def sort(job: tuple[int, int]) -> Shard | None:
            axis, bucket = job
            columns = self._buckets[axis].pop_sorted(bucket, 2 * self._scope.shard_edges)
            name = f"{'times' if axis == TIMES else 'destinations'}-{bucket}"
            return Shard.write(self._folder(), name, columns) if columns else None

        shards = self._stage(sort, [(DESTINATIONS, each) for each in destinations] + [(TIMES, each) for each in times])
        self._shards[DESTINATIONS] = list(filter(None, shards[: len(destinations)]))
        self._shards[TIMES] = list(filter(None, shards[len(destinations) :]))

    def finish(self, degrees: Sequence[Counts], kinds: Sequence[int], listed: int) -> list[int]:
        """Says how many edges it keeps on each axis."""
        self._edges = Edges(degrees, kinds, listed)
        return [sum(shard.edges for shard in self._shards[axis]) for axis in sorted(self._shards)]

    def map(self, piece: Callable[..., Answer], axis: int, *arguments: Any) -> list[Answer]:
        """As `search.sharded.pieces.Shards` has it, with one piece for each thread."""

        def opened(shards: list[Shard]) -> Iterator[Edges]:
            for shard in shards:
                self._check_open()
                yield self._edges.holding({axis: shard.open(self._folder())})

        blocks = _blocks(self._shards[axis], self._threads)
        return list(self._pool.map(lambda shards: piece(self._edges, opened(shards), axis, *arguments), blocks))

    def _stage(self, work: Callable[[Any], Answer], jobs: Sequence[Any]) -> list[Answer]:
        answers: list[Answer] = []
        self.done = 0
        for answer in self._pool.map(work, jobs):
            answers.append(answer)
            self.done = len(answers) / len(jobs)
        return answers

    def _check_open(self) -> None:
        if self._closed:
            raise CancelledError


def _led_by(axis: int, three: Iterable[Answer]) -> list[Answer]:
    items = list(three)
    return [items.pop(axis), *items]


def _blocks(shards: list[Shard], most: int) -> list[list[Shard]]:
    """Consecutive shards, with about as many edges in each block."""
    edges = np.array([shard.edges for shard in shards])
    blocks: dict[int, list[Shard]] = {}
    for shard, middle in zip(shards, np.cumsum(edges) - edges / 2, strict=True):
        blocks.setdefault(int(middle * most / edges.sum()), []).append(shard)
    return list(blocks.values())


def _digest(columns: Sequence[Column]) -> int:
    time, source, destination, count = columns
    route = source.astype(np.uint64) << np.uint64(32) | destination.astype(np.uint64)
    route *= np.uint64(0x9E3779B97F4A7C15)
    route += time.view(np.uint64)
    return int((mixed(route) * count.view(np.uint64)).sum())
