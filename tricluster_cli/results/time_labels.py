"""Times and intervals as people read them: `07:15 to 09:40`, `Fri 18:00 to Mon 06:30`."""

from __future__ import annotations

import math

import polars as pl

from tricluster_cli.results.data import ResultData

# 2024 is a leap year that begins on a Monday: the origin of both the week and the year.
_CYCLE_ORIGIN_SECONDS = 1_704_067_200
_DIGITS = 7
_CYCLE_DAYS = {"week": "%a", "year": "%d %b"}
_CLOCKS = ("%H:%M", "%H:%M:%S", "%H:%M:%S%.3f", "%H:%M:%S%.6f", "%H:%M:%S%.9f")


def interval_labels(result: ResultData) -> list[str]:
    """One label for each interval, from its first time to its last. One that wraps ends before it starts."""
    count = result.intervals.height
    labels = time_labels(pl.concat([result.intervals["start"], result.intervals["end"]]), result.summary["cycle"])
    return [
        start if start == end else f"{start} to {end}"
        for start, end in zip(labels[:count], labels[count:], strict=True)
    ]


def time_labels(times: pl.Series, cycle: str | None) -> list[str]:
    """Shows seconds if there are any, and fractions only where different times would otherwise look alike."""
    if not times.dtype.is_temporal():
        return _number_labels(times.to_list())
    if times.dtype == pl.Date:
        return times.dt.to_string("%Y-%m-%d").to_list()
    day = "" if times.dtype == pl.Time else _CYCLE_DAYS.get(cycle or "", "%Y-%m-%d")
    if isinstance(times.dtype, pl.Duration):
        origin = pl.Series([_CYCLE_ORIGIN_SECONDS * 1000]).cast(pl.Datetime("ms"))
        times = origin.dt.cast_time_unit(times.dtype.time_unit) + times

    nanoseconds = (times.dt.time() if day else times).to_physical()
    if day and (nanoseconds == 0).all():
        return times.dt.to_string(day).to_list()
    clocks = _CLOCKS if (nanoseconds % (60 * 10**9) == 0).all() else _CLOCKS[1:]
    for clock in clocks:
        labels = times.dt.to_string(f"{day} {clock}".strip())
        if labels.n_unique() == times.n_unique():
            return labels.to_list()
    # Only the hour that repeats when clocks go back can get here.
    return times.dt.to_string(f"{day} {clocks[0]} %:z").to_list()


def _number_labels(numbers: list[float]) -> list[str]:
    """Whole parts in full, and enough decimals for seven digits and to keep different numbers apart."""
    largest = max(map(abs, numbers), default=0) or 1
    decimals = max(0, _DIGITS - 1 - math.floor(math.log10(largest)))
    while len({round(number, decimals) for number in numbers}) < len(set(numbers)):
        decimals += 1
    return [repr(round(number, decimals)).removesuffix(".0") for number in numbers]
