"""Turns a table's rows into edges. Every row is used, left out or refused here."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits, values
from tricluster_cli.reading.axes import AxisReader, Cells
from tricluster_cli.reading.batch import Batch, Columns, Values, batches_of
from tricluster_cli.reading.columns.choice import Choice
from tricluster_cli.reading.columns.samples import all_names
from tricluster_cli.reading.table import Fault, Integers, Mask, Rows, Table, mask_of, shown
from tricluster_cli.reading.times.axis import Moments
from tricluster_cli.reading.times.form import DAY, Correction, TimeConflict, first_of
from tricluster_cli.reading.times.reader import TimeReader

Outcome = TypeVar("Outcome")
Axes = Sequence[tuple[AxisReader, tuple[int, ...]]]  # with the positions of their columns
_SKIPPING = " --skip-bad-rows skips such rows."


class ReadAgain(TriclusterError):
    """The rows so far were read under a wrong guess."""


class Tally:
    """What became of the rows of one pass."""

    def __init__(self) -> None:
        self.rows_read = self.rows_used = self.rows_with_lists = self.total_weight = 0
        self.left_out: Counter[str] = Counter()
        self.rows_by_day: Counter[int] = Counter()  # only beside a category
        self.first_bad_row: str | None = None


class Screen:
    """For one table."""

    def __init__(self, table: Table, choice: Choice, times: TimeReader, axes: Axes, tally: Tally) -> None:
        self.table, self.choice, self.times, self.axes, self.tally = table, choice, times, axes, tally
        self.options = options = times.options
        self._names = all_names(table)
        self._nulls = options.null or []

    def batches(self, rows: Rows, whole: bool) -> Iterator[Batch]:
        options, tally = self.options, self.tally
        (source,), (destination,) = (
            self._values(rows, role, lambda column: values.listed_ids(column, self._nulls, options.split_on))
            for role in ("source", "destination")
        )
        parts = self._values(rows, "time", lambda column: values.raw_times(column, self._nulls))
        weight = self._weights(rows)
        counts = np.ones(len(rows.lines), np.int64) if weight is None else np.maximum(weight, 0)
        moments = self._moments(rows, counts, self.times, parts)
        keys, real, readable, _ = moments
        cells = [self._cells(rows, counts, moments, *axis) for axis in self.axes]
        empty = {"empty_source": source.empty, "empty_destination": destination.empty, "empty_time": _any_null(parts)}
        unreadable = ~readable & ~empty["empty_time"]
        is_row = ~self._repeated_headers(rows, unreadable)
        if rows.marked is not None:  # a comment, unless it has a time, or lacks only that
            is_row &= ~(rows.marked & (unreadable | (~readable & (source.empty | destination.empty))))
        tests = {"unreadable_time": unreadable} | empty
        if weight is not None:
            tests |= {"bad_weight": weight < 0, "zero_weight": weight == 0}
        if measures := [(own.unreadable, own.empty) for own in cells if own.unreadable is not None]:
            tests["unreadable_measure"], tests["empty_measure"] = np.logical_or.reduce(np.array(measures))
        used = self._passing(rows, is_row, tests, parts, weight, cells)
        if source.counts is None and destination.counts is None:
            self._add_weight(rows, counts * used)
        else:
            self._add_weight(rows, counts * self._edges_by_row(rows, source.per_row * destination.per_row * used))
        tally.rows_read += int(np.count_nonzero(is_row)) + len(rows.faults)
        tally.rows_used += int(np.count_nonzero(used))
        if options.category and self.times.form.has_dates:
            tally.rows_by_day.update(dict(pl.Series(moments.wall[used] // DAY).value_counts().rows()))
        held = Values(keys, real, weight, tuple(own.values for own in cells))
        if not used.all():
            source, destination, held = source.of_rows(used), destination.of_rows(used), held.of_rows(used)
        columns: Columns = []
        at: list[int] = []
        if whole:
            positions = [*sorted(rows.columns), *range(len(self.table.names), len(self._names))]
            at = [positions.index(self.choice.columns[role][0]) for role in ("source", "destination")]
            columns, used = self._whole_rows(rows, positions, is_row, used)
        return batches_of(used, (source, destination), held, columns, at)

    def _column(self, rows: Rows, position: int) -> pl.Series:
        if position < len(self.table.names):
            return rows.columns[position]
        return pl.repeat(self.table.partition[self._names[position]], len(rows.lines), dtype=pl.String, eager=True)

    def _values(self, rows: Rows, role: str, convert: Callable[[pl.Series], Outcome]) -> list[Outcome]:
        found = []
        for column in (self._column(rows, position) for position in self.choice.columns.get(role, ())):
            try:
                found.append(convert(column))
            except values.WrongType:
                raise self._wrong_type(column, role) from None
        return found

    def _wrong_type(self, column: pl.Series, flag: str) -> TriclusterError:
        return TriclusterError(
            f"{self.table.name}: a column of type {column.dtype} cannot be the {flag.replace('-', ' ')}. "
            f"Choose another with --{flag}."
        )

    def _cells(self, rows: Rows, counts: Integers, start: Moments, axis: AxisReader, at: tuple[int, ...]) -> Cells:
        columns = [self._column(rows, position) for position in at]
        try:
            return axis.read(columns, start, partial(self._moments, rows, counts))
        except values.WrongType:
            raise self._wrong_type(columns[0], axis.flag) from None

    def _weights(self, rows: Rows) -> Integers | None:
        semicolons, unit = self.table.form().get("separator") == ";", self.options.weight_unit
        found = self._values(rows, "weight", lambda column: values.weights(column, self._nulls, semicolons, unit))
        return found[0] if found else None

    def _moments(self, rows: Rows, counts: Integers, times: TimeReader, parts: list[pl.Series]) -> Moments:
        def place(row: int) -> str:
            return self.table.place(int(rows.lines[row]))

        while True:
            try:
                return times.read(parts, counts, place)
            except TimeConflict as conflict:
                raise TriclusterError(f"{place(conflict.row)}: {conflict}.") from None
            except Correction as correction:
                times.correct(correction)
                if self.tally.rows_read:
                    advice = str(correction) and f": give {correction}"
                    value = shown(_text_at(parts, correction.row))
                    raise ReadAgain(
                        f"{place(correction.row)}: the time {value} changes how earlier ones are read{advice}."
                    ) from None

    def _repeated_headers(self, rows: Rows, suspect: Mask) -> Mask:
        """As left by `cat *.csv`. If the names change places, no flag may skip over that."""
        if not (self.table.sample and self.table.has_header and suspect.any()):
            return np.zeros_like(suspect)
        names = {at: self._names[at].casefold() for at in self.choice.positions}
        cells = {
            at: self._column(rows, at).cast(pl.String).str.to_lowercase().str.strip_chars_start("#% ") for at in names
        }
        same: Mask = np.logical_and.reduce([mask_of(cells[at] == names[at]) for at in names])
        moved = sum(mask_of(cells[at].is_in(list(names.values()))).astype(int) for at in names) >= 2
        if (changed := suspect & moved & ~same).any():
            place = self.table.place(int(rows.lines[first_of(changed)]))
            raise TriclusterError(f"{place}: a second header has the columns in another order. Give the files apart.")
        return suspect & same

    def _passing(
        self,
        rows: Rows,
        is_row: Mask,
        tests: dict[str, Mask],
        parts: list[pl.Series],
        weight: Integers | None,
        cells: list[Cells],
    ) -> Mask:
        """Counts each row under the first test that it fails, and stops at a fault unless those are skipped."""
        used, faults, remedies = is_row.copy(), list(rows.faults), {}
        self.tally.left_out.update(fault.reason for fault in faults)
        for reason, failing in tests.items():
            if (failing := failing & used).any():
                used &= ~failing
                self.tally.left_out[reason] += int(np.count_nonzero(failing))
                row = first_of(failing)
                if reason == "unreadable_time":
                    faults.append(Fault(int(rows.lines[row]), reason, self._time_problem(parts, row)))
                elif reason == "unreadable_measure":
                    faults.append(Fault(int(rows.lines[row]), reason, self._measure_problem(rows, cells, row)))
                elif reason == "bad_weight" and weight is not None:
                    cell = _text_at([self._column(rows, self.choice.columns["weight"][0])], row)
                    faults.append(Fault(int(rows.lines[row]), reason, values.weight_problem(cell, weight[row])))
                    remedies[faults[-1]] = "" if weight[row] == values.FRACTIONAL else _SKIPPING
        if faults:
            first = min(faults)
            problem = f"{self.table.place(first.line)}: {first.message}"
            if not self.options.skip_bad_rows:
                raise TriclusterError(f"{problem}.{remedies.get(first, _SKIPPING)}")
            self.tally.first_bad_row = self.tally.first_bad_row or problem
        return used

    def _time_problem(self, parts: list[pl.Series], row: int) -> str:
        if words := [cell for part in parts if (cell := _text_at([part], row)) in values.EMPTY_WORDS]:
            return f"cannot read the time {shown(words[0])} (if it means none, give --null {shown(words[0])})"
        return self.times.problem_with(_text_at(parts, row))

    def _measure_problem(self, rows: Rows, cells: list[Cells], row: int) -> str:
        failing = (own.unreadable is not None and own.unreadable[row] for own in cells)
        axis, at = next(itertools.compress(self.axes, failing))
        cell = _text_at([self._column(rows, position) for position in at], row).strip()
        if cell in values.EMPTY_WORDS:
            name = f"{axis.flag.replace('-', ' ')} {shown(axis.wanted.column)}"
            return f"the {name} is {shown(cell)} (if it means none, give --null {shown(cell)})"
        return axis.problem_with(cell)

    def _edges_by_row(self, rows: Rows, edges: Integers) -> NDArray[np.float64]:
        if (beyond := edges > limits.EDGES_OF_A_ROW).any():
            place = self.table.place(int(rows.lines[first_of(beyond)]))
            raise TriclusterError(f"{place}: its lists make more than {limits.EDGES_OF_A_ROW:,} edges, the limit.")
        self.tally.rows_with_lists += int(np.count_nonzero(edges > 1))
        return edges.astype(np.float64)  # whose products cannot wrap

    def _add_weight(self, rows: Rows, counts: Integers | NDArray[np.float64]) -> None:
        room = limits.TOTAL_WEIGHT // (1 + self.options.undirected) - self.tally.total_weight
        if counts.sum(dtype=np.float64) > room:
            line = int(rows.lines[first_of(np.cumsum(counts, dtype=np.float64) > room)])
            raise TriclusterError(
                f"{self.table.place(line)}: the weights add up to more than {limits.TOTAL_WEIGHT:,} edges, the limit. "
                "Is --weight a column of counts? --weight-unit scales it down."
            )
        self.tally.total_weight += int(counts.sum())

    def _whole_rows(self, rows: Rows, positions: list[int], is_row: Mask, used: Mask) -> tuple[Columns, Mask]:
        """Drops comments, and puts a row of nulls in the place of each line that could not be split."""
        names = dict(enumerate(self._names))
        if names[0] == "column_1" and not self.table.has_header:
            own = self.choice.columns.items()
            names |= {at[0]: role for role, at in own if len(at) == 1 and at[0] < len(self.table.names)}
        columns = [(names[at], self._column(rows, at)) for at in positions] + rows.unannounced
        if is_row.all() and not rows.faults:
            return columns, used
        lines = np.concatenate([rows.lines[is_row], np.array([fault.line for fault in rows.faults], np.int64)])
        order = np.argsort(lines, kind="stable")
        picks = pl.Series(np.flatnonzero(is_row)).extend_constant(None, len(rows.faults)).gather(order)
        used = np.concatenate([used[is_row], np.zeros(len(rows.faults), bool)])[order]
        return [(name, column.gather(picks)) for name, column in columns], used


def _any_null(columns: list[pl.Series]) -> Mask:
    nulls = np.zeros(len(columns[0]), bool)
    for column in columns:
        if column.has_nulls():
            nulls |= column.is_null().to_numpy()
    return nulls


def _text_at(columns: list[pl.Series], row: int) -> str:
    """Python's own dates stop at the year 9999."""
    cells = (column.slice(row, 1) for column in columns)
    found = (
        f"{cell.to_physical().item()} ({cell.dtype})" if cell.dtype.is_temporal() else cell.item() for cell in cells
    )
    return " ".join("" if cell is None else str(cell) for cell in found)
