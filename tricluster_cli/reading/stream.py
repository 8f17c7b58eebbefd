"""A log as a stream of batches, which `fit` counts and `apply` labels. Every row is used, left out or refused here."""

from __future__ import annotations

import itertools
import os
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits, values
from tricluster_cli.reading.bytes.finding import find_inputs
from tricluster_cli.reading.bytes.inputs import NoSecondReading, Tick
from tricluster_cli.reading.columns.choice import Choice, all_names, choose_columns
from tricluster_cli.reading.formats.frames import FrameTable
from tricluster_cli.reading.formats.opening import hinting, open_table
from tricluster_cli.reading.options import EDGE_ROLES, ReadOptions
from tricluster_cli.reading.table import Fault, Integers, Mask, Rows, Table, mask_of, repeated_files, shown
from tricluster_cli.reading.times.form import Correction, TimeConflict, first_of
from tricluster_cli.reading.times.reader import TimeReader
from tricluster_cli.reading.usual_form import open_as_usual

Inputs = Sequence[str | os.PathLike[str]] | str | os.PathLike[str] | pl.DataFrame | pl.LazyFrame
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Batch:
    """Consecutive rows of one table. The four edge columns have an entry for each `used` row."""

    used: Mask
    source: pl.Series
    destination: pl.Series
    time: Integers  # keys, which sort as the times do; `LogStream.times.values` gives the times
    weight: Integers | None
    columns: list[tuple[str, pl.Series]]  # if asked for: all of them, named; null in a row that could not be split


@contextmanager
def open_log(
    inputs: Inputs,
    options: ReadOptions,
    tick: Tick,
    *,
    earlier: Mapping[str, Any] | None = None,
    twice: bool = False,
) -> Iterator[LogStream]:
    """`earlier` is what was detected in a model's log. `twice` keeps a copy of pipes, however long they are."""
    times = TimeReader(options, (earlier or {}).get("time", {}))
    with ExitStack() as cleanup:
        if isinstance(inputs, pl.DataFrame | pl.LazyFrame):
            names = []
            tables: list[Table] = [FrameTable(inputs)] if inputs.collect_schema() else []
        else:
            paths = [inputs] if isinstance(inputs, str | os.PathLike) else inputs
            names = [os.fsencode(path).decode(errors="backslashreplace") for path in paths]
            sources, tables = find_inputs(paths, tick, cleanup, twice), []
            cleanup.enter_context(hinting(sources, tables))
            for source in sources:
                opener = partial(open_table, source, tick=tick, cleanup=cleanup)
                tables += filter(None, [open_as_usual(opener, options, earlier or {})])
        if not tables:
            raise TriclusterError(f"{_title(names)}: there are no rows.")
        choices = choose_columns(tables, options, (earlier or {}).get("columns", {}))
        yield LogStream(names, list(zip(tables, choices, strict=True)), options, times, tick)


def _title(names: list[str]) -> str:
    first = "the frame" if not names else "standard input" if names[0] == "-" else names[0]
    return first + (f" and {len(names) - 1:,} more" if len(names) > 1 else "")


class _ReadAgain(TriclusterError):
    """The rows so far were read under a wrong guess."""


