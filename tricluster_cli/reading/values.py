"""Ids, weights and raw times, whatever type a file gives them."""

from __future__ import annotations

import numpy as np
import polars as pl

from tricluster_cli.reading import limits
from tricluster_cli.reading.table import Integers, mask_of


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


def raw_times(column: pl.Series) -> pl.Series:
    """Null where empty."""
    if column.dtype.is_float():
        return column.fill_nan(None)
    if column.dtype.is_numeric() or column.dtype.is_temporal():
        return column
    text = _text(column)
    padded = text.str.starts_with(" ").any() or text.str.ends_with(" ").any()
    return _null_if_empty(text.str.strip_chars() if padded else text)


def weights(column: pl.Series, point_may_group: bool) -> Integers:
    """-1 where a weight is not a whole number from 0. One past the limit stands for any that is larger."""
    if column.dtype == pl.Boolean:
        column = column.cast(pl.Int64)
    if not column.dtype.is_numeric() or column.dtype.is_decimal():
        text = _text(column).str.strip_chars()
        if (integers := text.cast(pl.Int64, strict=False)).has_nulls():
            # 1,000 may be one or a thousand, and so may 1.000 in a file of decimal commas.
            marks = "[.,]" if point_may_group else ","
            text = text.set(text.str.contains(rf"^[1-9][0-9]{{0,2}}{marks}000$").fill_null(False), None)
            column = text.str.replace(",", ".", literal=True)
        else:
            column = integers
    numbers = column.cast(pl.Float64, strict=False)
    valid = mask_of(numbers.is_finite() & (numbers >= 0) & (numbers == numbers.floor()))
    return np.where(valid, np.minimum(numbers.to_numpy(), limits.TOTAL_WEIGHT + 1), -1).astype(np.int64)
