"""Writes a drawn log batch by batch."""

from __future__ import annotations

from collections.abc import Iterable
from typing import BinaryIO

import polars as pl

from tricluster_cli.results.time_coding import encode_times


def write_csv(batches: Iterable[pl.DataFrame], stream: BinaryIO) -> int:
    """Returns the number of rows."""
    rows = 0
    for batch in batches:
        text = batch.with_columns(encode_times(column) for column in batch).write_csv(include_header=not rows)
        stream.write(text.encode())  # through Python, so that a closed pipe or a full disk keeps its errno
        rows += batch.height
    return rows