class LogStream:
    def __init__(
        self, names: list[str], tables: list[tuple[Table, Choice]], options: ReadOptions, times: TimeReader, tick: Tick
    ) -> None:
        self.names, self.tables, self.options, self.times, self._tick = names, tables, options, times, tick
        self.title = _title(names)
        self._start_pass()

    def _start_pass(self) -> None:
        self.rows_read = self.rows_used = self._total_weight = 0
        self.left_out: Counter[str] = Counter()
        self.first_bad_row: str | None = None
        self.times.start_pass()

    def settle(self, consume: Callable[[Iterator[Batch]], Outcome], whole: bool = False) -> Outcome:
        """Gives `consume` every batch. If a late row corrects a guess, `consume` is called afresh."""
        cause = ""
        while True:
            try:
                with closing(self.batches(whole)) as batches:
                    return consume(batches)
            except _ReadAgain as again:
                cause = str(again)
            except NoSecondReading as failure:
                raise TriclusterError(f"{cause} But {failure}") from None

    def batches(self, whole: bool = False) -> Generator[Batch]:
        """One pass. After `settle`, no row can correct a guess any more."""
        self._start_pass()
        for table, choice in self.tables:
            own = sorted(position for position in choice.values() if position < len(table.names))
            keys = {position: all_names(table)[position] for position in choice.values() if position not in own}
            with closing(table.read(own or [0], whole)) as pieces:
                for rows in pieces:
                    columns = {role: _column(table, rows, at, keys.get(at)) for role, at in choice.items()}
                    yield self._batch(table, choice, rows, columns, whole)
                    self._tick()
        try:
            self.times.confirm(self.title)
        except Correction as correction:
            self.times.correct(correction)
            raise _ReadAgain(f"{self.title}: the later times need {correction}.") from None

    def _batch(self, table: Table, choice: Choice, rows: Rows, raw: dict[str, pl.Series], whole: bool) -> Batch:
        source, destination = (self._typed(table, role, values.ids, raw[role]) for role in EDGE_ROLES[:2])
        time = self._typed(table, "time", values.raw_times, raw["time"])
        weight = None
        if "weight" in raw:
            semicolons = table.form().get("separator") == ";"
            weight = self._typed(table, "weight", lambda column: values.weights(column, semicolons), raw["weight"])
        tests = {
            f"empty_{role}": column.is_null().to_numpy()
            for role, column in zip(EDGE_ROLES, (source, destination, time), strict=True)
            if column.has_nulls()
        }
        counts = np.ones(len(time), np.int64) if weight is None else np.maximum(weight, 0)
        keys, readable = self._keys(table, rows, time, counts)
        unreadable = ~readable & ~tests.get("empty_time", np.False_)
        is_row = ~self._repeated_headers(table, choice, rows, raw, unreadable)
        if rows.marked is not None:  # a comment, unless it has a time, or lacks only that
            lacks_ends = tests.get("empty_source", np.False_) | tests.get("empty_destination", np.False_)
            is_row &= ~(rows.marked & (unreadable | (~readable & lacks_ends)))
        tests = {"unreadable_time": unreadable} | tests
        if weight is not None:
            tests |= {"bad_weight": weight < 0, "zero_weight": weight == 0}

        used, faults = is_row.copy(), list(rows.faults)
        self.left_out.update(fault.reason for fault in faults)
        for reason, failing in tests.items():
            if (failing := failing & used).any():
                used &= ~failing
                self.left_out[reason] += int(np.count_nonzero(failing))
                row = first_of(failing)
                if reason == "unreadable_time":
                    faults.append(Fault(int(rows.lines[row]), reason, self.times.problem_with(_text_at(time, row))))
                elif reason == "bad_weight":
                    faults.append(Fault(int(rows.lines[row]), reason, _weight_problem(_text_at(raw["weight"], row))))
        self._refuse_or_note(table, faults)
        self.rows_read += int(np.count_nonzero(is_row)) + len(rows.faults)
        self.rows_used += int(np.count_nonzero(used))
        self._add_weight(table, rows, counts * used)
        if not used.all():
            source, destination, keys = source.filter(used), destination.filter(used), keys[used]
            weight = None if weight is None else weight[used]
        columns: list[tuple[str, pl.Series]] = []
        if whole:
            columns, used = _whole_rows(table, choice, rows, is_row, used)
        return Batch(used, source, destination, keys, weight, columns)

    @staticmethod
    def _typed(table: Table, role: str, convert: Callable[[pl.Series], Outcome], column: pl.Series) -> Outcome:
        try:
            return convert(column)
        except values.WrongType:
            raise TriclusterError(
                f"{table.name}: a column of type {column.dtype} cannot be the {role}. Choose another with --{role}."
            ) from None

    def _keys(self, table: Table, rows: Rows, time: pl.Series, counts: Integers) -> tuple[Integers, Mask]:
        def place(row: int) -> str:
            return table.place(int(rows.lines[row]))

        while True:
            try:
                return self.times.read(time, counts, place)
            except TimeConflict as conflict:
                raise TriclusterError(f"{place(conflict.row)}: {conflict}.") from None
            except Correction as correction:
                self.times.correct(correction)
                if self.rows_read:
                    advice = str(correction) and f": give {correction}"
                    value = shown(_text_at(time, correction.row))
                    raise _ReadAgain(
                        f"{place(correction.row)}: the time {value} changes how earlier ones are read{advice}."
                    ) from None

    @staticmethod
    def _repeated_headers(table: Table, choice: Choice, rows: Rows, raw: dict[str, pl.Series], suspect: Mask) -> Mask:
        """As left by `cat *.csv`. If the names change places, no flag may skip over that."""
        if not (table.sample and table.has_header and suspect.any()):
            return np.zeros_like(suspect)
        names = {role: all_names(table)[position].casefold() for role, position in choice.items()}
        cells = {role: raw[role].str.to_lowercase().str.strip_chars_start("#% ") for role in choice}
        same: Mask = np.logical_and.reduce([mask_of(cells[role] == names[role]) for role in choice])
        moved = sum(mask_of(cells[role].is_in(list(names.values()))).astype(int) for role in choice) >= 2
        if (changed := suspect & moved & ~same).any():
            place = table.place(int(rows.lines[first_of(changed)]))
            raise TriclusterError(f"{place}: a second header has the columns in another order. Give the files apart.")
        return suspect & same

    def _refuse_or_note(self, table: Table, faults: list[Fault]) -> None:
        if faults:
            first = min(faults)
            problem = f"{table.place(first.line)}: {first.message}"
            if not self.options.skip_bad_rows:
                raise TriclusterError(f"{problem}. --skip-bad-rows skips such rows.")
            self.first_bad_row = self.first_bad_row or problem

    def _add_weight(self, table: Table, rows: Rows, counts: Integers) -> None:
        room = limits.TOTAL_WEIGHT // (1 + self.options.undirected) - self._total_weight
        if counts.sum(dtype=np.float64) > room:
            line = int(rows.lines[first_of(np.cumsum(counts, dtype=np.float64) > room)])
            raise TriclusterError(
                f"{table.place(line)}: the weights add up to more than {limits.TOTAL_WEIGHT:,} edges, the limit. "
                "Is --weight a column of counts?"
            )
        self._total_weight += int(counts.sum())

    def _doubts(self) -> Iterator[str]:
        yield from repeated_files([table for table, _ in self.tables])
        yield from filter(None, (table.doubt() for table, _ in self.tables))

    def provenance(self) -> dict[str, Any]:
        """After a pass: what was read, and how, as plain values for the summary."""
        table, choice = next((pair for pair in self.tables if pair[0].has_header), self.tables[0])
        names = all_names(table)
        forms = [table.form() for table, _ in self.tables]
        return {
            "inputs": self.names,
            "rows_read": self.rows_read,
            "rows_left_out": dict(sorted(self.left_out.items())),
            "reading": {
                "files": len(self.tables) if self.names else 0,
                "forms": [form for index, form in enumerate(forms) if forms.index(form) == index],
                "columns": {role: names[at] if table.has_header else at + 1 for role, at in choice.items()},
                "time": self.times.detected(),
                "first_bad_row": self.first_bad_row,
                "doubts": list(itertools.islice(self._doubts(), 3)),
            },
        }


