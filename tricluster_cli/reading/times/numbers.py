"""Reads times that are numbers, as they are or as Unix time, without ever merging two different ones."""

from __future__ import annotations

import numpy as np
import polars as pl

from tricluster_cli.reading.options import DECIMAL_MARKS, UNIX_UNITS, ReadOptions
from tricluster_cli.reading.table import Integers, Mask, mask_of, shown
from tricluster_cli.reading.times.form import EARLIEST, LATEST, Correction, Stamps, TimeConflict, TimeForm, first_of

_UNIT_BOUNDS = (1e11, 1e14, 1e17)  # past each, the next of UNIX_UNITS
_EXACT_INTEGERS = 2**53
_THOUSANDS = {mark: rf"^[+-]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?:[^{mark}0-9][0-9]*)?$" for mark in ".,"}


def float_keys(values: Integers) -> Integers:
    """Maps the bits of doubles to integers in the same order, and back."""
    return values ^ ((values >> 63) & np.int64(2**63 - 1))


def unit_for(magnitude: float) -> str:
    return list(UNIX_UNITS)[int(np.searchsorted(_UNIT_BOUNDS, magnitude))]


class NumberReader:
    """Holds what one pass over the log has seen."""

    def __init__(self, options: ReadOptions, may_turn_unix: bool) -> None:
        self.mark = DECIMAL_MARKS.get(options.time_format or "")
        self.may_turn_unix = may_turn_unix
        self.comma_seen = False
        self._sure_marks: set[str] = set()
        self._doubtful: dict[str, str] = {}  # mark -> a value in which it may part thousands
        self._plain_seen = False
        self._rounded = pl.DataFrame(schema={"value": pl.Float64, "digits": pl.String})
        self._edges_by_unit = np.zeros(len(UNIX_UNITS))

    def numbers(self, column: pl.Series) -> pl.Series:
        """Int64 or Float64 where that is exact, and otherwise text with a decimal point."""
        if column.dtype == pl.Float64:
            return column
        if column.dtype.is_integer():
            return column.cast(pl.Int64, strict=False)
        text = column.cast(pl.String)
        integers = text.cast(pl.Int64, strict=False)
        self._plain_seen |= integers.null_count() < len(integers)
        if integers.null_count() == text.null_count():
            return integers
        if self.mark:
            other = "," if self.mark == "." else "."
            grouped = text.str.replace_all(other, "", literal=True)
            text = grouped.zip_with(text.str.contains(_THOUSANDS[other]), text)
            text = text.set(text.str.contains(other, literal=True).fill_null(False), None)
        elif column.dtype == pl.String:
            self._weigh_marks(text)
        self.comma_seen |= self.mark == ","
        return text.str.replace(",", ".", literal=True) if self.comma_seen else text

    def _weigh_marks(self, text: pl.Series) -> None:
        for mark in {".", ","} - self._sure_marks:
            marked = text.filter(text.str.contains(rf"^[+-]?[0-9]*[{mark}][0-9]+(?:[eE][+-]?[0-9]+)?$"))
            if len(marked):
                self.comma_seen |= mark == ","
                self._doubtful.setdefault(mark, marked[0])
                if not marked.str.contains(_THOUSANDS[mark]).all():
                    self._sure_marks.add(mark)

    def doubtful_value(self) -> str | None:
        """A value such as 1,234 whose place among the others depends on what its mark means."""
        for mark in self._doubtful.keys() - self._sure_marks:
            if len(self._doubtful) > 1 or (mark == "," and self._plain_seen):
                return self._doubtful[mark]
        return None

    def keys(self, numbers: pl.Series, form: TimeForm) -> tuple[Integers, Mask]:
        if numbers.dtype == pl.Int64 and form.whole:
            return numbers.fill_null(0).to_numpy(), mask_of(numbers.is_not_null())
        floats = numbers.cast(pl.Float64, strict=False).to_numpy()
        readable = np.isfinite(floats)
        if form.whole:
            exact = numbers.str.replace(r"\.0*$", "") if numbers.dtype == pl.String else numbers
            integers = exact.cast(pl.Int64, strict=False)
            whole = mask_of(integers.is_not_null()) & (floats == np.floor(floats))
            if (readable & ~whole).any():
                raise Correction(first_of(readable & ~whole), "--time-format decimal-point", whole=False)
            return integers.fill_null(0).to_numpy(), readable
        if numbers.dtype != pl.Float64:
            self._check_rounding(numbers.cast(pl.String), pl.Series(floats), readable)
        return float_keys((np.where(readable, floats, 0) + 0.0).view(np.int64)), readable  # -0.0 + 0.0 is 0.0

    def _check_rounding(self, text: pl.Series, floats: pl.Series, readable: Mask) -> None:
        """Up to 15 digits always survive a double, and so does the shortest text of any double."""
        rows = np.flatnonzero(readable & mask_of(text.str.len_bytes() > 15))
        rows = rows[mask_of(text.gather(rows) != floats.gather(rows).cast(pl.String))]
        digits = _digits(text.gather(rows))
        lossy = mask_of(digits != _digits(floats.gather(rows).cast(pl.String)))
        if not lossy.any():
            return
        rows, digits = rows[lossy], digits.filter(lossy)
        values = floats.gather(rows)
        epochs = mask_of(values.abs().is_between(1e8, 9e18) & ~text.gather(rows).str.contains("[eE]"))
        if self.may_turn_unix and epochs.any():
            unit = unit_for(abs(values[first_of(epochs)]))
            raise Correction(int(rows[first_of(epochs)]), f"--time-format {unit}", unit=unit)
        self._rounded = pl.concat([self._rounded, pl.DataFrame({"value": values, "digits": digits}).unique()])
        if (
            beyond := mask_of(values.abs() >= _EXACT_INTEGERS) & ~mask_of(text.gather(rows).str.contains("[eE.]"))
        ).any():
            row = int(rows[first_of(beyond)])
            raise TimeConflict(row, f"the time {shown(text[row])} has too many digits to be ordered exactly")

    def merged_value(self) -> float | None:
        """A double that stands for two different times of the log."""
        values = self._rounded.unique()["value"] if self._rounded.height else pl.Series([], dtype=pl.Float64)
        twice = values.filter(values.is_duplicated())
        return twice[0] if len(twice) else None

    def stamps(self, numbers: pl.Series, unit: str, weights: Integers) -> tuple[Stamps, Mask]:
        """As Unix time. The mask is of the numbers that are out of range in this unit."""
        magnitudes = np.abs(numbers.cast(pl.Float64, strict=False).to_numpy())
        is_number = np.isfinite(magnitudes)
        units = np.searchsorted(_UNIT_BOUNDS, magnitudes[is_number])
        self._edges_by_unit += np.bincount(units, weights[is_number], len(UNIX_UNITS))
        stamps, factor = Stamps.unread(len(numbers)), UNIX_UNITS[unit]
        in_range = is_number & (magnitudes < LATEST * 1000 / factor)
        if numbers.dtype == pl.Int64:
            ticks = np.where(in_range, numbers.fill_null(0).to_numpy(), 0)
            if factor == 1:
                stamps.micros, stamps.nanos = np.divmod(ticks, 1000)
            else:
                stamps.micros = ticks * (factor // 1000)
        else:
            billionths = numbers.cast(pl.String).cast(pl.Decimal(38, 9), strict=False).to_physical()
            in_range &= mask_of(billionths.is_not_null())
            nanos = pl.lit(billionths.zip_with(pl.Series(in_range), billionths.clear(1))).fill_null(0) // (
                10**9 // factor
            )
            parts = pl.select(micros=nanos // 1000, nanos=nanos % 1000).cast(pl.Int64)
            stamps.micros, stamps.nanos = (part.to_numpy() for part in parts.get_columns())
        stamps.readable = in_range & (stamps.micros >= EARLIEST)
        stamps.zoned[:] = True
        return stamps, is_number & ~stamps.readable

    def median_unit(self) -> str | None:
        edges = np.cumsum(self._edges_by_unit)
        return list(UNIX_UNITS)[int(np.searchsorted(edges, edges[-1] / 2))] if edges[-1] else None


def _digits(text: pl.Series) -> pl.Series:
    return text.str.replace_all(r"[eE].*|[^0-9]", "").str.strip_chars("0")
