"""The one type that holds a column's values unchanged, where files or batches give it several."""

from __future__ import annotations

import contextlib
import functools
import json

import polars as pl

from tricluster_cli.reading import values


class ColumnType:
    """Learns from each piece of a column. Types alone do not tell: the year 9999 has no nanoseconds."""

    def __init__(self) -> None:
        self._witnesses: dict[pl.DataType, pl.Series] = {}
        self._common: pl.DataType | None = None

    def learn(self, column: pl.Series) -> None:
        if column.dtype in (pl.Categorical, pl.Enum, pl.Int128, pl.UInt128):
            column = pl.Series(dtype=pl.String)
        if column.dtype != pl.Null:
            found = _witnesses(column.alias(""))
            earlier = self._witnesses.get(column.dtype)
            self._witnesses[column.dtype] = _witnesses(pl.concat([earlier, found])) if earlier is not None else found
            self._common = None

    @property
    def common(self) -> pl.DataType:
        """In the last resort, text."""
        if self._common is None:
            lossless = (dtype for dtype in _candidates(list(self._witnesses)) if self._holds_all(dtype))
            self._common = next(lossless, pl.String())
        return self._common

    def convert(self, column: pl.Series) -> pl.Series:
        # Only a lenient cast matches the fields of a struct by name.
        return (
            as_text(column)
            if self.common == pl.String
            else column.cast(self.common, strict=not column.dtype.is_nested())
        )

    def _holds_all(self, dtype: pl.DataType) -> bool:
        return not any(len(witnesses) and _changed(witnesses, dtype).any() for witnesses in self._witnesses.values())


def _witnesses(column: pl.Series) -> pl.Series:
    """A few values, such that a type that holds them holds all: the extremes, and one that each rounding changes."""
    dtype = column.dtype
    roundings: list[pl.DataType]
    if isinstance(dtype, pl.Datetime | pl.Duration):
        roundings = _in_every_unit(dtype)[1:]
    elif dtype.is_numeric():
        roundings = [pl.Float64(), pl.Int64()]
    else:
        return column.clear()
    rows = [column.arg_min(), column.arg_max()]
    for rounding in roundings:
        rows += _changed(column, rounding).arg_true().head(1).to_list() if rounding != dtype else []
    return column.gather(pl.Series([row for row in rows if row is not None], dtype=pl.UInt32))


def _changed(column: pl.Series, dtype: pl.DataType) -> pl.Series:
    return column.cast(dtype, strict=False).cast(column.dtype, strict=False).ne_missing(column)


def _in_every_unit(dtype: pl.Datetime | pl.Duration) -> list[pl.DataType]:
    if isinstance(dtype, pl.Duration):
        return [pl.Duration("ns"), pl.Duration("us"), pl.Duration("ms")]
    return [pl.Datetime("ns", dtype.time_zone), pl.Datetime("us", dtype.time_zone), pl.Datetime("ms", dtype.time_zone)]


def _candidates(types: list[pl.DataType]) -> list[pl.DataType]:
    """Best first."""
    first = types[0] if types else pl.Null()
    if len(types) > 1 and all(dtype.is_numeric() for dtype in types):
        floats = [dtype for dtype in types if dtype.is_float()]
        if floats and len(floats) < len(types):  # often integers, which a missing value turned into floats
            return [pl.Int64(), pl.Float64()]
        return [dtype for dtype in [_supertype(types)] if dtype != pl.Int128] + [pl.Int64(), pl.UInt64()]
    if isinstance(first, pl.Datetime | pl.Duration) and set(types) <= set(_in_every_unit(first)):
        return [dtype for dtype in _in_every_unit(first) if dtype in types]
    with contextlib.suppress(_NoCommonType):
        return [functools.reduce(_merged, types, first)]
    return []


def _supertype(types: list[pl.DataType]) -> pl.DataType:
    with contextlib.suppress(pl.exceptions.PolarsError):
        return pl.concat([pl.DataFrame(schema={"": dtype}) for dtype in types], how="vertical_relaxed").dtypes[0]
    return pl.String()


class _NoCommonType(Exception):
    pass


def _merged(one: pl.DataType, other: pl.DataType) -> pl.DataType:
    """One that holds any value of either."""
    if one == other or pl.Null in (one, other):
        return other if one == pl.Null else one
    if isinstance(one, pl.List) and isinstance(other, pl.List):
        return pl.List(_merged(one.inner, other.inner))  # type: ignore[arg-type]
    if isinstance(one, pl.Struct) and isinstance(other, pl.Struct):
        fields = [pl.Schema(dtype.to_schema()) for dtype in (one, other)]
        names = [*fields[0], *fields[1]]
        return pl.Struct({name: _merged(*(side.get(name, pl.Null()) for side in fields)) for name in names})
    if (one.is_signed_integer() and other.is_signed_integer()) or (one.is_float() and other.is_float()):
        return _supertype([one, other])
    raise _NoCommonType


def for_parquet(frame: pl.DataFrame) -> pl.DataFrame:
    """Parquet has no group without fields, so a column with an empty object is written as JSON."""
    return pl.DataFrame({one.name: as_text(one) if _has_empty_struct(one.dtype) else one for one in frame})


def _has_empty_struct(dtype: object) -> bool:
    if isinstance(dtype, pl.Struct):
        return not dtype.fields or any(_has_empty_struct(field.dtype) for field in dtype.fields)
    return isinstance(dtype, pl.List | pl.Array) and _has_empty_struct(dtype.inner)


def for_csv(column: pl.Series) -> pl.Series:
    if column.dtype.is_extension():
        return for_csv(column.ext.storage())
    return as_text(column) if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Duration) else column


def as_text(column: pl.Series) -> pl.Series:
    if column.dtype.is_extension():
        return as_text(column.ext.storage())
    if column.dtype.is_nested():
        texts = [
            None if value is None else json.dumps(value, ensure_ascii=False, default=_leaf_text)
            for value in column.to_list()
        ]
        return pl.Series(column.name, texts, pl.String)
    if column.dtype == pl.Binary:  # spelt as ids are, so that they match the model's
        return values.ids(column).fill_null("").set(column.is_null(), None)
    return column.dt.to_string("iso") if column.dtype == pl.Duration else column.cast(pl.String)


def _leaf_text(value: object) -> str:
    return str(as_text(pl.Series([value])).item() if isinstance(value, bytes) else value)
