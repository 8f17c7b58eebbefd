"""Joins a time that is in several columns into one text: a date or its numbers, then a clock or its numbers."""

from __future__ import annotations

import functools
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from tricluster_cli.reading.table import Integers, Mask, mask_of, shown
from tricluster_cli.reading.times.dates import within_the_calendar
from tricluster_cli.reading.times.form import Correction, TimeConflict, TimeForm, first_of
from tricluster_cli.reading.times.layouts import MIDNIGHT, MONTH_NAMES, family_of
from tricluster_cli.reading.times.patterns import has_clock, pattern_family, patterned_stamps, reads_any
from tricluster_cli.reading.times.spreadsheet import SERIAL_DAYS, serial_dates
from tricluster_cli.reading.times.zones import zone_named

DATE_UNITS, CLOCK_UNITS = ("year", "month", "day"), ("hour", "minute", "second")
NUMBER_CLOCKS = ("%H", "%H%M", "%H%M%S")
_DAY_SECONDS = 86_400
_MONTHS = {name: str(number) for number, name in enumerate(MONTH_NAMES, 1)}
_SUFFIX = re.compile(r"[+-][0-9]{2}:?[0-9]{2}\]?|z|utc|gmt|[ap]m", re.IGNORECASE)


class Joined(NamedTuple):
    text: pl.Series  # null if any part is empty
    days_later: Integers  # 24:00 is the start of the next day
    sound: Mask  # false where a part does not fit --time-format


class NumberClocks:
    """Whether 5 is 05:00, 00:05 or 00:00:05: the widest number decides, if most are as wide. For one pass."""

    def __init__(self) -> None:
        self._rows = np.zeros(len(NUMBER_CLOCKS), np.int64)
        self._widest = ""

    def watch(self, digits: pl.Series, form: TimeForm) -> None:
        kinds = (digits.str.len_bytes().fill_null(0).to_numpy().astype(np.int64) + 1) // 2 - 1
        self._rows += np.bincount(kinds[kinds >= 0], minlength=len(NUMBER_CLOCKS))
        needed = np.maximum(kinds, mask_of(digits.cast(pl.Int64) > 24))
        if len(needed) and (widest := int(needed.max())) >= (now := NUMBER_CLOCKS.index(form.clock or "%H")):
            row = first_of(needed == widest)
            if widest > now:
                raise Correction(row, f"--time-format {NUMBER_CLOCKS[widest]}", clock=NUMBER_CLOCKS[widest])
            self._widest = self._widest or digits[row]

    def doubt(self, form: TimeForm) -> str | None:
        kind = NUMBER_CLOCKS.index(form.clock or "%H")
        if 2 * self._rows[kind] >= self._rows.sum():
            return None
        return (
            f"most clocks have fewer digits than {shown(self._widest)} needs, so their meaning is open. "
            f"Give --time-format {NUMBER_CLOCKS[kind - 1]} or --time-format {NUMBER_CLOCKS[kind]}"
        )


