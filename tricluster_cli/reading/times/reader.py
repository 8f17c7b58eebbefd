"""Reads a log's time column, batch by batch, into integer keys; and at the end confirms what it guessed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.options import DATE_ORDERS, DECIMAL_MARKS, SPREADSHEET, UNIX_UNITS, ReadOptions
from tricluster_cli.reading.table import Integers, Mask, mask_of, shown
from tricluster_cli.reading.times.axis import LEAP_YEAR, MONDAY, NANOSECOND_RANGE, Moments, TimeAxis
from tricluster_cli.reading.times.date_order import DateOrders, FileOrder, Place
from tricluster_cli.reading.times.dates import require_clock, text_stamps, typed_stamps
from tricluster_cli.reading.times.form import (
    DAY,
    EARLIEST,
    LATEST,
    Correction,
    Stamps,
    TimeConflict,
    TimeForm,
    first_of,
)
from tricluster_cli.reading.times.layouts import ORDERS, Family, Order, family_of
from tricluster_cli.reading.times.numbers import NumberReader, unit_for
from tricluster_cli.reading.times.parts import Joined, Joiner, NumberClocks
from tricluster_cli.reading.times.patterns import has_clock, order_in, pattern_family, patterned_stamps, reads_any
from tricluster_cli.reading.times.plausibility import NumberSample
from tricluster_cli.reading.times.spreadsheet import serial_dates

_PLURALS = {"number": "numbers", "date": "dates", "time": "times of day"}
_UNIX_PATTERNS = ("%s", "%s.%f", "%s%.f", "%s,%f")


@dataclass
class _File:
    """What each file settles for itself, from its first times."""

    order: FileOrder
    units: Sequence[str | None]
    pattern: str | None
    joiner: Joiner | None = None
    begun: bool = False


class TimeReader:
    """`earlier` is what was detected in a model's log. It decides only what this log leaves open.

    A batch is read in two steps: its cells become `Stamps`, the real times; then `axis` rounds and folds them.
    """

    def __init__(self, options: ReadOptions, earlier: Mapping[str, Any], flag: str = "--time") -> None:
        self.options, self.earlier, self._flag = options, earlier, flag
        self._leader: TimeReader | None = None
        self.axis = TimeAxis(options)
        given = "s" if options.time_format in _UNIX_PATTERNS else options.time_format
        self.pattern = given if given and "%" in given else None
        self.unit = given if given in UNIX_UNITS else None
        self.form = TimeForm(whole=given not in DECIMAL_MARKS, nanoseconds=(self.axis.step or 0) % 1000 != 0)
        order = ORDERS[DATE_ORDERS.index(given)] if given in DATE_ORDERS else order_in(self.pattern or "")
        usual: dict[bool | None, Order] = {True: "day", False: "month"}
        self._orders = DateOrders(order, usual.get(earlier.get("day_first")))
        self._pattern_is_used = False
        self.doubt: str | None = None  # after `confirm`: a guess that stands, but is hard to believe
        self.start_pass()

    def start_pass(self) -> None:
        self._numbers = NumberReader(self.options, may_turn_unix=not self.earlier)
        self._sample, self._clocks = NumberSample(), NumberClocks()
        self._out_of_range: str | None = None

    def start_file(self, number: int, units: Sequence[str | None], is_alone: bool) -> None:
        """`units` has an entry for each column of the time: what its name suggests, such as "hour"."""
        self._file = _File(self._orders.of_file(number), units, self.pattern)
        self._is_alone = is_alone

    def follow(self, leader: TimeReader) -> None:
        """For another column of times in the same log: what this one leaves open is as in the `leader`."""
        self._leader = leader

    def reads_with_pattern(self, column: pl.Series) -> bool:
        return self.pattern is not None and column.dtype == pl.String and reads_any(column, self.pattern)

    def correct(self, correction: Correction) -> None:
        self.form = replace(self.form, **correction.changes)
        self.start_pass()

    def read(self, columns: Sequence[pl.Series], weights: Integers, place: Place) -> Moments:
        """Raises `Correction` or `TimeConflict`."""
        zeros = np.zeros(len(weights), np.int64)
        unread = Moments(zeros, zeros, np.zeros(len(weights), bool), zeros)
        filled = np.logical_and.reduce([mask_of(column.is_not_null()) for column in columns])
        if not filled.any():
            return unread
        joined = self._joined(columns, filled) if len(columns) > 1 else None
        column = self._comparable(joined.text if joined else columns[0])
        if not self._file.begun:
            self._begin_file(column)
        if self.form.family is None:
            self._guess(column)
        typed = _typed_family(column.dtype)
        if self.form.family is None or typed not in (None, self.form.family):
            return unread
        postponed = unread.readable
        if self.form.family == "number":
            numbers = self._numbers.numbers(column)
            self._sample.add(numbers)
            if self.form.unit is None:
                keys, readable = self._numbers.keys(numbers, self.form)
                return Moments(keys, keys, readable, zeros)
            stamps, postponed = self._unix_stamps(numbers, self.form.unit, weights, place)
        else:
            stamps = self._date_stamps(column, typed, place)
        if joined:
            stamps.micros, stamps.readable = stamps.micros + joined.days_later * DAY, stamps.readable & joined.sound
        self._check_range(stamps)
        return self.axis.moments(stamps, self.form)._replace(readable=stamps.readable | postponed)

    def _joined(self, columns: Sequence[pl.Series], filled: Mask) -> Joined:
        file = self._file
        if file.joiner is None:
            file.joiner = Joiner([column.filter(filled) for column in columns], file.units, self.pattern)
            file.pattern = file.joiner.pattern
            self._pattern_is_used |= file.pattern != self.pattern
        return file.joiner.join(columns, self.form, self._clocks)

    def _comparable(self, column: pl.Series) -> pl.Series:
        """Leaves numbers, dates, times and text."""
        if isinstance(column.dtype, pl.Duration):
            if self.axis.cycle:  # a position in the cycle, as a result's own tables have it
                start = LEAP_YEAR if self.axis.cycle == "year" else MONDAY
                return pl.Series([start]).cast(pl.Datetime("us")).dt.cast_time_unit(column.dtype.time_unit) + column
            ticks = column.to_physical().cast(pl.Decimal(38, 9))
            return ticks / (10**9 // UNIX_UNITS[column.dtype.time_unit])
        if self.options.time_format == SPREADSHEET and usual_family(column) == "number":
            return serial_dates(column)
        if self._file.pattern and column.dtype.is_numeric():
            return column.cast(pl.String).str.replace(r"\.0+$", "")
        return column

    def _begin_file(self, column: pl.Series) -> None:
        """A pattern that was meant for a model's log, or for other files, leaves one that is written otherwise."""
        file = self._file
        file.begun = True
        if file.pattern and column.dtype == pl.String:
            family = usual_family(column)
            is_inherited = file.pattern == self.earlier.get("pattern")
            may_differ = family is not None if is_inherited else family == "date" and not self._is_alone
            if may_differ and not reads_any(column, file.pattern):
                file.pattern = None
        self._pattern_is_used |= file.pattern is not None

    def _guess(self, column: pl.Series) -> None:
        sample, pattern = column.drop_nulls().head(1000), self._file.pattern
        family = pattern_family(pattern) if pattern and column.dtype == pl.String else usual_family(sample)
        unit = None
        usual = asdict(self._leader.form) if self._leader else self.earlier
        follows_dates = usual.get("family") == "date" or usual.get("unit")
        if family == "number" and (self.unit or self.axis.cycle or self.axis.step or follows_dates):
            median = sample.cast(pl.String).str.replace(",", ".").cast(pl.Float64, strict=False).abs().median()
            unit = self.unit or unit_for(median if isinstance(median, float) and median < np.inf else 0)
        if family == "time" and self.axis.cycle in ("week", "year"):
            raise TimeConflict(
                0, f"{shown(sample[0])} is a time of day, and --cycle {self.axis.cycle} needs dates (--time DATE+CLOCK)"
            )
        zone = getattr(column.dtype, "time_zone", None)
        self.form = replace(self.form, family=family, unit=unit, whole=self.form.whole and family != "time", zone=zone)

    def _unix_stamps(self, numbers: pl.Series, unit: str, weights: Integers, place: Place) -> tuple[Stamps, Mask]:
        stamps, beyond = self._numbers.stamps(numbers, unit, weights)
        if self.unit or self.options.skip_bad_rows:
            return stamps, np.zeros_like(beyond)
        # The rest of the log may yet show that the unit is another, in which these are in range.
        if beyond.any() and self._out_of_range is None:
            self._out_of_range = f"{place(first_of(beyond))}: {self.problem_with(numbers[first_of(beyond)])}"
        return stamps, beyond

    def _date_stamps(self, column: pl.Series, typed: Family | None, place: Place) -> Stamps:
        if typed:
            stamps = typed_stamps(column, self.form)
        elif pattern := self._file.pattern:
            if has_clock(pattern):
                require_clock(self.form, 0)
            stamps = patterned_stamps(column, pattern)
            stamps.readable &= pattern_family(pattern) == self.form.family
        else:
            stamps = text_stamps(column, self.form, self._file.order, place)
        if stamps.readable.any() and self.axis.zone is None:
            if self.form.zoned is None:
                self.form = replace(self.form, zoned=bool(stamps.zoned[first_of(stamps.readable)]))
            if (unlike := stamps.readable & (stamps.zoned != self.form.zoned)).any():
                raise TimeConflict(
                    first_of(unlike),
                    f"the time {shown(column[first_of(unlike)])} has {'no' if self.form.zoned else 'an'} offset, "
                    "unlike earlier ones. Give --timezone, the zone of the times without one",
                )
        return stamps

    def _check_range(self, stamps: Stamps) -> None:
        stamps.readable = stamps.readable & (stamps.micros >= EARLIEST) & (stamps.micros <= LATEST)
        if not self.form.nanoseconds:
            if self.axis.keeps_nanoseconds and (finer := stamps.readable & (stamps.nanos != 0)).any():
                raise Correction(first_of(finer), "--resolution 1us", nanoseconds=True)
        elif not self.axis.cycle or self.axis.step:
            stamps.readable &= np.abs(stamps.micros) < NANOSECOND_RANGE

    def problem_with(self, value: object) -> str:
        """Why a time is unreadable, and what helps."""
        start, family = f"cannot read the time {shown(value)}", family_of(str(value))
        if self._file.pattern or self.options.time_format == SPREADSHEET:
            return f"{start} with --time-format {shown(self.options.time_format)}"
        if family and self.form.family and family != self.form.family:
            return f"{start}: the others are {_PLURALS[self.form.family]} (--time-format sets the format)"
        if self.form.nanoseconds and family:
            return f"{start}: beside nanoseconds, it must be a real one in 1678 to 2261 (--resolution 1us lifts that)"
        if self.form.unit and family:
            return f"{start}: as Unix time in {self.form.unit} it is out of range (--time-format sets the unit)"
        if family == "number":
            return f"{start} (with --time-format decimal-point or decimal-comma, the other mark may part thousands)"
        return f"{start} (--time-format sets the format, and {self._flag} the column)"

    def confirm(self, name: str) -> None:
        """After the last row. Raises `Correction`, or refuses what the whole log has left ambiguous."""
        if self.form.unit and not self.unit:
            if (unit := self._numbers.median_unit()) not in (None, self.form.unit):
                nanoseconds = (self.axis.step or 0) % 1000 != 0
                raise Correction(-1, f"--time-format {unit}", unit=unit, nanoseconds=nanoseconds)
            if not (self._leader and self._leader.form.unit == self.form.unit):
                self.doubt = self._sample.doubt(name, self.form.unit, self.options)
        if problem := self._clocks.doubt(self.form):
            raise TriclusterError(f"{name}: {problem}.")
        if self._out_of_range:
            raise TriclusterError(f"{self._out_of_range}. --skip-bad-rows skips such rows.")
        if value := self._numbers.doubtful_value():
            raise TriclusterError(
                f"{name}: the mark in the time {shown(value)} may be decimal, or part thousands. "
                "Give --time-format decimal-comma or --time-format decimal-point."
            )
        if (merged := self._numbers.merged_value()) is not None:
            raise TriclusterError(
                f"{name}: times near {merged!r} have too many digits to be ordered exactly. Round them, "
                "or write them as integers."
            )
        self._orders.confirm(self._leader._orders if self._leader else None)
        if self.axis.cycle == "day" and self.form.family == "date" and self.form.whole:
            raise TriclusterError(
                f"{name}: the dates have no time of day for --cycle day. "
                "Try --cycle week or year, or add a column with the clock: --time DATE+CLOCK."
            )

    def detected(self) -> dict[str, Any]:
        orders = self._orders.used()
        is_plain = self.form.family == "number" and not self.form.unit
        return asdict(self.form) | {
            "day_first": orders == ["day"] if orders in (["day"], ["month"]) else None,
            "orders": orders,
            "pattern": self.pattern if self._pattern_is_used else None,
            "serial": self.options.time_format == SPREADSHEET,
            "resembles": self._sample.hint() if is_plain else None,
            "decimal_comma": self._numbers.comma_seen,
            "timezone": self.options.timezone,
        }

    def values(self, keys: Integers) -> pl.Series:
        return self.axis.values(keys, self.form)


def usual_family(column: pl.Series) -> Family | None:
    if column.dtype != pl.String:
        return _typed_family(column.dtype)
    votes = Counter(filter(None, map(family_of, column.drop_nulls().head(200))))
    return max(votes, key=votes.__getitem__, default=None)


def _typed_family(dtype: pl.DataType) -> Family | None:
    if dtype == pl.Time:
        return "time"
    return "date" if dtype.is_temporal() else "number" if dtype.is_numeric() else None