def _column(table: Table, rows: Rows, position: int, key: str | None) -> pl.Series:
    if key is None:
        return rows.columns[position]
    return pl.repeat(table.partition[key], len(rows.lines), dtype=pl.String, eager=True)


def _text_at(column: pl.Series, row: int) -> object:
    """Python's own dates stop at the year 9999."""
    cell = column.slice(row, 1)
    return f"{cell.to_physical().item()} ({cell.dtype})" if cell.dtype.is_temporal() else cell.item()


def _weight_problem(value: object) -> str:
    return f"the weight {shown('' if value is None else value)} is not plainly a whole number from 0 (see --weight)"


def _whole_rows(
    table: Table, choice: Choice, rows: Rows, is_row: Mask, used: Mask
) -> tuple[list[tuple[str, pl.Series]], Mask]:
    """Drops comments, and puts a row of nulls in the place of each line that could not be split."""
    names = all_names(table)
    if names[0] == "column_1" and not table.has_header:
        roles = {position: role for role, position in choice.items() if position < len(table.names)}
        names = [roles.get(position, name) for position, name in enumerate(names)]
    columns = [(names[position], rows.columns[position]) for position in sorted(rows.columns)]
    columns += [(key, _column(table, rows, 0, key)) for key in names[len(table.names) :]] + rows.unannounced
    if is_row.all() and not rows.faults:
        return columns, used
    lines = np.concatenate([rows.lines[is_row], np.array([fault.line for fault in rows.faults], np.int64)])
    order = np.argsort(lines, kind="stable")
    picks = pl.Series(np.flatnonzero(is_row)).extend_constant(None, len(rows.faults)).gather(order)
    used = np.concatenate([used[is_row], np.zeros(len(rows.faults), bool)])[order]
    return [(name, column.gather(picks)) for name, column in columns], used