class Joiner:
    """For one file. `units` say what each column's name suggests. `pattern` may be for the date, the clock or both."""

    def __init__(self, columns: Sequence[pl.Series], units: Sequence[str | None], pattern: str | None) -> None:
        """`columns` are the file's first rows, of which one at least has every part."""
        texts = [_as_text(column.drop_nulls().head(200)) for column in columns]
        self.pattern, self._units = pattern, units
        self._date_pattern = self._clock_pattern = None
        self._date: list[int] = []
        self._clock: list[int] = []
        self._suffix = list(range(len(texts)))
        whole = [_as_text(column.head(1000)) for column in columns]
        if pattern and reads_any(_spaced(whole), pattern):
            return
        if pattern and pattern_family(pattern) == "time":
            self.pattern, self._clock_pattern = None, pattern
        elif pattern and not has_clock(pattern):
            self.pattern, self._date_pattern = None, pattern if reads_any(texts[0], pattern) else None
        self._kinds = [Counter(map(_kind_of, text)).most_common(1)[0][0] for text in texts]
        self._suffix = [at for at, kind in enumerate(self._kinds) if kind == "suffix"]
        rest = [at for at in range(len(texts)) if at not in self._suffix]
        self._date = self._date_columns(rest)
        self._clock = [at for at in rest if at not in self._date]
        if all(units[at] in CLOCK_UNITS for at in self._clock):
            self._clock.sort(key=lambda at: CLOCK_UNITS.index(str(units[at])))
        if not self._is_clock():
            example = " ".join(text[0] for text in texts)
            raise TimeConflict(
                0,
                f"the parts of {shown(example)} are not a date and a clock, or year, month, day, hour and minute. "
                "Give --time-format, with a space between the parts",
            )

    def _date_columns(self, columns: list[int]) -> list[int]:
        if self._date_pattern:
            return [0]
        if dates := [at for at in columns if self._kinds[at] == "date"]:
            return dates[:1]
        by_unit = {self._units[at]: at for at in columns}
        if "year" in by_unit and "month" in by_unit:
            return [by_unit[unit] for unit in DATE_UNITS if unit in by_unit]
        in_order = all(self._units[at] in (None, unit) for at, unit in zip(columns, DATE_UNITS, strict=False))
        if len(columns) > 1 and self._kinds[columns[0]] == "year" and in_order:
            return columns[:3]
        is_date = columns and (self._kinds[columns[0]] in ("compact date", "serial") or self.pattern)
        return columns[:1] if is_date else []

    def _is_clock(self) -> bool:
        units = [self._units[at] for at in self._clock]
        if len(units) == 1:
            return units[0] in (None, *CLOCK_UNITS) or self._kinds[self._clock[0]] != "number"
        in_order = all(unit in (None, expected) for unit, expected in zip(units, CLOCK_UNITS, strict=False))
        return len(units) <= 3 and in_order

    def join(self, columns: Sequence[pl.Series], form: TimeForm, clocks: NumberClocks) -> Joined:
        texts = [_as_text(column) for column in columns]
        pieces, days, sound = [], np.zeros(len(texts[0]), np.int64), np.ones(len(texts[0]), bool)
        if self._date:
            date, sound = self._date_text([texts[at] for at in self._date])
            pieces.append(date)
        if self._clock:
            written = _spaced([texts[at] for at in self._clock])
            if self._is_written_out():
                clock, days = _within_the_day(written)
            else:
                seconds = self._seconds([texts[at] for at in self._clock], form, clocks)
                sound = sound & mask_of(seconds.is_not_null())
                clock = _clock_texts().gather(seconds % _DAY_SECONDS).fill_null(written)
                days = seconds.fill_null(0).to_numpy() // _DAY_SECONDS
            pieces.append(clock)
        return Joined(_spaced([*pieces, *(texts[at] for at in self._suffix)]), days * bool(self._date), sound)

    def _is_written_out(self) -> bool:
        return len(self._clock) == 1 and not self._clock_pattern and self._kinds[self._clock[0]] in ("date", "other")

    def _date_text(self, parts: list[pl.Series]) -> tuple[pl.Series, Mask]:
        date, sound = parts[0], np.ones(len(parts[0]), bool)
        if self._date_pattern:
            stamps = patterned_stamps(date, self._date_pattern)
            read = pl.Series(stamps.micros * stamps.readable).cast(pl.Datetime("us")).dt.date().cast(pl.String)
            return read.zip_with(pl.Series(stamps.readable), date), stamps.readable
        if len(parts) > 1:
            month = parts[1]
            if self._kinds[self._date[1]] == "other":
                month = month.str.to_lowercase().str.head(3).replace_strict(_MONTHS, default=None).fill_null(month)
            date = pl.select(
                pl.concat_str(date, month.str.zfill(2), *(day.str.zfill(2) for day in parts[2:]), separator="-")
            ).to_series()
        elif (kind := self._kinds[self._date[0]]) == "compact date":
            date = date.str.replace(r"^([0-9]{4})([0-9]{2})([0-9]{2})$", "${1}-${2}-${3}")
        elif kind == "serial":
            date = serial_dates(date).cast(pl.String).fill_null(date)
        if self._clock and date.str.contains(":", literal=True).any():
            date = date.str.replace(MIDNIGHT, "")
        return date, sound

    def _seconds(self, parts: list[pl.Series], form: TimeForm, clocks: NumberClocks) -> pl.Series:
        """Since midnight; null where they are no clock."""
        layout = self._clock_pattern
        if layout and layout not in NUMBER_CLOCKS:
            stamps = patterned_stamps(_spaced(parts), layout)
            return pl.Series(stamps.micros // 10**6).set(
                pl.Series(~stamps.readable | (stamps.micros % 10**6 > 0)), None
            )
        digits = [part.set(~part.str.contains(r"^[0-9]{1,6}$").fill_null(False), None) for part in parts]
        numbers = [part.cast(pl.Int64) for part in digits]
        unit = self._units[self._clock[0]]
        if len(parts) == 1 and not layout and unit in ("minute", "second"):
            seconds = numbers[0] * (60 if unit == "minute" else 1)
            return seconds.set((seconds > _DAY_SECONDS).fill_null(False), None)
        if len(parts) == 1:
            if not layout:
                clocks.watch(digits[0], form)
            packed = numbers[0] * 100 ** (2 - NUMBER_CLOCKS.index(layout or form.clock or "%H"))
            numbers = [packed // 10_000, packed // 100 % 100, packed % 100]
        hour, minute, second = [*numbers, numbers[0] * 0][:3]
        seconds = hour * 3600 + minute * 60 + second
        return seconds.set(((seconds > _DAY_SECONDS) | (minute > 59) | (second > 59)).fill_null(False), None)


def _kind_of(value: str) -> str:
    if _SUFFIX.fullmatch(value):
        return "suffix"
    if not (value.isascii() and value.isdigit()):
        return {"date": "date", "number": "number"}.get(family_of(value) or "", "other")
    if re.fullmatch(r"(?:19|20)[0-9]{6}", value):
        return "compact date"
    if len(value) == 5 and SERIAL_DAYS[0] <= int(value) <= SERIAL_DAYS[1]:
        return "serial"
    return "year" if re.fullmatch(r"(?:1[6-9]|2[01])[0-9]{2}", value) else "number"


def _as_text(column: pl.Series) -> pl.Series:
    if (inside := within_the_calendar(column)).null_count() > column.null_count():
        return _as_text(inside).fill_null(column.to_physical().cast(pl.String) + " ticks")
    if isinstance(column.dtype, pl.Datetime):
        zone = column.dtype.time_zone
        return (zone_named(zone).clock_readings(column) if zone else column).dt.to_string("%Y-%m-%d %H:%M:%S%.f")
    if isinstance(column.dtype, pl.Duration):
        nanos = column.dt.total_nanoseconds()
        rest = (nanos % (3600 * 10**9)).cast(pl.Time).dt.to_string(":%M:%S%.f")
        return (nanos // (3600 * 10**9)).cast(pl.String) + rest
    if column.dtype == pl.Time:
        return column.dt.to_string("%H:%M:%S%.f")
    text = column.cast(pl.String)
    return text.str.replace(r"^([0-9]+)\.0+$", "${1}") if text.str.ends_with(".0").any() else text


def _spaced(texts: Sequence[pl.Series]) -> pl.Series:
    return functools.reduce(lambda one, other: one + " " + other, texts)


def _within_the_day(clock: pl.Series) -> tuple[pl.Series, Integers]:
    """Timetables go on past midnight, to 25:10. A spreadsheet may put a date of its own before a clock."""
    if clock.str.contains("-", literal=True).any():
        clock = clock.str.replace(r"^(?:1899-12-3[01]|19[07]0-01-01)[ T]", "")
    late = mask_of(clock.str.contains(r"^(?:2[4-9]|3[0-9]|4[0-7]):"))
    if late.any():
        hours = (clock.str.head(2).cast(pl.Int64, strict=False) - 24).cast(pl.String).str.zfill(2)
        clock = (hours + clock.str.slice(2)).zip_with(pl.Series(late), clock)
    return clock, late.astype(np.int64)


@functools.cache
def _clock_texts() -> pl.Series:
    return pl.Series(np.arange(_DAY_SECONDS) * 10**9).cast(pl.Time).dt.to_string("%H:%M:%S")
