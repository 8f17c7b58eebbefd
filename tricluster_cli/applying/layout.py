"""One set of columns for a log whose files differ in their columns' order, letter case and types."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

import polars as pl

from tricluster_cli.applying.column_types import ColumnType

Columns = list[tuple[str, pl.Series]]
_Key = tuple[str, int]  # a name in any case, and how often it came before in its file


class Layout:
    def __init__(self) -> None:
        self._names: dict[_Key, str] = {}
        self._types: defaultdict[_Key, ColumnType] = defaultdict(ColumnType)

    @property
    def names(self) -> list[str]:
        return list(self._names.values())

    def widen(self, columns: Columns) -> None:
        for key, name, column in self._keyed(columns):
            if key not in self._names:
                taken = {*self._names.values()}
                spellings = (f"{name}_{number}" if number > 1 else name for number in range(1, len(taken) + 2))
                self._names[key] = next(spelling for spelling in spellings if spelling not in taken)
            self._types[key].learn(column)

    def arrange(self, columns: Columns, rows: int) -> list[pl.Series]:
        found = {key: column.alias("") for key, _, column in self._keyed(columns)}
        return [
            self._types[key].convert(found[key]).alias(name)
            if key in found
            else pl.Series(dtype=self._types[key].common).clear(rows).alias(name)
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
