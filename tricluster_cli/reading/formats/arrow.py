"""Reads Parquet and Arrow IPC through pyarrow, which reports damage as an error where polars would panic."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, BinaryIO

import polars as pl
import pyarrow as pa
from pyarrow._parquet import ParquetReader  # pyarrow.parquet would load the libraries of every cloud's file system

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.bytes.compression import seekable
from tricluster_cli.reading.bytes.inputs import Input
from tricluster_cli.reading.formats import frames
from tricluster_cli.reading.formats.arrow_columns import series_of, unknown_zone
from tricluster_cli.reading.table import Rows, Table, check_width, shown


class _ArrowBacked(Table):
    row_word = "row"
    title: str  # of the format

    def __init__(self, source: Input, compression: str | None, streams: bool = False) -> None:
        super().__init__(source.name, source.partition)
        self._compression = compression or source.archive
        self._source = source if streams and not compression else seekable(source, compression)
        with self._opened() as file:
            self._schema = self._read_schema(file)
            self.names = self._schema.names
        check_width(self.name, len(self.names))
        self._used: list[int] = []

    def _read_schema(self, file: BinaryIO) -> Any:
        raise NotImplementedError

    def _batches(self, file: BinaryIO, positions: list[int]) -> Iterator[list[Any]]:
        """The arrays at these positions, which ascend."""
        raise NotImplementedError

    def form(self) -> dict[str, Any]:
        return {"format": self.title.lower(), "compression": self._compression}

    def doubt(self) -> str | None:
        zone = next(filter(None, (unknown_zone(self._schema.types[position]) for position in self._used)), None)
        return zone and f"{self.name} has the unknown zone {shown(zone)}, so its clock is UTC or that of --timezone."

    def read(self, used: list[int], whole: bool) -> Generator[Rows]:
        self._used = used
        positions = list(range(len(self.names))) if whole else sorted(set(used))
        with self._opened() as file:
            yield from frames.numbered(self._frames(file, positions), positions)

    def _frames(self, file: BinaryIO, positions: list[int]) -> Iterator[pl.DataFrame]:
        """Of about the usual size, whatever that of the file's batches."""
        held: list[pl.DataFrame] = []
        rows = 0
        for arrays in self._batches(file, positions):
            for array in arrays:
                array.validate(full=True)
            held.append(pl.DataFrame({str(index): series_of(array) for index, array in enumerate(arrays)}))
            rows += held[-1].height
            if 2 * rows >= frames.BATCH_ROWS:
                yield from pl.concat(held).rechunk().iter_slices(frames.BATCH_ROWS)
                held, rows = [], 0
        if held:
            yield pl.concat(held).rechunk()

    @contextmanager
    def _opened(self) -> Iterator[BinaryIO]:
        with self._source.open() as file:
            try:
                yield file
            except MemoryError:
                raise TriclusterError(f"{self.name}: a part of it is too large for the memory, or damaged.") from None
            except (pa.ArrowException, pl.exceptions.PolarsError, OSError, ValueError, OverflowError) as failure:
                reason = str(failure).strip().partition("\n")[0][:200]
                lacking = isinstance(failure, NotImplementedError)
                problem = "has a feature that is not read" if lacking else "is truncated or damaged"
                raise TriclusterError(f"{self.name}: the {self.title} file {problem} ({reason}).") from None


class ParquetTable(_ArrowBacked):
    title = "Parquet"

    def _read_schema(self, file: BinaryIO) -> Any:
        return _parquet(file).schema_arrow

    def _batches(self, file: BinaryIO, positions: list[int]) -> Iterator[list[Any]]:
        parquet = _parquet(file, read_dictionary=_repetitive_texts(_parquet(file)))
        names = [self.names[position] for position in positions]
        by_name = len(set(self.names)) == len(self.names)
        leaves = [leaf for leaf, path in enumerate(parquet.column_paths) if path[0] in names] if by_name else None
        batches = parquet.iter_batches(frames.BATCH_ROWS, range(parquet.num_row_groups), leaves, use_threads=False)
        rows = 0
        with ThreadPoolExecutor(1) as pool:  # decodes one batch while the caller works on the one before
            coming = pool.submit(next, batches, None)
            while (batch := coming.result()) is not None:
                coming = pool.submit(next, batches, None)
                rows += batch.num_rows
                yield [batch.column(key) for key in (names if by_name else positions)]
        if rows != (listed := parquet.metadata.num_rows):
            raise ValueError(f"it has {rows:,} rows and lists {listed:,}")


class IpcTable(_ArrowBacked):
    """The file format, also called Feather, or the stream format."""

    title = "Arrow"

    def __init__(self, source: Input, compression: str | None, streams: bool) -> None:
        self._reader = pa.ipc.open_stream if streams else pa.ipc.open_file
        super().__init__(source, compression, streams)

    def _read_schema(self, file: BinaryIO) -> Any:
        return self._reader(file).schema

    def _batches(self, file: BinaryIO, positions: list[int]) -> Iterator[list[Any]]:
        reader = self._reader(file, options=pa.ipc.IpcReadOptions(included_fields=positions, use_threads=False))
        is_stream = isinstance(reader, pa.RecordBatchReader)
        for batch in reader if is_stream else map(reader.get_batch, range(reader.num_record_batches)):
            batch.validate()
            yield batch.columns


class _WideParquetTable(ParquetTable):
    """Has the 128-bit integers that only polars writes and reads."""

    def _read_schema(self, file: BinaryIO) -> Any:
        return pa.schema([(name, pa.null()) for name in pl.scan_parquet(file).collect_schema()])

    def _frames(self, file: BinaryIO, positions: list[int]) -> Iterator[pl.DataFrame]:
        return pl.scan_parquet(file).select(pl.nth(positions)).collect_batches(chunk_size=frames.BATCH_ROWS)


def parquet_table(source: Input, compression: str | None) -> Table:
    try:
        return ParquetTable(source, compression)
    except TriclusterError as refusal:
        if "Integers with more than 64 bits" not in str(refusal):
            raise
    return _WideParquetTable(source, compression)


def _parquet(file: BinaryIO, **options: Any) -> Any:
    reader = ParquetReader()
    # In nanoseconds, Spark's far dates would wrap. With a buffer, a huge row group is not read whole.
    reader.open(
        file,
        coerce_int96_timestamp_unit="us",
        buffer_size=1 << 20,
        pre_buffer=False,
        page_checksum_verification=True,
        **options,
    )
    return reader


def _repetitive_texts(parquet: Any) -> list[str]:
    """The columns that take so little room that they must be dictionaries, and are much faster to read as such."""
    if not parquet.metadata.num_row_groups:
        return []
    group = parquet.metadata.row_group(0)
    names = set(parquet.schema_arrow.names)
    return [
        column.path_in_schema
        for column in map(group.column, range(group.num_columns))
        if column.physical_type == "BYTE_ARRAY"
        and column.path_in_schema in names
        and column.total_uncompressed_size < 4 * column.num_values
    ]
