"""Text to ticks by an exact pattern. No format is ever left for polars to infer."""

from __future__ import annotations

import polars as pl

from tricluster_cli.reading.table import Integers
from tricluster_cli.reading.times.layouts import Family


def micros_of(text: pl.Series, pattern: str, family: Family | None) -> pl.Series:
    """Null where the text does not fit."""
    if family == "time":
        return text.str.to_time(pattern, strict=False, cache=False).to_physical() // 1000
    return text.str.to_datetime(pattern, time_unit="us", strict=False, cache=False).to_physical()


def nanos_of(text: pl.Series) -> Integers:
    """What a fraction of a second holds past the microseconds."""
    digits = text.str.extract(r"[.,][0-9]{6}([0-9]{1,3})").str.pad_end(3, "0")
    return digits.cast(pl.Int64).fill_null(0).to_numpy()
