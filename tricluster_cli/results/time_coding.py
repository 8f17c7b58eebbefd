"""Times as JSON values and back, exactly: numbers as they are, everything else in ISO 8601."""

from __future__ import annotations

import re
from typing import Any

import polars as pl

from tricluster_cli.reading.times.zones import zone_named

TICKS_PER_SECOND = {"ms": 10**3, "us": 10**6, "ns": 10**9}
_PLAIN_TYPES: dict[str, pl.DataType] = {
    "date": pl.Date(),
    "time": pl.Time(),
    "integer": pl.Int64(),
    "float": pl.Float64(),
}
_DATETIME = "%Y-%m-%dT%H:%M:%S%.f"
_DURATION = re.compile(r"P(\d+)DT(\d+)H(\d+)M(\d+)(?:\.(\d{1,9}))?S")


def describe_times(times: pl.Series, zone: str | None = None) -> dict[str, Any]:
    """The summary's `time`: the type of these sorted times, and the first and last of them, in `zone`."""
    kind = times.dtype
    description: dict[str, Any]
    if isinstance(kind, pl.Datetime):
        description = {"type": "datetime", "unit": kind.time_unit, "zone": kind.time_zone}
    elif isinstance(kind, pl.Duration):
        description = {"type": "duration", "unit": kind.time_unit}
    else:
        description = {"type": next(name for name, plain in _PLAIN_TYPES.items() if plain == kind)}
    first, last = encode_times(times.gather([0, len(times) - 1]), zone)
    return description | {"first": first, "last": last}


def time_type(description: dict[str, Any]) -> pl.DataType:
    if description["type"] == "datetime":
        return pl.Datetime(description["unit"], description["zone"])
    if description["type"] == "duration":
        return pl.Duration(description["unit"])
    return _PLAIN_TYPES[description["type"]]


def time_span(description: dict[str, Any]) -> pl.Series:
    """The first and the last time of the log."""
    kind, span = time_type(description), [description["first"], description["last"]]
    # JSON has one kind of number, so a tool such as jq may rewrite 0.0 as 0.
    return decode_times(pl.Series([float(time) for time in span] if kind.is_float() else span), kind)


def offset_texts(instants: pl.Series, wall: pl.Series) -> pl.Series:
    """Such as +05:30, from instants and what a clock shows at them."""
    minutes = (wall.dt.epoch("ms") - instants.dt.epoch("ms")) // 60_000
    texts = {
        one: f"{'-' if one < 0 else '+'}{abs(one) // 60:02}:{abs(one) % 60:02}" for one in minutes.drop_nulls().unique()
    }
    return minutes.replace_strict(texts, default=None, return_dtype=pl.String)


def encode_times(times: pl.Series, zone: str | None = None) -> pl.Series:
    kind = times.dtype
    if isinstance(kind, pl.Datetime) and kind.time_zone:
        wall = zone_named(zone or kind.time_zone).clock_readings(times)
        local = wall.dt.to_string(_DATETIME) + offset_texts(times, wall)
        if decode_times(local, kind).equals(times):
            return local
        # Before standard time, a zone's offset had seconds, which ISO 8601 cannot write.
        return times.dt.convert_time_zone("UTC").dt.to_string(f"{_DATETIME}%:z")
    if isinstance(kind, pl.Duration):
        per_second = TICKS_PER_SECOND[kind.time_unit]
        return pl.Series(times.name, [_duration_text(ticks, per_second) for ticks in times.to_physical()], pl.String)
    return times.dt.to_string(_pattern(kind)) if kind.is_temporal() else times


def decode_times(values: pl.Series, kind: pl.DataType) -> pl.Series:
    if isinstance(kind, pl.Datetime) and kind.time_zone:
        instants = values.str.to_datetime(f"{_DATETIME}%:z", time_unit=kind.time_unit)
        return instants.dt.convert_time_zone(kind.time_zone)
    if isinstance(kind, pl.Duration):
        per_second = TICKS_PER_SECOND[kind.time_unit]
        return pl.Series(values.name, [_duration_ticks(text, per_second) for text in values], pl.Int64).cast(kind)
    if isinstance(kind, pl.Datetime | pl.Date | pl.Time):
        return values.str.strptime(kind, _pattern(kind))
    return values.cast(kind)


def _pattern(kind: pl.DataType) -> str:
    return "%Y-%m-%d" if kind == pl.Date else "%H:%M:%S%.f" if kind == pl.Time else _DATETIME


def _duration_text(ticks: int | None, per_second: int) -> str | None:
    if ticks is None:
        return None
    seconds, rest = divmod(ticks, per_second)
    fraction = f".{rest * 10**9 // per_second:09d}".rstrip("0") if rest else ""
    return f"P{seconds // 86400}DT{seconds // 3600 % 24}H{seconds // 60 % 60}M{seconds % 60}{fraction}S"


def _duration_ticks(text: str | None, per_second: int) -> int | None:
    if text is None:
        return None
    match = _DURATION.fullmatch(text)
    if not match:
        raise ValueError(f"{text!r} is not a duration")
    days, hours, minutes, seconds = map(int, match.groups()[:4])
    nanoseconds = int((match[5] or "").ljust(9, "0"))
    return (((days * 24 + hours) * 60 + minutes) * 60 + seconds) * per_second + nanoseconds * per_second // 10**9
