"""A log's shards for the length of a search, rebuilt from the files when a keeper is lost."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from tricluster_cli.errors import TriclusterError, WorkerLost
from tricluster_cli.reading.options import ReadOptions
from tricluster_cli.shards.building import Built, build
from tricluster_cli.shards.crew import Crew, Watch
from tricluster_cli.shards.keeper import Keeper
from tricluster_cli.shards.sharing import Share

Answer = TypeVar("Answer")
Read = Callable[[Watch], tuple[Crew, Sequence[Share | None]]]  # gives a crew that has read the log
MOST_LOSSES = 3


class HeldShards:
    """Each shard has edges of every file, so one that is lost takes as long to rebuild as all of them."""

    def __init__(
        self, read: Read, reading: ReadOptions, shard_edges: int, reads: Watch, sorts: Watch, rebuilds: Watch
    ) -> None:
        self._read, self._reading, self._shard_edges, self._rebuilds = read, reading, shard_edges, rebuilds
        self._failure: TriclusterError | None = None  # of a rebuilding, which is then not tried again
        self._losses, self._rebuilding = 0, threading.Lock()
        self._crew, (self.log, self.edges, self.kept) = self._build(reads, sorts)

    def map(self, piece: Callable[..., Answer], axis: int, *arguments: Any) -> list[Answer]:
        while True:
            if self._failure:
                raise self._failure
            crew = self._crew
            try:
                answers = crew.each(Keeper.map, [(piece, axis, *arguments)] * len(crew))
                return [answer for own in answers for answer in own]
            except WorkerLost:
                with self._rebuilding:
                    try:
                        if crew is self._crew and not self._failure:
                            self._rebuild()
                    except TriclusterError as failure:
                        self._failure = failure

    def _rebuild(self) -> None:
        self._count_loss()
        crew, built = self._build(self._rebuilds, self._rebuilds)
        if built.log.digest != self.log.digest:
            raise TriclusterError("A worker was lost, and the files have changed since they were first read.")
        self._crew, self.kept = crew, built.kept

    def _build(self, reads: Watch, sorts: Watch) -> tuple[Crew, Built]:
        while True:
            try:
                crew, shares = self._read(reads)
                return crew, build(crew, shares, self._reading, self._shard_edges, sorts)
            except WorkerLost:
                self._count_loss()

    def _count_loss(self) -> None:
        self._losses += 1
        if self._losses > MOST_LOSSES:
            raise TriclusterError(f"The Dask cluster has lost a worker {self._losses} times. Do they lack memory?")
