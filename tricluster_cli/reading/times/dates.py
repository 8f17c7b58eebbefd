"""Reads times that are dates or times of day, typed or as text. No format is ever left for polars to infer."""

from __future__ import annotations

import re

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.table import Integers, Mask, mask_of, shown
from tricluster_cli.reading.times.form import DAY, Correction, Stamps, TimeConflict, TimeForm, first_of
from tricluster_cli.reading.times.layouts import Family, Layout, layout_of, offset_seconds

_YEAR_1000 = -354_285 * DAY
_CLOCK_DIRECTIVE = r"%[-_0]?[HIklTRXrc+]"
_OFFSET_DIRECTIVE = r"%[:#]*z|%\+"


def pattern_family(pattern: str) -> Family:
    return "date" if re.search(r"%[-_0]?[YyGgmbBhdejDFxvc+s]", pattern) else "time"


def typed_stamps(column: pl.Series, form: TimeForm) -> Stamps:
    stamps = Stamps.unread(len(column))
    stamps.readable = mask_of(column.is_not_null())
    ticks = column.to_physical().cast(pl.Int64).fill_null(0).to_numpy()
    if column.dtype == pl.Date:
        stamps.micros = np.clip(ticks, -(10**7), 10**7) * DAY
        return stamps
    _require_clock(form, 0)
    unit = getattr(column.dtype, "time_unit", "ns")
    if unit == "ns":
        stamps.micros, stamps.nanos = np.divmod(ticks, 1000)
    else:
        stamps.micros = np.clip(ticks, -(10**15), 10**15) * 1000 if unit == "ms" else ticks
    if zone := getattr(column.dtype, "time_zone", None):
        wall = wall_clock(np.clip(stamps.micros, -(10**18), 10**18), zone)
        stamps.micros, stamps.offset, stamps.zoned = wall, wall - stamps.micros, stamps.readable
    return stamps


def wall_clock(instants: Integers, zone: str) -> Integers:
    in_zone = pl.Series(instants).cast(pl.Datetime("us", "UTC")).dt.convert_time_zone(zone)
    return in_zone.dt.replace_time_zone(None).to_physical().to_numpy()


def _require_clock(form: TimeForm, row: int) -> None:
    if form.whole:
        raise Correction(row, "", whole=False)


def _micros(text: pl.Series, pattern: str, family: Family | None) -> pl.Series:
    if family == "time":
        return text.str.to_time(pattern, strict=False, cache=False).to_physical() // 1000
    return text.str.to_datetime(pattern, time_unit="us", strict=False, cache=False).to_physical()


def _nanos(text: pl.Series) -> Integers:
    digits = text.str.extract(r"[.,][0-9]{6}([0-9]{1,3})").str.pad_end(3, "0")
    return digits.cast(pl.Int64).fill_null(0).to_numpy()


def patterned_stamps(text: pl.Series, pattern: str, form: TimeForm) -> Stamps:
    """By --time-format, in the directives of C and Python."""
    given = pattern
    pattern = re.sub(r"%%|\.%f", lambda match: "%.f" if match[0] == ".%f" else match[0], pattern)
    if ",%f" in pattern:
        pattern, text = pattern.replace(",%f", "%.f"), text.str.replace(r"(:[0-9]{2}),([0-9])", "${1}.${2}")
    if re.search(r"%[-_0]?[HIkl]", pattern) and not re.search(r"%[-_0]?M", pattern):
        pattern, text = pattern + " %M", text + " 00"  # polars wants minutes with hours
    if "%Z" in pattern:
        raise TriclusterError("--time-format cannot read %Z: write the zone's letters out, and give --timezone.")
    if form.family == "date" and not re.search(r"%[-_0]?[YyGgDFxvc+s]", pattern):
        pattern, text = "%Y " + pattern, "2000 " + text  # a leap year, so that every date has a place
    if re.search(_CLOCK_DIRECTIVE, pattern):
        _require_clock(form, 0)
    try:
        micros = _micros(text, re.sub(r"%:?z", "%#z", pattern), form.family)
    except pl.exceptions.PolarsError as failure:
        reason = str(failure).partition("\n")[0]
        raise TriclusterError(f"--time-format {shown(given)} cannot be used: {reason}") from None
    stamps = Stamps.unread(len(text))
    stamps.readable = mask_of(micros >= _YEAR_1000)  # %Y would read 24 as the year 24
    stamps.micros = micros.fill_null(0).to_numpy()
    if re.search(r"%\.?9?f|%\+", pattern):
        stamps.nanos = _nanos(text)
    if re.search(_OFFSET_DIRECTIVE, pattern):
        zones = text.str.extract(r"^.*[0-9 ]([+-][0-9]{2}:?[0-9]{2}|:[0-9.]+ ?[+-][0-9]{2}$|[Zz])").fill_null("Z")
        zones = zones.zip_with(~text.str.contains(r"[+-][0-9]{2}$"), text.str.tail(3)).fill_null("Z")
        seconds = zones.replace_strict({zone: offset_seconds(zone) for zone in zones.unique()}, return_dtype=pl.Int64)
        stamps.offset = seconds.to_numpy() * 10**6
        stamps.micros, stamps.zoned = stamps.micros + stamps.offset, stamps.readable
    return stamps


