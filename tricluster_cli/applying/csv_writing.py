"""Writes labelled rows as CSV."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import BinaryIO

import polars as pl

from tricluster_cli.applying.column_types import for_csv

Guard = Callable[[pl.Series], pl.Series]


def write_csv(frames: Iterable[pl.DataFrame], stream: BinaryIO, separator: str, guards: list[Guard]) -> None:
    """Each of `guards` rewrites all text, the header included."""

    def guarded(column: pl.Series) -> pl.Series:
        column = for_csv(column)
        for guard in guards if column.dtype == pl.String else ():
            column = guard(column)
        return column

    def write(columns: Iterable[pl.Series]) -> None:
        table = pl.DataFrame([guarded(column.alias("")).alias(f"c{at}") for at, column in enumerate(columns)])
        # Through Python, so that a closed pipe or a full disk keeps its error number.
        stream.write(table.write_csv(include_header=False, separator=separator).encode())

    for number, frame in enumerate(frames):
        if number == 0:
            write(pl.Series([name]) for name in frame.columns)
        write(frame.get_columns())
