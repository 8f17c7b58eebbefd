"""A result's tables as CSV that a spreadsheet opens as it is."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator
from typing import Any

import polars as pl

from tricluster_cli.publishing.ownership import EXPORT_MARK, TABLES
from tricluster_cli.results import schema
from tricluster_cli.results.data import ResultData
from tricluster_cli.results.time_coding import encode_times
from tricluster_cli.results.time_labels import clock_zone, interval_labels
from tricluster_cli.spreadsheet import for_spreadsheet


def csv_files(result: ResultData) -> dict[str, bytes]:
    tables = {name: getattr(result, name) for name in TABLES}
    for name in schema.VERTEX_TABLES:
        tables[name] = tables[name].sort("cluster", "typicality", descending=[False, True], maintain_order=True)
    tables["intervals"] = result.intervals.with_columns(
        *(_readable(result.intervals[column], clock_zone(result.summary)) for column in ("start", "end")),
        label=pl.Series(interval_labels(result)),
    )
    tables["summary"] = pl.DataFrame(list(_entries(result.summary)), schema=["key", "value"], orient="row")
    mark = b"`tricluster export` wrote the CSV tables here, and replaces them when it is run again.\n"
    return {f"{name}.csv": _encode(table) for name, table in tables.items()} | {EXPORT_MARK: mark}


def _readable(times: pl.Series, zone: str | None = None) -> pl.Series:
    """A spreadsheet takes `2024-05-01 08:00:00` for a date, and the same with a T for text."""
    text = encode_times(times, zone)
    return text.str.replace("T", " ") if times.dtype == pl.Datetime else text


def _entries(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if key in ("checksums", "format"):  # they describe the folder, not the model
            continue
        if isinstance(value, dict):
            yield from _entries(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _encode(table: pl.DataFrame) -> bytes:
    guarded = [for_spreadsheet(column) for column in table if column.dtype == pl.String]
    buffer = io.BytesIO()
    # Without the byte-order mark, Excel garbles accents.
    table.with_columns(guarded).write_csv(buffer, include_bom=True, line_terminator="\r\n", quote_style="non_numeric")
    return buffer.getvalue()
