"""The two kinds of file on the way from runs to a search: buckets of unsorted records, and shards."""

from __future__ import annotations

import mmap
import threading
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tricluster_cli.engine.edges import Listing, listing
from tricluster_cli.engine.tree.cells import by_leaf
from tricluster_cli.model.arrays import Labels
from tricluster_cli.reading.counting.distinct import Column, sort_and_count
from tricluster_cli.shards.folder import WorkFolder

_MAP_FLAGS = mmap.MAP_SHARED | getattr(mmap, "MAP_POPULATE", 0)


class Buckets:
    """A record has three columns to sort by, in order, and a count. `largest` has the highest value of each."""

    def __init__(self, folder: WorkFolder, name: str, largest: Sequence[int]) -> None:
        self._folder, self._name, self._lock = folder, name, threading.Lock()
        self._record = np.dtype([(str(field), np.min_scalar_type(value)) for field, value in enumerate(largest)])

    def deal(self, bucket: Labels, columns: Sequence[NDArray[Any] | int]) -> None:
        records = np.empty(len(bucket), self._record)
        for field, column in enumerate(columns):
            records[str(field)] = column
        order, start = by_leaf(bucket, int(bucket.max()) + 1)
        content = records.view(np.dtype((np.void, self._record.itemsize))).take(order).view(np.uint8)
        self._folder.check_room(content.nbytes)
        start *= self._record.itemsize
        self.put({at: content[start[at] : start[at + 1]] for at in np.flatnonzero(np.diff(start)).tolist()})

    def put(self, contents: Mapping[int, NDArray[np.uint8]]) -> None:
        with self._lock:
            for number, content in contents.items():
                self._folder.append(f"{self._name}-{number}", content)

    def pop(self, numbers: Sequence[int]) -> dict[int, NDArray[np.uint8]]:
        """Those that have records, which leave the disk."""
        contents = {}
        for number in numbers:
            if (path := self._folder.path / f"{self._name}-{number}").exists():
                contents[number] = np.fromfile(path, np.uint8)
                path.unlink()
        return contents

    def pop_sorted(self, number: int, at_once: int, lowest: int = 0) -> list[Column]:
        """The distinct records with their counts, or nothing. `lowest` is added to the first column.

        A busy vertex may have far more records than distinct ones, so they are merged as they are read.
        """
        path, merged = self._folder.path / f"{self._name}-{number}", list[Column]()
        if not path.exists():
            return merged
        with path.open("rb") as file:
            while len(records := np.fromfile(file, self._record, max(at_once, len(merged[0]) if merged else 0))):
                columns = [records[str(field)].astype(kind) for field, kind in enumerate(_WIDE)]
                columns[0] += lowest
                del records
                if merged:
                    columns = [np.concatenate(pair) for pair in zip(merged, columns, strict=True)]
                elif columns[-1].max() == 1:
                    columns.pop()
                merged = sort_and_count(columns)
        path.unlink()
        return merged


_WIDE = np.int64, np.int32, np.int32, np.int64


class Shard(NamedTuple):
    """The file of a `Listing`."""

    name: str
    first: int
    elements: int
    edges: int

    @classmethod
    def write(cls, folder: WorkFolder, name: str, columns: Sequence[Column]) -> Shard:
        """Of three sorted columns and their counts."""
        first, end = int(columns[0][0]), int(columns[0][-1]) + 1
        _, *arrays = listed = listing(columns[:3], columns[3], first, end)
        folder.check_room(12 * len(listed.one))
        folder.append(name, *arrays)  # type: ignore[arg-type]
        return cls(name, first, end - first, len(listed.one))

    def open(self, folder: WorkFolder) -> Listing:
        """It is mapped for as long as the listing lives."""
        with (folder.path / self.name).open("rb") as file:
            content = mmap.mmap(file.fileno(), 0, _MAP_FLAGS, mmap.PROT_READ)
        start = np.frombuffer(content, np.int64, self.elements + 1)
        columns = np.frombuffer(content, np.int32, offset=start.nbytes).reshape(3, self.edges)
        return Listing(self.first, start, *columns)
