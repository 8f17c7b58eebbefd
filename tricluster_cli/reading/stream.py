"""A log as a stream of batches, which `fit` counts and `apply` labels."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from typing import Any, TypeVar

import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.axes import axis_readers
from tricluster_cli.reading.batch import Batch
from tricluster_cli.reading.bytes.finding import find_inputs
from tricluster_cli.reading.bytes.inputs import NoSecondReading, Tick
from tricluster_cli.reading.columns.choice import Choice, choose_columns, named
from tricluster_cli.reading.columns.further import choose_further
from tricluster_cli.reading.columns.names import unit_of
from tricluster_cli.reading.columns.samples import all_names
from tricluster_cli.reading.formats.frames import FrameTable
from tricluster_cli.reading.formats.opening import hinting, open_table
from tricluster_cli.reading.options import AUTO, ReadOptions
from tricluster_cli.reading.screening import ReadAgain, Screen, Tally
from tricluster_cli.reading.table import Table, confirm_shared_headers, repeated_files
from tricluster_cli.reading.times.form import Correction
from tricluster_cli.reading.times.reader import TimeReader
from tricluster_cli.reading.times.real import Gap, RealTime
from tricluster_cli.reading.usual_form import open_as_usual

Inputs = Sequence[str | os.PathLike[str]] | str | os.PathLike[str] | pl.DataFrame | pl.LazyFrame
Outcome = TypeVar("Outcome")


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
    times, names = TimeReader(options, (earlier or {}).get("time", {})), names_of(inputs)
    with ExitStack() as cleanup:
        if isinstance(inputs, pl.DataFrame | pl.LazyFrame):
            tables: list[Table] = [FrameTable(inputs)] if inputs.collect_schema() else []
        else:
            sources, tables = find_inputs(paths_in(inputs), tick, cleanup, twice), []
            cleanup.enter_context(hinting(sources, tables))
            for source in sources:
                opener = partial(open_table, source, tick=tick)
                if table := open_as_usual(opener, options, earlier or {}):
                    table.input = source
                    tables.append(table)
        if not tables:
            raise EmptyFiles(f"{title_of(names)}: there are no rows.")
        confirm_shared_headers(tables)
        choices = choose_columns(tables, options, (earlier or {}).get("columns", {}))
        yield LogStream(names, list(zip(tables, choices, strict=True)), times, (earlier or {}).get("axes", []), tick)


class EmptyFiles(TriclusterError):
    """They have not even a header."""


def paths_in(inputs: Inputs) -> Sequence[str | os.PathLike[str]]:
    if isinstance(inputs, pl.DataFrame | pl.LazyFrame):
        return []
    return [inputs] if isinstance(inputs, str | os.PathLike) else inputs


def names_of(inputs: Inputs) -> list[str]:
    return [os.fsencode(path).decode(errors="backslashreplace") for path in paths_in(inputs)]


def title_of(names: list[str]) -> str:
    first = "the frame" if not names else "standard input" if names[0] == "-" else names[0]
    return first + (f" and {len(names) - 1:,} more" if len(names) > 1 else "")


class LogStream:
    def __init__(
        self,
        names: list[str],
        tables: list[tuple[Table, Choice]],
        times: TimeReader,
        earlier_axes: Sequence[Mapping[str, Any]],
        tick: Tick,
    ) -> None:
        self.names, self.tables, self.options, self.times, self.tick = names, tables, times.options, times, tick
        wanted, self._axis_columns = choose_further(tables, self.options, earlier_axes)
        self.axes = list(axis_readers(wanted, self.options, times, earlier_axes))
        self.title = title_of(names)
        sizes = [table.input.size if table.input else None for table, _ in tables]
        self._bytes_before = None if None in sizes else [0, *itertools.accumulate(size or 0 for size in sizes)]
        self._start_pass()

    def _start_pass(self) -> None:
        self._tally, self._at = Tally(), 0
        self.times.start_pass()
        for axis in self.axes:
            axis.start_pass()

    @property
    def rows_read(self) -> int:
        return self._tally.rows_read

    @property
    def share_read(self) -> float | None:
        """By the bytes of the files. None for a pipe, an archive or a frame."""
        source = self.tables[self._at][0].input
        if not self._bytes_before or not source:
            return None
        return (self._bytes_before[self._at] + source.position()) / max(self._bytes_before[-1], 1)

    @property
    def rows_used(self) -> int:
        return self._tally.rows_used

    @property
    def rows_by_day(self) -> Mapping[int, int]:
        """By days since 1970. Empty unless the log has dates and a category."""
        return self._tally.rows_by_day

    def burst_gap(self) -> Gap | None:
        """The gap that the options name, if any. Refuses one that does not suit the times read so far."""
        bursts = self.options.bursts
        return None if bursts is None or bursts == AUTO else RealTime.of(self.times.form).gap(bursts)

    def settle(self, consume: Callable[[Iterator[Batch]], Outcome], whole: bool = False) -> Outcome:
        """Gives `consume` every batch. If a late row corrects a guess, `consume` is called afresh."""
        cause = ""
        while True:
            try:
                with closing(self.batches(whole)) as batches:
                    return consume(batches)
            except ReadAgain as again:
                cause = str(again)
            except NoSecondReading as failure:
                raise TriclusterError(f"{cause} But {failure}") from None

    def batches(self, whole: bool = False) -> Generator[Batch]:
        """One pass. After `settle`, no row can correct a guess any more."""
        self._start_pass()
        for number, (table, choice) in enumerate(self.tables):
            self._at, names = number, all_names(table)
            self.times.start_file(number, [unit_of(names[at]) for at in choice.columns["time"]], len(self.tables) == 1)
            axes = list(zip(self.axes, self._axis_columns[number], strict=True))
            for axis, columns in axes:
                axis.start_file(number, [names[at] for at in columns])
            screen = Screen(table, choice, self.times, axes, self._tally)
            positions = set(choice.positions).union(*self._axis_columns[number])
            own = sorted(position for position in positions if position < len(table.names))
            with closing(table.read(own or [0], whole)) as pieces:
                for rows in pieces:
                    for batch in screen.batches(rows, whole):
                        self.burst_gap()
                        yield batch
                        self.tick()
        for times in self._time_readers:
            try:
                times.confirm(self.title)
            except Correction as correction:
                times.correct(correction)
                raise ReadAgain(f"{self.title}: the later times need {correction}.") from None
        for axis in self.axes:
            axis.confirm(self.title)

    @property
    def _time_readers(self) -> list[TimeReader]:
        return [self.times, *(axis.times for axis in self.axes if axis.times)]

    def _doubts(self) -> Iterator[str]:
        doubts = [reader.doubt for reader in self._time_readers] + [axis.doubt for axis in self.axes]
        yield from dict.fromkeys(filter(None, [*doubts, *(choice.doubt for _, choice in self.tables)]))
        yield from repeated_files([table for table, _ in self.tables])
        yield from filter(None, (table.doubt() for table, _ in self.tables))

    def provenance(self) -> dict[str, Any]:
        """After a pass: what was read, and how, as plain values for the summary."""
        table, choice = next((pair for pair in self.tables if pair[0].has_header), self.tables[0])
        columns = choice.as_flags(table)
        others = {
            tuple(
                (role, name) for role, name in own.as_flags(other).items() if not named([str(name)], str(columns[role]))
            )
            for other, own in self.tables
            if other.has_header
        }
        forms = [table.form() for table, _ in self.tables]
        return {
            "inputs": self.names,
            "rows_read": self.rows_read,
            "rows_left_out": dict(sorted(self._tally.left_out.items())),
            "reading": {
                "files": len(self.tables) if self.names else 0,
                "forms": [form for index, form in enumerate(forms) if forms.index(form) == index],
                "columns": columns,
                "other_columns": [dict(renamed) for renamed in sorted(others) if renamed],
                "rows_with_lists": self._tally.rows_with_lists,
                "time": self.times.detected(),
                **({"axes": [axis.detected() for axis in self.axes]} if self.axes else {}),
                "first_bad_row": self._tally.first_bad_row,
                "doubts": list(itertools.islice(self._doubts(), 3)),
            },
        }
