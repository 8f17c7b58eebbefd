"""One set of columns for a log whose files differ in their columns' order, letter case and types."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator

import polars as pl

Columns = list[tuple[str, pl.Series]]
_Key = tuple[str, int]  # a name in any case, and how often it came before in its file


class Layout:
    def __init__(self) -> None:
        self._names: dict[_Key, str] = {}
        self._types: dict[_Key, pl.DataType] = {}

    @property
    def names(self) -> list[str]:
        return list(self._names.values())

    def widen(self, columns: Columns) -> None:
        for key, name, column in self._keyed(columns):
            if key not in self._names:
                taken = {*self._names.values()}
                spellings = (f"{name}_{number}" if number > 1 else name for number in range(1, len(taken) + 2))
                self._names[key] = next(spelling for spelling in spellings if spelling not in taken)
            self._types[key] = _common_type(self._types.get(key, pl.Null()), column.dtype)

    def arrange(self, columns: Columns, rows: int) -> list[pl.Series]:
        found = {key: column.alias("") for key, _, column in self._keyed(columns)}
        return [
            _as_type(found[key], self._types[key]).alias(name)
            if key in found
            else pl.Series(dtype=self._types[key]).clear(rows).alias(name)
            for key, name in self._names.items()
        ]

    def _keyed(self, columns: Columns) -> Iterator[tuple[_Key, str, pl.Series]]:
        """`a` and `A` are one column, unless a file has both."""
        folded = Counter(name.casefold() for name, _ in columns)
        seen: Counter[str] = Counter()
        for name, column in columns:
            alike = [key for key, known in self._names.items() if known == name] if self._has_twins(name) else []
            rank = alike[0][1] if alike and folded[name.casefold()] == 1 else seen[name.casefold()]
            seen[name.casefold()] += 1
            yield (name.casefold(), rank), name, column

    def _has_twins(self, name: str) -> bool:
        return (name.casefold(), 1) in self._names


def _common_type(one: pl.DataType, other: pl.DataType) -> pl.DataType:
    """One that loses nothing of either, which in the last resort is text."""
    if other in (pl.Categorical, pl.Enum, pl.Int128, pl.UInt128):
        other = pl.String()
    if one == other or pl.Null in (one, other):
        return other if one == pl.Null else one
    if isinstance(one, pl.Datetime) and isinstance(other, pl.Datetime) and one.time_zone == other.time_zone:
        return max(one, other, key=lambda dtype: ("ms", "us", "ns").index(dtype.time_unit))
    if (one.is_numeric() and other.is_numeric()) or (one.is_nested() and one.base_type() == other.base_type()):
        try:
            common = pl.concat([pl.DataFrame(schema={"": dtype}) for dtype in (one, other)], how="vertical_relaxed")
        except pl.exceptions.PolarsError:
            return pl.String()
        return pl.String() if common.dtypes[0] == pl.Int128 else common.dtypes[0]
    return pl.String()


def _as_type(column: pl.Series, dtype: pl.DataType) -> pl.Series:
    return as_text(column) if dtype == pl.String else column.cast(dtype)


def as_text(column: pl.Series) -> pl.Series:
    if column.dtype.is_nested():
        texts = [
            None if value is None else json.dumps(value, ensure_ascii=False, default=str) for value in column.to_list()
        ]
        return pl.Series(column.name, texts, pl.String)
    if column.dtype == pl.Binary:
        return column.bin.encode("hex")
    return column.dt.to_string("iso") if column.dtype == pl.Duration else column.cast(pl.String)
