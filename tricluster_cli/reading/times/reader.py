"""Reads a log's time column, batch by batch, into integer keys; and at the end confirms what it guessed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.options import DECIMAL_MARKS, UNIX_UNITS, ReadOptions
from tricluster_cli.reading.table import Integers, Mask, shown
from tricluster_cli.reading.times.axis import LEAP_YEAR, MONDAY, TimeAxis
from tricluster_cli.reading.times.dates import DateReader, pattern_family, patterned_stamps, typed_stamps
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
from tricluster_cli.reading.times.layouts import Family, family_of
from tricluster_cli.reading.times.numbers import NumberReader, unit_for

_NANOSECOND_RANGE = 2**63 // 1000 - 2 * DAY  # in microseconds, with room for an offset
_COMPACT_DATE = (
    r"^(?:19|20)[0-9]{2}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])(?:(?:[0-2][0-9][0-5][0-9])(?:[0-5][0-9])?)?$"
)
_PLURALS = {"number": "numbers", "date": "dates", "time": "times of day"}
Place = Callable[[int], str]  # of a row of the batch, for a message


class TimeReader:
    """`earlier` is what was detected in a model's log. It decides only what this log leaves open."""

    def __init__(self, options: ReadOptions, earlier: Mapping[str, Any]) -> None:
        self.options, self.earlier = options, earlier
        self.axis = TimeAxis(options)
        given = "s" if options.time_format == "%s" else options.time_format
        self.pattern = given if given and "%" in given else None
        self.unit = given if given in UNIX_UNITS else None
        self.form = TimeForm(whole=given not in DECIMAL_MARKS, nanoseconds=(self.axis.step or 0) % 1000 != 0)
        self.start_pass()

    def start_pass(self) -> None:
        self._numbers = NumberReader(self.options, may_turn_unix=not self.earlier)
        self._dates = DateReader(self.earlier.get("day_first"))
        self._unsettled: str | None = None
        self._out_of_range: str | None = None
        self._compact_dates: str | bool | None = None  # a value, while all of them look like 20200131

    def correct(self, correction: Correction) -> None:
        self.form = replace(self.form, **correction.changes)
        self.start_pass()

    def read(self, column: pl.Series, weights: Integers, place: Place) -> tuple[Integers, Mask]:
        """The keys, and which rows are readable. Raises `Correction` or `TimeConflict`."""
        column = self._comparable(column)
        if self.form.family is None:
            self._guess(column)
        typed = _typed_family(column.dtype)
        if self.form.family is None or column.null_count() == len(column) or typed not in (None, self.form.family):
            return np.zeros(len(column), np.int64), np.zeros(len(column), bool)
        postponed = np.zeros(len(column), bool)
        if self.form.family == "number":
            numbers = self._numbers.numbers(column)
            if self.form.unit is None:
                return self._numbers.keys(numbers, self.form)
            stamps, postponed = self._unix_stamps(numbers, self.form.unit, weights, place)
        else:
            stamps = self._date_stamps(column, typed, place)
        self._check_range(stamps)
        return self.axis.keys(stamps, self.form), stamps.readable | postponed

    def _comparable(self, column: pl.Series) -> pl.Series:
        """Leaves numbers, dates, times and text."""
        if isinstance(column.dtype, pl.Duration):
            if self.axis.cycle:  # a position in the cycle, as a result's own tables have it
                start = LEAP_YEAR if self.axis.cycle == "year" else MONDAY
                return pl.Series([start]).cast(pl.Datetime("us")).dt.cast_time_unit(column.dtype.time_unit) + column
            ticks = column.to_physical().cast(pl.Decimal(38, 9))
            return ticks / (10**9 // UNIX_UNITS[column.dtype.time_unit])
        if self.pattern and column.dtype.is_integer():
            return column.cast(pl.String)
        return column

    def _guess(self, column: pl.Series) -> None:
        sample = column.drop_nulls().head(1000)
        family = _typed_family(column.dtype) if len(sample) else None
        if len(sample) and column.dtype == pl.String:
            votes = Counter(filter(None, map(family_of, sample.head(200))))
            if votes and self.pattern and self.pattern == self.earlier.get("pattern"):
                form = TimeForm(pattern_family(self.pattern), whole=False)
                if not patterned_stamps(sample, self.pattern, form).readable.any():
                    self.pattern = None  # it was meant for the model's log, and this one is written otherwise
            family = pattern_family(self.pattern) if self.pattern else max(votes, key=votes.__getitem__, default=None)
        unit = None
        follows_dates = self.earlier.get("family") == "date" or self.earlier.get("unit")
        if family == "number" and (self.unit or self.axis.cycle or self.axis.step or follows_dates):
            median = sample.cast(pl.String).str.replace(",", ".").cast(pl.Float64, strict=False).abs().median()
            unit = self.unit or unit_for(median if isinstance(median, float) and median < np.inf else 0)
        if family == "time" and self.axis.cycle in ("week", "year"):
            raise TimeConflict(0, f"{shown(sample[0])} is a time of day, and --cycle {self.axis.cycle} needs dates")
        self.form = replace(self.form, family=family, unit=unit, whole=self.form.whole and family != "time")

    def _unix_stamps(self, numbers: pl.Series, unit: str, weights: Integers, place: Place) -> tuple[Stamps, Mask]:
        stamps, beyond = self._numbers.stamps(numbers, unit, weights)
        if self.unit:
            return stamps, np.zeros_like(beyond)
        if self._compact_dates is not False and len(values := numbers.drop_nulls()):
            text = values.head(10_000).cast(pl.String)
            self._compact_dates = text.str.contains(_COMPACT_DATE).all() and (self._compact_dates or text[0])
        if self.options.skip_bad_rows:
            return stamps, np.zeros_like(beyond)
        # The rest of the log may yet show that the unit is another, in which these are in range.
        if beyond.any() and self._out_of_range is None:
            self._out_of_range = f"{place(first_of(beyond))}: {self.problem_with(numbers[first_of(beyond)])}"
        return stamps, beyond

    def _date_stamps(self, column: pl.Series, typed: Family | None, place: Place) -> Stamps:
        if typed:
            stamps = typed_stamps(column, self.form)
        elif self.pattern:
            stamps = patterned_stamps(column, self.pattern, self.form)
        else:
            stamps = self._dates.stamps(column, self.form)
            if self._unsettled is None and self._dates.unsettled:
                row, layout = self._dates.unsettled
                self._unsettled = (
                    f"{place(row)}: no row tells whether {shown(column[row])} has the day or the month first. "
                    f"Give --time-format {shown(layout.pattern)} or --time-format {shown(layout.month_first_pattern)}."
                )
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
            stamps.readable &= np.abs(stamps.micros) < _NANOSECOND_RANGE

    def problem_with(self, value: object) -> str:
        """Why a time is unreadable, and what helps."""
        start, family = f"cannot read the time {shown(value)}", family_of(str(value))
        if self.pattern:
            return f"{start} with --time-format {shown(self.pattern)}"
        if family and self.form.family and family != self.form.family:
            return f"{start}: the others are {_PLURALS[self.form.family]} (--time-format sets the format)"
        if self.form.nanoseconds and family:
            return f"{start}: beside nanoseconds, it must be a real one in 1678 to 2261 (--resolution 1us lifts that)"
        if self.form.unit and family:
            return f"{start}: as Unix time in {self.form.unit} it is out of range (--time-format sets the unit)"
        if family == "number":
            return f"{start} (with --time-format decimal-point or decimal-comma, the other mark may part thousands)"
        return f"{start} (--time-format sets the format, and --time the column)"

    def confirm(self, name: str) -> None:
        """After the last row. Raises `Correction`, or refuses what the whole log has left ambiguous."""
        if self.form.unit and not self.unit:
            if isinstance(self._compact_dates, str):
                pattern = "%Y%m%d%H%M%S"[: len(self._compact_dates) - 2]
                raise TriclusterError(
                    f"{name}: times such as {self._compact_dates} may be dates or Unix time. "
                    f"Give --time-format '{pattern}' or --time-format {self.form.unit}."
                )
            if (unit := self._numbers.median_unit()) not in (None, self.form.unit):
                nanoseconds = (self.axis.step or 0) % 1000 != 0
                raise Correction(-1, f"--time-format {unit}", unit=unit, nanoseconds=nanoseconds)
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
        if self._unsettled and self._day_first() is None:
            raise TriclusterError(self._unsettled)
        if self.axis.cycle == "day" and self.form.family == "date" and self.form.whole:
            raise TriclusterError(f"{name}: the dates have no time of day for --cycle day. Try --cycle week or year.")

    def _day_first(self) -> bool | None:
        if self.form.day_first is not None:
            return self.form.day_first
        return self._dates.assume_day_first if self._dates.settled_by else self.earlier.get("day_first")

    def detected(self) -> dict[str, Any]:
        return asdict(self.form) | {
            "day_first": self._day_first(),
            "pattern": self.pattern,
            "decimal_comma": self._numbers.comma_seen,
            "timezone": self.options.timezone,
        }

    def values(self, keys: Integers) -> pl.Series:
        return self.axis.values(keys, self.form)


def _typed_family(dtype: pl.DataType) -> Family | None:
    if dtype == pl.Time:
        return "time"
    return "date" if dtype.is_temporal() else "number" if dtype.is_numeric() else None
