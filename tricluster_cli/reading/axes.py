"""Reads the further axes: categories as ids are read, and measures as times are, or derives them from the time."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from tricluster_cli.edge_log import MONTHS, WEEKDAYS, Unit
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import values
from tricluster_cli.reading.columns import names as naming
from tricluster_cli.reading.columns.further import END_TIME, Wanted
from tricluster_cli.reading.options import (
    DECIMAL_MARKS,
    SPARE_AXIS,
    SPREADSHEET,
    UNIX_UNITS,
    ReadOptions,
    WithSpareAxis,
)
from tricluster_cli.reading.table import Mask, mask_of, shown
from tricluster_cli.reading.times.axis import MONDAY, Moments
from tricluster_cli.reading.times.form import DAY
from tricluster_cli.reading.times.numbers import NumberReader
from tricluster_cli.reading.times.plausibility import Reals, resemblance
from tricluster_cli.reading.times.reader import TimeReader, usual_family
from tricluster_cli.reading.times.real import RealTime

ReadTimes = Callable[[TimeReader, list[pl.Series]], Moments]
_KINDS = {"number": "numbers", "seconds": "lengths of time", "clock": "times of day", "cycle": "dates in the cycle"}


class Cells(NamedTuple):
    """An axis's values in some rows: text, or Float64. A value means nothing where it is empty or unreadable."""

    values: pl.Series
    empty: Mask | None = None
    unreadable: Mask | None = None


class AxisReader:
    """Of a category in a column. `start` reads the log's own time, and `earlier` is this axis in a model's log."""

    times: TimeReader | None = None
    doubt: str | None = None  # after `confirm`

    def __init__(self, wanted: Wanted, options: ReadOptions, start: TimeReader, earlier: Mapping[str, Any]) -> None:
        self.wanted, self.options, self.start, self.earlier = wanted, options, start, earlier
        self.flag: str = wanted.kind  # that chooses its column
        self._nulls = options.null or []

    @property
    def unit(self) -> Unit | None:
        """As in `FurtherAxis`, once a value is read."""
        return None

    @property
    def zone(self) -> str | None:
        return None

    def start_pass(self) -> None:
        if self.times:
            self.times.start_pass()

    def start_file(self, number: int, names: Sequence[str]) -> None:
        self._file = number, [naming.unit_of(name) for name in names], False
        if self.times:
            self.times.start_file(*self._file)

    def read(self, columns: list[pl.Series], start: Moments, read_times: ReadTimes) -> Cells:
        """May raise `values.WrongType`."""
        return Cells(values.categories(columns[0], self._nulls))

    def problem_with(self, cell: str) -> str:
        raise NotImplementedError

    def confirm(self, title: str) -> None:
        """After the last row, and after `times` is confirmed."""

    def detected(self) -> dict[str, Any]:
        own = {"unit": self.unit, "zone": self.zone, "time": self.times and self.times.detected()}
        return self.wanted._asdict() | own

    def _time_reader(self, options: ReadOptions) -> TimeReader:
        """--time-format is meant for the log's own time, so a column that is written otherwise goes without it."""
        usual = self.earlier.get("time") or {}
        pattern = self.start.pattern
        return TimeReader(options, {**usual, "pattern": pattern} if pattern else usual, f"--{self.flag}")

    def _check_dates(self) -> None:
        form = self.start.form
        if form.family is None or form.has_dates:
            return
        problem = "the times are plain numbers. Say what they count: --time-format s, ms, us, ns or spreadsheet"
        if form.family == "time":
            problem = "the times have none. Add the column with the date: --time DATE+CLOCK"
        raise TriclusterError(f"--{self.wanted.kind} {self.wanted.name} is derived from the date, but {problem}.")


