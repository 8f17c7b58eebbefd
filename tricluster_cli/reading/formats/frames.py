"""Reads the tables whose columns have types: Parquet files, and polars frames."""

from __future__ import annotations

import base64
import re
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, BinaryIO

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.bytes.inputs import Input
from tricluster_cli.reading.table import Rows, Table, check_width

BATCH_ROWS = 1 << 18
_LARGEST_GROUP_ROWS = 1 << 23  # polars decodes a row group whole


def _numbered(frames: Iterable[pl.DataFrame], positions: list[int]) -> Iterator[Rows]:
    first = 1
    for frame in frames:
        columns = [column.alias("") for column in frame.get_columns()]
        yield Rows(dict(zip(positions, columns, strict=True)), np.arange(first, first + frame.height))
        first += frame.height


def _batches(frame: pl.LazyFrame, positions: list[int]) -> Iterator[pl.DataFrame]:
    # By position, because a name such as * or ^x$ would be a pattern.
    return frame.select(pl.nth(positions)).collect_batches(chunk_size=BATCH_ROWS)


class FrameTable(Table):
    row_word = "row"

    def __init__(self, frame: pl.DataFrame | pl.LazyFrame) -> None:
        super().__init__("the frame", {})
        self.frame = frame
        self.names = frame.collect_schema().names()

    def form(self) -> dict[str, Any]:
        return {"format": "frame"}

    def read(self, used: list[int], whole: bool) -> Generator[Rows]:
        positions = list(range(len(self.names))) if whole else used
        if isinstance(self.frame, pl.LazyFrame):
            yield from _numbered(_batches(self.frame, positions), positions)
        else:
            chosen = pl.DataFrame([self.frame.to_series(position) for position in positions])
            yield from _numbered(chosen.iter_slices(BATCH_ROWS), positions)


class ParquetTable(Table):
    """polars reads it, except where `_needs_arrow`: pyarrow is slower to import and to decode text."""

    row_word = "row"

    def __init__(
        self, source: Input, compression: str | None, opener: Callable[[], AbstractContextManager[BinaryIO]]
    ) -> None:
        super().__init__(source.name, source.partition)
        self.compression, self._opener = compression, opener
        with self._opened() as file:
            self._by_arrow = _needs_arrow(file)
            if self._by_arrow:
                import pyarrow.parquet as pq

                self.names = pq.read_schema(file).names
            else:
                self.names = _scan(file).collect_schema().names()
        check_width(self.name, len(self.names))

    def form(self) -> dict[str, Any]:
        return {"format": "parquet", "compression": self.compression}

    def read(self, used: list[int], whole: bool) -> Generator[Rows]:
        positions = list(range(len(self.names))) if whole else used
        with self._opened() as file:
            if self._by_arrow:
                yield from _numbered(self._arrow_batches(file, positions), positions)
            else:
                yield from _numbered(_batches(_scan(file), positions), positions)

    def _arrow_batches(self, file: BinaryIO, positions: list[int]) -> Iterator[pl.DataFrame]:
        import pyarrow as pa
        import pyarrow.parquet as pq

        def convertible(column: Any) -> Any:
            """A time in a zone that polars lacks becomes text, which keeps its clock and its offset."""
            odd = pa.types.is_timestamp(column.type) and (column.type.tz or "").startswith(("+", "-"))
            return column.cast(pa.string()) if odd else column

        names = [self.names[position] for position in positions]
        for batch in pq.ParquetFile(file, coerce_int96_timestamp_unit="us").iter_batches(BATCH_ROWS, columns=names):
            yield pl.DataFrame([pl.Series(name, convertible(batch.column(name))) for name in names])

    @contextmanager
    def _opened(self) -> Iterator[BinaryIO]:
        with self._opener() as file:
            try:
                file.seek(0)
                yield file
            except (
                pl.exceptions.PolarsError,
                pl.exceptions.PanicException,
                OSError,
                ValueError,
                LookupError,
                NotImplementedError,
            ) as failure:
                reason = str(failure).strip().partition("\n")[0][:200]
                raise TriclusterError(f"{self.name}: the Parquet file is truncated or damaged ({reason}).") from None


def _scan(file: BinaryIO) -> pl.LazyFrame:
    file.seek(0)
    return pl.scan_parquet(file)


def _needs_arrow(file: BinaryIO) -> bool:
    """polars panics on a fixed offset, wraps Spark's far dates in nanoseconds, and cannot stream a huge row group."""
    metadata = pl.read_parquet_metadata(file)
    if re.search(rb"[+-][0-9]{2}:?[0-9]{2}\0", base64.b64decode(metadata.get("ARROW:schema", ""))):
        return True
    scan = _scan(file)
    has_nanoseconds = pl.Datetime("ns") in scan.collect_schema().dtypes()
    if not has_nanoseconds and scan.select(pl.len()).collect().item() <= _LARGEST_GROUP_ROWS:
        return False
    import pyarrow.parquet as pq

    footer = pq.read_metadata(file)
    return any(column.physical_type == "INT96" for column in footer.schema) or any(
        footer.row_group(group).num_rows > _LARGEST_GROUP_ROWS for group in range(footer.num_row_groups)
    )
