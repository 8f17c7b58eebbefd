"""Ids, weights and raw times, whatever type a file gives them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from tricluster_cli.reading import limits
from tricluster_cli.reading.table import Integers, Mask, mask_of, shown

# How databases, data frames, spreadsheets and network monitors write a missing value.
EMPTY_WORDS = ["NULL", "null", "Null", "\\N", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NaT", "None", "-"]
EMPTY_WORDS += ["(null)", "(empty)", "undefined"]
NO_COUNT, FRACTIONAL, AMBIGUOUS = -1, -2, -3  # in the place of a bad weight


class WrongType(Exception):
    """A column's type cannot play its role."""


def _text(column: pl.Series) -> pl.Series:
    if column.dtype.is_nested() or column.dtype == pl.Object:
        raise WrongType
    try:
        return column.cast(pl.String)
    except pl.exceptions.PolarsError:
        if column.dtype != pl.Binary:
            raise WrongType from None
    # Bytes that are no text, such as UUIDs. Each value decides for itself, so that batches agree.
    spelled = {value: _spelled(value) for value in column.drop_nulls().unique()}
    return column.replace_strict(spelled, return_dtype=pl.String)


def _spelled(value: bytes) -> str:
    try:
        return value.decode()
    except UnicodeDecodeError:
        return "0x" + value.hex()


def _null_if_empty(text: pl.Series) -> pl.Series:
    empty = text.str.len_bytes() == 0
    return text.set(empty.fill_null(False), None) if empty.any() else text


def ids(column: pl.Series) -> pl.Series:
    """As text; null where empty."""
    if column.dtype.is_float():  # integers that a missing value turned into floats
        column = column.fill_nan(None)
        whole = column.cast(pl.Int64, strict=False).cast(pl.String)
        return whole.zip_with((column == column.floor()) & whole.is_not_null(), column.cast(pl.String))
    return _null_if_empty(_text(column))


def categories(column: pl.Series, nulls: Sequence[str]) -> pl.Series:
    """As text, of which the empty one is a value too."""
    return _without(ids(column), nulls).fill_null("")


class Ids(NamedTuple):
    """The ids of each row in turn. Without `counts`, each row has one, which is null if the cell is empty."""

    ids: pl.Series
    counts: Integers | None = None

    @property
    def per_row(self) -> Integers:
        return np.ones(len(self.ids), np.int64) if self.counts is None else self.counts

    @property
    def empty(self) -> Mask:
        if self.counts is not None:
            return np.equal(self.counts, 0)
        return self.ids.is_null().to_numpy() if self.ids.has_nulls() else np.zeros(len(self.ids), bool)

    def of_rows(self, rows: Mask) -> Ids:
        if self.counts is None:
            return Ids(self.ids.filter(rows))
        return Ids(self.ids.filter(np.repeat(rows, self.counts)), self.counts[rows])


def listed_ids(column: pl.Series, nulls: Sequence[str], separator: str | None) -> Ids:
    """A cell may be a list, or text in which `separator` parts several ids. Empty ones in it are dropped."""
    if isinstance(column.dtype, pl.Array):
        column = column.arr.to_list()
    if isinstance(column.dtype, pl.List):
        items, owners = _flattened(column)
        inner = listed_ids(items, nulls, separator)
        items, owners = inner.ids, np.repeat(owners, inner.per_row)
    elif separator is None:
        return Ids(_without(ids(column), nulls))
    else:
        items, owners = _pieces(_without(ids(column), nulls), separator)
        items = _without(_null_if_empty(items), nulls)
    filled = mask_of(items.is_not_null())
    return Ids(items.filter(filled), np.bincount(owners[filled], minlength=len(column)))


def _flattened(lists: pl.Series) -> tuple[pl.Series, Integers]:
    """The items, and the row of each."""
    lengths = lists.list.len().fill_null(0).to_numpy()
    items = lists.filter(lengths > 0).explode().head(int(lengths.sum()))
    return items, np.repeat(np.arange(len(lists)), lengths)