class _Calendar(AxisReader):
    """The weekday or the month, by the clock that --cycle follows."""

    def read(self, columns: list[pl.Series], start: Moments, read_times: ReadTimes) -> Cells:
        if not (isinstance(self.options, WithSpareAxis) and self.wanted.name == SPARE_AXIS):
            self._check_dates()
        if self.wanted.derived == "weekday":
            return Cells(pl.Series(WEEKDAYS).gather((start.wall - MONDAY) // DAY % 7))
        return Cells(pl.Series(MONTHS).gather(pl.Series(start.wall // DAY).cast(pl.Date).dt.month() - 1))


class _Timed(AxisReader):
    """A measure whose values may be times, in seconds."""

    def _seconds(self, reader: TimeReader, moments: Moments) -> Reals:
        """Since 1970, or since midnight. A model without a zone knows only what the clocks showed."""
        if self.earlier and self.earlier["zone"] is None:
            return moments.wall / 1e6
        return moments.real / RealTime.of(reader.form).ticks_per_unit

    def _unit_of(self, reader: TimeReader) -> Unit:
        form = reader.form
        return "clock" if form.family == "time" else "date" if form.family == "date" and form.whole else "datetime"

    def confirm(self, title: str) -> None:
        if not self.earlier or self.unit is None:
            return
        start = f"{title}: the measure {shown(self.wanted.name)} holds"
        here, there = (_KINDS.get(unit, "dates") for unit in (self.unit, self.earlier["unit"]))
        if here != there and {self.unit, self.earlier["unit"]} != {"number", "seconds"}:
            raise TriclusterError(f"{start} {here}, but in the model's log it held {there}.")
        if self.earlier["zone"] and not self.zone:
            raise TriclusterError(f"{start} times without a zone, unlike the model's. Give --timezone.")


class _Date(_Timed):
    @property
    def unit(self) -> Unit:
        return self._unit_of(self.start)

    @property
    def zone(self) -> str | None:
        return self.start.axis.zone_name(self.start.form)

    def read(self, columns: list[pl.Series], start: Moments, read_times: ReadTimes) -> Cells:
        self._check_dates()
        return Cells(pl.Series(self._seconds(self.start, start)))


class _Duration(AxisReader):
    """From the time to the end time. An end that is only a clock is the next at which the clocks show it."""

    times: TimeReader

    def __init__(self, wanted: Wanted, options: ReadOptions, start: TimeReader, earlier: Mapping[str, Any]) -> None:
        super().__init__(wanted, options, start, earlier)
        self.flag = END_TIME
        self.times = self._time_reader(replace(options, cycle=None, resolution=None))

    @property
    def unit(self) -> Unit:
        return "number" if RealTime.of(self.start.form).is_plain else "seconds"

    def read(self, columns: list[pl.Series], start: Moments, read_times: ReadTimes) -> Cells:
        columns = [values.raw_times(column, self._nulls) for column in columns]
        empty = np.logical_or.reduce([mask_of(column.is_null()) for column in columns])
        if self.start.form.family is None:  # no row so far has a time, so all are left out
            return Cells(pl.Series(np.zeros(len(empty))), empty, np.zeros_like(empty))
        self.times.follow(self.start)
        end = read_times(self.times, columns)
        lengths = self._lengths(start, end) if end.readable.any() else np.zeros(len(empty))
        self._signs += int(np.nansum(np.sign(lengths[start.readable & end.readable])))
        return Cells(pl.Series(lengths), empty, ~(end.readable & np.isfinite(lengths)) & ~empty)

    def start_pass(self) -> None:
        super().start_pass()
        self._signs = 0

    def confirm(self, title: str) -> None:
        if self._signs < 0:
            self.doubt = f"{title}: most durations are negative. Is {shown(self.wanted.column)} the --end-time?"

    def _lengths(self, start: Moments, end: Moments) -> Reals:
        first, last = self.start.form, self.times.form
        scales = RealTime.of(first), RealTime.of(last)
        lacks_date = first.family == "time" != last.family
        lacks_clock = first.family == "date" and first.whole and last.family == "time"
        if scales[0].is_plain != scales[1].is_plain or lacks_date or lacks_clock:
            raise self._unlike("are not of one kind. Choose another with --end-time, or give --time-format")
        if scales[0].is_plain:
            return scales[0].waits(start.real, scales[1], end.real)
        if last.family == "time":
            return (end.wall - start.wall) % DAY / 1e6
        if self.options.timezone is None and bool(first.zoned or first.unit) != bool(last.zoned or last.unit):
            raise self._unlike("do not both have an offset. Give --timezone, the zone of those without one")
        return scales[0].waits(start.real, scales[1], end.real)

    def _unlike(self, problem: str) -> TriclusterError:
        return TriclusterError(f"The time and the end time {shown(self.wanted.column)} {problem}.")

    def problem_with(self, cell: str) -> str:
        return self.times.problem_with(cell)


class _Measure(_Timed):
    """A column, whose first values say whether it holds numbers, lengths of time or times."""

    _plain: Unit | None = None

    @property
    def unit(self) -> Unit | None:
        if self.times is None:
            return self._plain
        return "cycle" if self._follows_cycle(self.times) else self._unit_of(self.times)

    @property
    def zone(self) -> str | None:
        return self.times.axis.zone_name(self.times.form) if self.times and self.unit == "datetime" else None

    def _follows_cycle(self, times: TimeReader) -> bool:
        """Dates have no place in a day, nor clocks in a week."""
        unit, cycle = self._unit_of(times), self.options.cycle
        return cycle is not None and unit != "clock" and (unit, cycle) != ("date", "day")

    def start_pass(self) -> None:
        super().start_pass()
        self._numbers = NumberReader(self.options, may_turn_unix=False)

    def read(self, columns: list[pl.Series], start: Moments, read_times: ReadTimes) -> Cells:
        column = columns[0].cast(pl.Int8) if columns[0].dtype == pl.Boolean else columns[0]
        column = values.raw_times(column, self._nulls)
        empty = mask_of(column.is_null())
        if self.unit is None and not empty.all():
            self._guess(column.drop_nulls().head(1000))
        if self.times:
            moments = read_times(self.times, [column])
            if self.unit == "cycle":
                numbers = self.start.axis.position(moments.wall) / 1e6
            else:
                numbers = self._seconds(self.times, moments)
            return Cells(pl.Series(numbers), empty, ~moments.readable & ~empty)
        if isinstance(column.dtype, pl.Duration):
            numbers = column.to_physical().to_numpy() / (10**9 // UNIX_UNITS[column.dtype.time_unit])
        elif column.dtype.is_temporal():
            numbers = np.full(len(column), np.nan)
        else:
            numbers = self._numbers.numbers(column).cast(pl.Float64, strict=False).to_numpy()
        return Cells(pl.Series(numbers + 0.0), empty, ~np.isfinite(numbers) & ~empty)  # -0.0 + 0.0 is 0.0

    def _guess(self, sample: pl.Series) -> None:
        if isinstance(sample.dtype, pl.Duration):
            self._plain = "seconds"
        elif self._holds_times(sample):
            self.times = self._time_reader(replace(self.options, cycle=None, resolution=None))
            self.times.follow(self.start)
            self.times.start_file(*self._file)
        else:
            self._plain = "number"

    def _holds_times(self, sample: pl.Series) -> bool:
        """Numbers do so only under the name of a time, and if they are written as the log's own times are."""
        family, pattern = usual_family(sample), self.start.pattern
        if family != "number":
            return family is not None or (pattern is not None and self.start.reads_with_pattern(sample))
        if self.earlier:
            return self.earlier["time"] is not None
        name = str(self.wanted.column)
        numbers = sample.cast(pl.Float64, strict=False)
        looks = resemblance(numbers.filter(numbers.is_finite()).to_numpy())
        own = self.start.form.unit or (self.options.time_format == SPREADSHEET and SPREADSHEET) or pattern
        has_name = isinstance(self.wanted.column, int) or (naming.is_time_name(name) and naming.may_be_moment(name))
        return looks is not None and looks == own and has_name

    def problem_with(self, cell: str) -> str:
        if self.times:
            return self.times.problem_with(cell)
        start = f"the measure {shown(self.wanted.name)} is {shown(cell)}"
        if re.fullmatch(r"[+-]?[0-9]+(?:[.,][0-9]+){2,}", cell):
            return f"{start} (with --time-format decimal-point or decimal-comma, the other mark may part thousands)"
        return f"{start}, which is no number (text goes with --category)"

    def confirm(self, title: str) -> None:
        if value := self._numbers.doubtful_value():
            marks = " or ".join(f"--time-format {mark}" for mark in DECIMAL_MARKS)
            raise TriclusterError(
                f"{title}: the mark in the measure {shown(value)} may be decimal, or part thousands. Give {marks}."
            )
        super().confirm(title)


def axis_readers(
    axes: Sequence[Wanted], options: ReadOptions, start: TimeReader, earlier: Sequence[Mapping[str, Any]]
) -> Iterator[AxisReader]:
    """`earlier` has a model's axes, in the same order."""
    derived = {"weekday": _Calendar, "month": _Calendar, "date": _Date, "duration": _Duration}
    for number, axis in enumerate(axes):
        kind = derived[axis.derived] if axis.derived else _Measure if axis.kind == "measure" else AxisReader
        yield kind(axis, options, start, earlier[number] if earlier else {})
