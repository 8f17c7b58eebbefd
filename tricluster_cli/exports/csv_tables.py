"""A result's tables as CSV that a spreadsheet opens as it is."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator
from typing import Any

import polars as pl

from tricluster_cli.publishing.ownership import EXPORT_MARK, TREE_EXPORT_MARK
from tricluster_cli.results import interval_labels, schema
from tricluster_cli.results.data import ResultData
from tricluster_cli.results.time_coding import encode_times
from tricluster_cli.results.time_labels import clock_zone
from tricluster_cli.spreadsheet import for_spreadsheet


def csv_files(result: ResultData) -> dict[str, bytes]:
    tables = result.tables
    for name in schema.VERTEX_TABLES:
        tables[name] = tables[name].sort("cluster", "typicality", descending=[False, True], maintain_order=True)
    tables["intervals"] = result.intervals.with_columns(label=pl.Series(interval_labels(result)))
    tables["summary"] = pl.DataFrame(list(_entries(result.summary)), schema=["key", "value"], orient="row")
    mark = b"`tricluster export` wrote the CSV tables here, and replaces them when it is run again.\n"
    marks = [EXPORT_MARK, TREE_EXPORT_MARK] if "changes" in tables else [EXPORT_MARK]
    return {
        f"{name}.csv": _encode(table, clock_zone(result.summary)) for name, table in tables.items()
    } | dict.fromkeys(marks, mark)


def _readable(column: pl.Series, zone: str | None) -> pl.Series:
    """A spreadsheet takes `2024-05-01 08:00:00` for a date, and the same with a T for text. A list becomes JSON."""
    if isinstance(column.dtype, pl.List):
        lists = [None if items is None else json.dumps(items, ensure_ascii=False) for items in column.to_list()]
        return pl.Series(column.name, lists, pl.String)
    text = encode_times(column, zone)
    return text.str.replace("T", " ") if column.dtype == pl.Datetime else text


def _entries(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if key in ("checksums", "format"):  # they describe the folder, not the model
            continue
        if isinstance(value, dict):
            yield from _entries(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _encode(table: pl.DataFrame, zone: str | None) -> bytes:
    table = pl.DataFrame([_readable(column, zone) for column in table])
    guarded = [for_spreadsheet(column) for column in table if column.dtype == pl.String]
    buffer = io.BytesIO()
    # Without the byte-order mark, Excel garbles accents.
    table.with_columns(guarded).write_csv(buffer, include_bom=True, line_terminator="\r\n", quote_style="non_numeric")
    return buffer.getvalue()
