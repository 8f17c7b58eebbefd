"""A log that has been read once, from which its edges are taken with or without joining bursts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from tricluster_cli import machine
from tricluster_cli.edge_log import WEEKDAYS, EdgeLog, FurtherAxis
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.batch import EDGES_AT_ONCE, Batch
from tricluster_cli.reading.bytes.inputs import Tick
from tricluster_cli.reading.columns.names import words_of
from tricluster_cli.reading.counting.axis_checks import check_axis, days_covered
from tricluster_cli.reading.counting.distinct import Column, run_starts, to_ranks
from tricluster_cli.reading.counting.edge_counter import (
    COUNT,
    ENDS,
    REAL,
    TIME,
    EdgeCounter,
    Overflow,
    Table,
    axis_column,
    distinct,
    watched,
)
from tricluster_cli.reading.counting.id_doubts import doubts_about_ids, doubts_about_values
from tricluster_cli.reading.counting.joining import first_rows
from tricluster_cli.reading.counting.vocabulary import ranked
from tricluster_cli.reading.description import left_out_in_words
from tricluster_cli.reading.options import ReadOptions
from tricluster_cli.reading.stream import Inputs, LogStream, open_log
from tricluster_cli.reading.times.numbers import float_keys
from tricluster_cli.reading.times.real import Gap, RealTime

_WEEKDAY_NAMES = ("weekday", "dayofweek", "dow", "wday", "dayname")
# Is told the rows read, the most distinct edges in memory, and if it is known the share of the log that is read.
Watch = Callable[[int, int, float | None], None]


class Counted(NamedTuple):
    counter: EdgeCounter
    stream: LogStream
    tick: Tick


def count_rows(
    inputs: Inputs,
    options: ReadOptions,
    watch: Watch,
    *,
    sampled: bool,
    joinable: bool,
    overflow: Overflow | None = None,
) -> Counted:
    """`sampled` also draws a sample of the routes. `joinable` keeps the real time of every row."""
    options.check_complete()
    stream: LogStream | None = None
    counter: EdgeCounter | None = None

    def tick() -> None:
        watch(stream.rows_read if stream else 0, counter.held if counter else 0, stream.share_read if stream else None)

    def count(batches: Iterator[Batch]) -> EdgeCounter:
        nonlocal counter
        counter = EdgeCounter(tick, sampled=sampled, keeps_real=joinable and opened.times.axis.folds)
        if overflow:
            counter.overflow_into(overflow, lambda: opened.share_read)
        counter.add_all(batches)
        return counter

    with open_log(inputs, options, tick) as opened:
        stream = opened
        return Counted(stream.settle(count), stream, tick)


def no_rows(title: str, provenance: dict[str, Any]) -> TriclusterError:
    reasons = left_out_in_words(provenance)
    return TriclusterError(f"{title}: there are no rows{f' to use. {reasons}' if reasons else '.'}")


def joined_batches(stream: LogStream, batches: Iterator[Batch]) -> Iterator[Batch]:
    """A pass of `stream`, with its bursts joined if its options name a gap, as those of `open_log_like` do.

    Joined rows come in no useful order, after the whole log is read, and without their other columns.
    """
    if stream.options.bursts is None:
        yield from batches
        return
    counter = EdgeCounter(stream.tick, sampled=False, keeps_real=stream.times.axis.folds)
    counter.add_all(batches)
    if counter.held:
        yield from CountedRows(counter, stream, stream.tick).batches()


class CountedRows:
    """Each row is here once, also with --undirected. Its vertices are ranks among the sorted ids."""

    def __init__(self, counter: EdgeCounter, stream: LogStream, tick: Tick) -> None:
        if not counter.held:
            raise no_rows(stream.title, stream.provenance())
        self._stream, self.tick, self._undirected = stream, tick, stream.options.undirected
        self.scale = RealTime.of(stream.times.form)
        self._axes = {axis_column(number): axis for number, axis in enumerate(stream.axes)}
        self.days = days_covered(stream.rows_by_day)
        self.named_gap = stream.burst_gap()
        self._table = table = counter.take()
        self.ids, ranks = ranked(counter.vocabularies, self._undirected)
        for end, own in zip(ENDS, ranks, strict=True):
            table[end] = own[table[end]]
            tick()
        self._categories = {}
        for name, vocabulary in counter.categories.items():
            (self._categories[name],), (places,) = ranked([vocabulary], shared=False)
            table[name] = places[table[name]]
        self._rows = int(table[COUNT].sum()) if COUNT in table else len(table[TIME])

    def _checks(self, name: str) -> dict[str, Any]:
        wanted, table = self._axes[name].wanted, self._table
        words = "".join(words_of(str(wanted.column or wanted.name)))
        values = self._categories.get(name)
        is_weekday = values is not None and (words in _WEEKDAY_NAMES or values.is_in(WEEKDAYS).all())
        ends = {end: table[end] for end in ENDS}
        figures = check_axis(table[name], ends, table.get(COUNT), values is not None)
        self.tick()
        return {"name": wanted.name, "days": self.days if is_weekday else None, **figures}

    def _table_at(self, gap: Gap | None, keep: bool, without: str | None = None) -> Table:
        """With a `gap`, the first row of each burst. Unless they are to `keep`, the rows can be had only once."""
        table = {name: column.copy() for name, column in self._table.items()} if keep else self._table
        if not keep:
            del self._table
        if without:
            del table[without]
        if gap is None:
            table.pop(REAL, None)
            return table
        table.pop(COUNT, None)
        if self._undirected:
            source, destination = (table[end] for end in ENDS)
            table.update(zip(ENDS, (np.minimum(source, destination), np.maximum(source, destination)), strict=True))
            del source, destination
        names = list(dict.fromkeys([*ENDS, REAL if REAL in table else TIME, *table]))
        order, columns = [name for name in table if name != REAL], [table.pop(name) for name in names]
        firsts = watched(lambda: first_rows(columns, gap, self.scale), len(columns[0]), self.tick)
        return {name: firsts[names.index(name)] for name in order}

    def batches(self) -> Iterator[Batch]:
        """The first row of each burst, at the named gap. `real` repeats the time."""
        table = self._table_at(self.named_gap, keep=False)
        for first in range(0, len(table[TIME]), EDGES_AT_ONCE):
            rows = slice(first, first + EDGES_AT_ONCE)
            source, destination = (ids.gather(table[end][rows]) for ids, end in zip(self.ids, ENDS, strict=True))
            time = table[TIME][rows].astype(np.int64, copy=False)
            axes = tuple(self._values(name, table[name][rows]) for name in self._axes)
            yield Batch(np.ones(len(time), bool), source, destination, time, time, None, [], axes)

    def _values(self, name: str, keys: Column) -> pl.Series:
        """Of a further axis."""
        if name in self._categories:
            return self._categories[name].gather(keys)
        return pl.Series(float_keys(keys.astype(np.int64, copy=False)).view(np.float64))

    def _further_axis(self, name: str, keys: Column) -> FurtherAxis:
        codes, reader = keys.astype(np.int64, copy=False), self._axes[name]
        values = self._values(name, to_ranks(codes)).alias(reader.wanted.name)
        return FurtherAxis(reader.wanted.name, values, codes.astype(np.int32), reader.unit, reader.zone)

    def edge_log(self, gap: Gap | None = None, keep: bool = False, without: str | None = None) -> EdgeLog:
        """`without` names a further axis to leave out."""
        kept = [name for name, axis in self._axes.items() if axis.wanted.name != without]
        checks = [self._checks(name) for name in kept]
        table = self._table_at(gap, keep, next((name for name in self._axes if name not in kept), None))
        bursts = None if gap is None else {"gap": gap, "rows_joined": self._rows - len(table[TIME])}
        if self._undirected:
            _mirror(table)
        table = distinct(table, self.tick)
        keys = table.pop(TIME)
        starts = run_starts(keys)
        times = self._stream.times.values(keys[starts].astype(np.int64, copy=False))
        del keys
        time = np.cumsum(starts, dtype=np.int32)
        time -= 1
        provenance = self._stream.provenance()
        provenance["bursts"] = bursts
        provenance["reading"].pop("axes", None)
        if kept:
            provenance["reading"]["axes"] = [self._axes[name].detected() for name in kept]
            provenance["axis_checks"] = checks
        provenance["reading"]["doubts"] += doubts_about_ids(self.ids[0], self.ids[1], self._stream.options)
        source, destination = (table.pop(end).astype(np.int32, copy=False) for end in ENDS)
        count = table.pop(COUNT).astype(np.int64, copy=False)
        axes = tuple(self._further_axis(name, table.pop(name)) for name in kept)
        for axis in axes:
            if axis.unit is None:
                provenance["reading"]["doubts"] += doubts_about_values(axis.name, axis.values)
        machine.return_freed_memory()
        cycle = self._stream.options.cycle
        return EdgeLog(source, destination, time, count, self.ids[0], self.ids[1], times, cycle, provenance, axes)


def _mirror(table: Table) -> None:
    others: dict[str, Column] = dict(zip(ENDS, (table[end] for end in reversed(ENDS)), strict=True))
    for name in table:
        table[name] = np.concatenate([table[name], others.pop(name, table[name])])
