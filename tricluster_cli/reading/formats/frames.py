"""Reads a polars frame, in batches."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.reading.table import Rows, Table

BATCH_ROWS = 1 << 18


def numbered(frames: Iterable[pl.DataFrame], positions: list[int]) -> Iterator[Rows]:
    first = 1
    for frame in frames:
        columns = [column.alias("") for column in frame.get_columns()]
        yield Rows(dict(zip(positions, columns, strict=True)), np.arange(first, first + frame.height))
        first += frame.height


class FrameTable(Table):
    row_word = "row"

    def __init__(self, frame: pl.DataFrame | pl.LazyFrame) -> None:
        super().__init__("the frame", {})
        self.frame = frame
        self.names = frame.collect_schema().names()

    def __str__(self) -> str:
        return self.name

    def form(self) -> dict[str, Any]:
        return {"format": "frame"}

    def read(self, used: list[int], whole: bool) -> Generator[Rows]:
        positions = list(range(len(self.names))) if whole else used
        if isinstance(self.frame, pl.LazyFrame):
            # By position, because a name such as * or ^x$ would be a pattern.
            yield from numbered(self.frame.select(pl.nth(positions)).collect_batches(chunk_size=BATCH_ROWS), positions)
        else:
            chosen = pl.DataFrame([self.frame.to_series(position) for position in positions])
            yield from numbered(chosen.iter_slices(BATCH_ROWS), positions)
