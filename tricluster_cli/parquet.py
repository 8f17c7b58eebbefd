"""Writes Parquet that pandas can read too."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterable
from typing import BinaryIO

import polars as pl


def write_parquet(batches: Iterable[pl.DataFrame], stream: BinaryIO, compression: str = "zstd") -> int:
    """Returns the number of rows."""
    from pyarrow.parquet import ParquetWriter

    rows, writer = 0, None
    with contextlib.ExitStack() as stack:
        for batch in batches:
            table = batch.to_arrow()
            if writer is None:
                schema = table.schema.with_metadata(hint) if (hint := _hint_for_pandas(batch)) else table.schema
                writer = stack.enter_context(ParquetWriter(stream, schema, compression=compression))
            writer.write_table(table)
            rows += batch.height
    return rows


def has_nanosecond_clocks(table: pl.DataFrame) -> bool:
    return any((column.to_physical() % 1000 != 0).any() for column in table if column.dtype == pl.Time)


def _hint_for_pandas(table: pl.DataFrame) -> dict[str, str] | None:
    """pandas would make Python's times of day, and fail at a nanosecond. This has it keep Arrow's type instead."""
    kind = {"pandas_type": "time", "numpy_type": "time64[ns][pyarrow]", "metadata": None}
    columns = [{"name": name, "field_name": name, **kind} for name, dtype in table.schema.items() if dtype == pl.Time]
    return {"pandas": json.dumps({"index_columns": [], "columns": columns})} if columns else None