def _pieces(text: pl.Series, separator: str) -> tuple[pl.Series, Integers]:
    """Also of a list that was printed, as ['ann', 'bob']. A quoted name, as in "Lee, Ann" <a@b.c>, is not parted."""
    printed = text.str.contains(r"(?s)^\[[^\[\]]*\]$").fill_null(False)
    if printed.any():
        text = text.str.strip_chars("[]").zip_with(printed, text)
    if len(separator) == 1 and text.str.contains('"', literal=True).any():
        lists = text.str.extract_all(rf'(?:"[^"]*"|[^\x{{{ord(separator):x}}}])+')
    else:
        lists = text.str.split(separator)
    items, owners = _flattened(lists)
    items = items.str.strip_chars()
    if printed.any():
        items = items.str.replace(r"""^(?:"(.*)"|'(.*)')$""", "${1}${2}").zip_with(printed.gather(owners), items)
    return items, owners


def _without(column: pl.Series, nulls: Sequence[str]) -> pl.Series:
    """Null where the value is written as one of `nulls`."""
    if not nulls or column.dtype.is_temporal():
        return column
    return column.zip_with(~ids(column).is_in(nulls).fill_null(False), column.clear(1))


def raw_times(column: pl.Series, nulls: Sequence[str]) -> pl.Series:
    """Null where empty."""
    if column.dtype.is_numeric() or column.dtype.is_temporal():
        return _without(column.fill_nan(None) if column.dtype.is_float() else column, nulls)
    text = _text(column)
    padded = text.str.starts_with(" ").any() or text.str.ends_with(" ").any()
    return _without(_null_if_empty(text.str.strip_chars() if padded else text), nulls)


def weights(column: pl.Series, nulls: Sequence[str], point_may_group: bool, unit: float | None) -> Integers:
    """Negative where a weight is bad. One past the limit stands for any that is larger."""
    if column.dtype == pl.Boolean:
        column = column.cast(pl.Int64)
    ambiguous = np.zeros(len(column), bool)
    if not column.dtype.is_numeric() or column.dtype.is_decimal():
        text = _without(_text(column).str.strip_chars(), nulls)
        if (column := text.cast(pl.Int64, strict=False)).has_nulls():
            # 1,000 may be one or a thousand, and so may 1.000 in a file of decimal commas.
            for mark in ".," if point_may_group else ",":
                grouped = mask_of(text.str.contains(rf"^[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}$"))
                is_decimal = (mask_of(text.str.contains(rf"^[0-9]*[{mark}][0-9]+$")) & ~grouped).any()
                if unit is None or not is_decimal:
                    ambiguous |= grouped
            column = text.str.replace(",", ".", literal=True)
    else:
        column = _without(column, nulls)
    numbers = column.cast(pl.Float64, strict=False).to_numpy()
    valid = np.isfinite(numbers) & (numbers >= 0)
    numbers = np.minimum(np.where(valid, numbers, 0), (limits.TOTAL_WEIGHT + 1) * (unit or 1))
    if unit is not None:  # a half rounds up, also where doubles make 0.35 / 0.1 a little less than 3.5
        numbers = np.floor(numbers / unit * (1 + 1e-15) + 0.5)
    problems = [~valid, ambiguous, numbers != np.floor(numbers)]
    return np.select(problems, [NO_COUNT, AMBIGUOUS, FRACTIONAL], numbers).astype(np.int64)


def weight_problem(cell: str, code: int) -> str:
    start = f"the weight {shown(cell)} is not plainly a whole number from 0"
    if code == FRACTIONAL:
        return f"{start}. Give --weight-unit, the amount that counts as one edge (--weight-unit 1 rounds)"
    if code == AMBIGUOUS:
        return f"{start}: its mark may part thousands. Write it without (see --weight and --weight-unit)"
    return f"{start} (see --weight)"