class DateReader:
    """Reads text in any mix of the known layouts, and holds what one pass over the log has seen."""

    def __init__(self, assume_day_first: bool | None) -> None:
        self.assume_day_first = assume_day_first is not False
        self.settled_by: str | None = None  # a value that only one order can read
        self.unsettled: tuple[int, Layout] | None = None  # in the last batch, a row that reads both ways

    def stamps(self, text: pl.Series, form: TimeForm) -> Stamps:
        stamps = Stamps.unread(len(text))
        self.unsettled = None
        rows = np.flatnonzero(mask_of(text.is_not_null()))
        # Most columns have a layout or two, which are cheaper to try on every row than to sort out.
        for _ in range(3):
            if not len(rows) or not (layout := layout_of(text[int(rows[0])])):
                break
            values = text if len(rows) == len(text) else text.gather(rows)
            alike = mask_of(values.str.contains(layout.shape))
            self._read(values.filter(alike), rows[alike], layout, form, stamps)
            rows = rows[~alike]
        if len(rows):
            shapes = pl.DataFrame({"row": rows, "text": text.gather(rows)}).group_by(
                shape=pl.col("text").str.replace_all("[0-9]", "0"),
                zone=pl.col("text").str.extract(r":.*([+-][0-9:]+)(?: [0-9]{4})?$|$"),
                compact_zone=pl.col("text").str.extract(r"[Tt][0-9.,]+([+-][0-9:]+)$"),
                maintain_order=True,
            )
            for group in shapes.agg("row")["row"]:
                if layout := layout_of(text[group[0]]):
                    self._read(text.gather(group), group.to_numpy(), layout, form, stamps)
        return stamps

    def _read(self, text: pl.Series, rows: Integers, layout: Layout, form: TimeForm, stamps: Stamps) -> None:
        if layout.family != form.family:
            return
        if layout.open_year:
            day, month = (shown(pattern) for pattern in (layout.pattern, layout.month_first_pattern))
            message = f"the year in {shown(text[0])} has two digits, so the order of its parts is unknown"
            raise TimeConflict(int(rows[0]), f"{message}. Give --time-format, such as {day} or {month}")
        if layout.has_clock:
            _require_clock(form, int(rows[0]))
        exact = text
        if "%f" in layout.pattern:  # which counts nanoseconds, so 0.5 must be written with nine digits
            digits, pad = min(layout.fraction_digits, 9), "0" * max(9 - layout.fraction_digits, 0)
            exact = text.str.replace(rf"([:Tt][0-9]{{2,6}}[.,][0-9]{{{digits}}})[0-9]*", "${1}" + pad)
            layout = layout._replace(pattern=layout.pattern.replace("%f", "%9f"))
        if layout.open_order:
            micros = self._in_the_right_order(exact, rows, layout, form)
        else:
            micros = _micros(exact, layout.pattern, form.family)
        stamps.micros[rows] = micros.fill_null(0).to_numpy()
        stamps.readable[rows] = mask_of(micros.is_not_null()) & (abs(layout.offset or 0) < 86_400)
        if layout.fraction_digits > 6:
            stamps.nanos[rows] = _nanos(text)
        if layout.offset is not None:
            stamps.offset[rows], stamps.zoned[rows] = layout.offset * 10**6, True

    def _in_the_right_order(self, text: pl.Series, rows: Integers, layout: Layout, form: TimeForm) -> pl.Series:
        day_first = self.assume_day_first if form.day_first is None else form.day_first
        patterns = (layout.pattern, layout.month_first_pattern)
        chosen, other = patterns if day_first else patterns[::-1]
        micros = _micros(text, chosen, "date")
        if self.settled_by and not micros.has_nulls():
            return micros
        swapped = _micros(text, other, "date")
        for_chosen: Mask = mask_of(micros.is_not_null() & swapped.is_null())
        against: Mask = mask_of(micros.is_null() & swapped.is_not_null())
        if for_chosen.any() and not (against[: first_of(for_chosen)].any() and form.day_first is None):
            self.settled_by = self.settled_by or text[first_of(for_chosen)]
        if against.any():
            row, value = int(rows[first_of(against)]), text[first_of(against)]
            if self.settled_by or form.day_first is not None:
                raise TimeConflict(
                    row,
                    f"{shown(value)} has the {'month' if day_first else 'day'} first, unlike "
                    f"{shown(self.settled_by) if self.settled_by else 'other dates'}. Give --time-format",
                )
            raise Correction(row, f"--time-format {shown(other)}", day_first=not day_first)
        if self.unsettled is None and (differ := mask_of(micros != swapped)).any():
            self.unsettled = int(rows[first_of(differ)]), layout
        return micros
