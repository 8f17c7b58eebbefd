"""Where the reader puts the rows that memory has no room for."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.reading.counting.edge_counter import COUNT, ENDS, TIME, Table
from tricluster_cli.reading.counting.route_sample import mixed
from tricluster_cli.reading.table import Integers
from tricluster_cli.shards.folder import WorkFolder

STRETCHES = 1 << 16  # that time is cut into, where it has more distinct values
RUN_ROWS = 1 << 21
ROOM_PER_RUN_BYTE = 2  # the least that the shards, and the sorting into them, will need


class TimeSample(NamedTuple):
    """The distinct times of lowest hash: they follow the density of all, and no order of the rows changes them."""

    keys: Integers = np.empty(0, np.int64)
    lowest: int = 2**63 - 1  # of all the times
    highest: int = -(2**63)

    def plus(self, keys: Integers) -> TimeSample:
        lowest, highest = min(self.lowest, int(keys.min())), max(self.highest, int(keys.max()))
        if len(self.keys) == STRETCHES:
            keys = keys[_hashes(keys) < _hashes(self.keys).max()]
        keys = pl.Series(np.concatenate([self.keys, keys])).unique().to_numpy()
        if len(keys) > STRETCHES:
            keys = keys[np.argpartition(_hashes(keys), STRETCHES)[:STRETCHES]]
        return TimeSample(keys, lowest, highest)

    def joined(self, other: TimeSample) -> TimeSample:
        keys = self.plus(other.keys).keys
        return TimeSample(keys, min(self.lowest, other.lowest), max(self.highest, other.highest))

    def firsts(self) -> Integers:
        """The first time of each stretch."""
        return np.union1d(self.keys, [self.lowest])


def _hashes(keys: Integers) -> NDArray[np.uint64]:
    return mixed(keys.astype(np.uint64))


def offsets(keys: Integers, lowest: int, highest: int) -> NDArray[Any]:
    """From the lowest key, in as few bytes as hold the highest."""
    return (keys - lowest).view(np.uint64).astype(np.min_scalar_type(highest - lowest), copy=False)


def keys_at(offset: NDArray[Any], lowest: int) -> Integers:
    keys: Integers = offset.astype(np.int64)
    keys += lowest
    return keys


class Run(NamedTuple):
    name: str
    rows: int
    lowest: int
    types: dict[str, np.dtype[Any]]


class Runs:
    """Rows as they were read, with vertices as codes in the reader's vocabularies.

    `room` is how many distinct edges may stay in memory. The folder is opened only once there are more.
    """

    def __init__(self, room: int, folder: Callable[[], WorkFolder]) -> None:
        self._first_room, self._folder = room, folder
        self.runs: list[Run] = []
        self.clear()

    def clear(self) -> None:
        for run in self.runs:
            (self._folder().path / run.name).unlink()
        self.room, self.runs, self.times = self._first_room, [], TimeSample()
        self.rows_by_code = [np.zeros(0, np.int64)] * 2
        self.largest_count, self.edges, self._bytes = 1, 0, 0

    def take(self, table: Table, share_read: float | None) -> None:
        self.room = 0
        for first in range(0, len(table[TIME]), RUN_ROWS):
            self._write({name: column[first : first + RUN_ROWS] for name, column in table.items()})
        # Early on, a file's position may be far ahead of its rows, but is never far behind.
        expected = self._bytes / share_read if share_read and share_read > 0.01 else self._bytes
        self._folder().check_room(ROOM_PER_RUN_BYTE * expected - self._bytes)

    def _write(self, table: Table) -> None:
        keys = table.pop(TIME).astype(np.int64, copy=False)
        self.times, lowest = self.times.plus(keys), int(keys.min())
        for side, end in enumerate(ENDS):
            rows = np.bincount(table[end], minlength=len(self.rows_by_code[side]))
            rows[: len(self.rows_by_code[side])] += self.rows_by_code[side]
            self.rows_by_code[side] = rows
        self.edges += int(table[COUNT].sum()) if COUNT in table else len(keys)
        if COUNT in table:
            self.largest_count = max(self.largest_count, int(table[COUNT].max()))
        columns = {name: column.astype(np.min_scalar_type(column.max())) for name, column in table.items()}
        columns[TIME] = offsets(keys, lowest, int(keys.max()))
        run = Run(f"run-{len(self.runs)}", len(keys), lowest, {name: column.dtype for name, column in columns.items()})
        self.runs.append(run)
        self._folder().append(run.name, *columns.values())
        self._bytes += sum(column.nbytes for column in columns.values())

    def pop(self, run: Run) -> Table:
        """Its rows, which leave the disk."""
        path = self._folder().path / run.name
        with path.open("rb") as file:
            table = {name: np.fromfile(file, dtype, run.rows) for name, dtype in run.types.items()}
        path.unlink()
        return table | {TIME: keys_at(table[TIME], run.lowest)}
