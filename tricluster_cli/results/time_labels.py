"""Times and intervals as people read them: `07:15 to 09:40`, `Fri 18:00 to Mon 06:30`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import polars as pl

from tricluster_cli.reading.times.zones import zone_named
from tricluster_cli.results.time_coding import TICKS_PER_SECOND, offset_texts

MEASURE_UNITS = ("number", "seconds", "datetime", "date", "clock", "cycle")
# 2024 is a leap year that begins on a Monday: the origin of both the week and the year.
_CYCLE_ORIGIN_SECONDS = 1_704_067_200
_DIGITS = 7
_SHORT_SPAN_SECONDS = 60
_CYCLE_DAYS = {"week": "%a", "year": "%d %b"}
_CLOCKS = ("%H:%M", "%H:%M:%S", "%H:%M:%S%.3f", "%H:%M:%S%.6f", "%H:%M:%S%.9f")


def clock_zone(summary: Mapping[str, Any]) -> str | None:
    """The zone whose clock a result's times are shown in: that of --timezone, or of the log's column, or UTC."""
    read = summary.get("reading", {}).get("time", {})
    has_clock = summary["time"].get("zone") or (summary["cycle"] and (read.get("unit") or not read.get("whole")))
    zone = read.get("timezone") or read.get("zone") or summary["time"].get("zone") or (read.get("unit") and "UTC")
    return str(zone) if has_clock and zone else None


def zone_note(summary: Mapping[str, Any]) -> str:
    """To follow a title or a span of times."""
    return f" ({zone})" if (zone := clock_zone(summary)) else ""


def wall_clock(times: pl.Series, zone: str | None) -> pl.Series:
    """Instants as the clocks of `zone`, or else of their own, show them. Other times stay as they are."""
    own = getattr(times.dtype, "time_zone", None)
    return zone_named(zone or own).clock_readings(times) if own else times


def time_labels(times: pl.Series, cycle: str | None, zone: str | None = None) -> list[str]:
    """Shows seconds if there are any, and fractions only where different times would otherwise look alike."""
    if not times.dtype.is_temporal():
        return _number_labels(times.to_list())
    if times.dtype == pl.Date:
        return times.dt.to_string("%Y-%m-%d").to_list()
    day = "" if times.dtype == pl.Time else _CYCLE_DAYS.get(cycle or "", "%Y-%m-%d")
    if isinstance(times.dtype, pl.Duration):
        origin = pl.Series([_CYCLE_ORIGIN_SECONDS * 1000]).cast(pl.Datetime("ms"))
        times = origin.dt.cast_time_unit(times.dtype.time_unit) + times

    instants, times = times, wall_clock(times, zone)
    nanoseconds = (times.dt.time() if day else times).to_physical()
    if day and (nanoseconds == 0).all():
        return times.dt.to_string(day).to_list()
    clocks = _CLOCKS if (nanoseconds % (60 * 10**9) == 0).all() else _CLOCKS[1:]
    for clock in clocks:
        labels = times.dt.to_string(f"{day} {clock}".strip())
        if labels.n_unique() == instants.n_unique():
            return labels.to_list()
    # Only the hour that repeats when clocks go back can get here.
    return (times.dt.to_string(f"{day} {clocks[0]} ") + offset_texts(instants, times)).to_list()


def span_labels(spans: pl.DataFrame, summary: Mapping[str, Any]) -> list[str]:
    """Of each `start`, then of each `end`. One span may end in the second in which the next starts, with no fraction.

    Only a short span needs fractions, and the times that share a second with its ends.
    """
    times, clock = pl.concat([spans["start"], spans["end"]]), (summary["cycle"], clock_zone(summary))
    labels = time_labels(times, *clock)
    if not times.dtype.is_temporal() or times.dtype == pl.Date:
        return labels
    ticks = TICKS_PER_SECOND[getattr(times.dtype, "time_unit", "ns")]
    seconds = times.to_physical() // ticks
    if seconds.n_unique() == times.n_unique():
        return labels
    pairs = list(zip(seconds[: spans.height], seconds[spans.height :], strict=True))
    crowded = {second for pair in pairs if abs(pair[1] - pair[0]) < _SHORT_SPAN_SECONDS for second in pair}
    whole = time_labels((seconds * ticks).cast(times.dtype), *clock)
    return [(labels if second in crowded else whole)[at] for at, second in enumerate(seconds)]


def measure_labels(numbers: pl.Series, axis: dict[str, Any], cycle: str | None) -> list[str]:
    """The values of a measure, which `axis` describes as the summary does."""
    if axis["unit"] == "seconds":
        return [_length_label(seconds) for seconds in numbers]
    return time_labels(
        measure_values(numbers, axis, cycle), cycle if axis["unit"] == "cycle" else None, axis.get("zone")
    )


def measure_values(numbers: pl.Series, axis: dict[str, Any], cycle: str | None) -> pl.Series:
    """A measure of times as times; any other as it is."""
    if axis["unit"] in ("number", "seconds"):
        return numbers
    microseconds = (numbers * 1e6).round().cast(pl.Int64)
    if axis["unit"] == "clock" or (axis["unit"], cycle) == ("cycle", "day"):
        return (microseconds * 1000).cast(pl.Time)
    if axis["unit"] == "cycle":
        return microseconds.cast(pl.Duration("us"))
    times = microseconds.cast(pl.Datetime("us", axis.get("zone") and "UTC"))
    return times.dt.date() if axis["unit"] == "date" else times


def _length_label(seconds: float) -> str:
    minutes, rest = divmod(round(abs(seconds), 6), 60)
    parts = (minutes // 1440, "d"), (minutes // 60 % 24, "h"), (minutes % 60, "min"), (round(rest, 6), "s")
    text = " ".join(f"{number:.10g} {unit}" for number, unit in parts if number) or "0 s"
    return f"minus {text}" if seconds < 0 else text


def _number_labels(numbers: list[float]) -> list[str]:
    """Whole parts in full, and enough decimals for seven digits and to keep different numbers apart."""
    largest = max(map(abs, numbers), default=0) or 1
    decimals = max(0, _DIGITS - 1 - math.floor(math.log10(largest)))
    while len({round(number, decimals) for number in numbers}) < len(set(numbers)):
        decimals += 1
    return [repr(round(number, decimals)).removesuffix(".0") for number in numbers]
