"""Finds the interval of a time: the one that holds it, or else the nearest."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.edge_log import CYCLE_DAYS
from tricluster_cli.errors import TriclusterError
from tricluster_cli.model.arrays import Flags, Labels
from tricluster_cli.reading.times.zones import zone_named

_DAY = 86_400 * 10**9
_NANOSECONDS = {"ms": 10**6, "us": 10**3, "ns": 1}


class Intervals:
    def __init__(self, table: pl.DataFrame, cycle: str | None, timezone: str | None = None) -> None:
        """Instants meet dates and bare clock readings only in a `timezone` that the user names."""
        self._start, self._end, self._timezone = table["start"], table["end"], timezone
        self._period = CYCLE_DAYS[cycle] * _DAY if cycle else None

    def of(self, times: pl.Series) -> Labels:
        """Halfway between two intervals, a time goes to the earlier."""
        start, end, at, tick = self._in_ticks(times)
        if self._period is not None:
            # Cut the ring where interval 0 starts. It then comes once more, after the last interval.
            period = self._period // tick
            start, end, at = ((values - start[0]) % period for values in (start, end, at))
            start, end = np.append(start, period), np.append(end, period)
        before = np.maximum(np.searchsorted(start, at, side="right") - 1, 0)
        after = np.minimum(before + 1, len(start) - 1)
        past, ahead = at - end[before], start[after] - at
        if at.dtype == np.int64:  # the distance between two 64-bit times may need all 64 bits
            past, ahead = past.view(np.uint64), ahead.view(np.uint64)
        nearest = np.where((at > end[before]) & (ahead < past), after, before)
        labels: Labels = (nearest % len(self._start)).astype(np.int32)
        return labels

    def beyond(self, times: pl.Series) -> tuple[Flags, Flags]:
        """Which times are before the first interval, and which after the last. A cycle has no such times."""
        if self._period is not None:
            return np.zeros(len(times), bool), np.zeros(len(times), bool)
        start, end, at, _ = self._in_ticks(times)
        return at < start[0], at > end[-1]

    def _in_ticks(self, times: pl.Series) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], int]:
        """The starts, the ends and the times in one unit, and that unit."""
        times = self._comparable(times)
        tick = min(_tick(times.dtype), _tick(self._start.dtype))
        real = times.dtype.is_float() or self._start.dtype.is_float()
        return _ticks(self._start, tick, real), _ticks(self._end, tick, real), _ticks(times, tick, real), tick

    def _comparable(self, times: pl.Series) -> pl.Series:
        model, log = self._start.dtype, times.dtype
        if _kind(model) != _kind(log):
            raise TriclusterError(
                f"The model's times are {_kind(model)}, and this log's are {_kind(log)}. Check --time and "
                "--time-format, and give --resolution only if the model had one."
            )
        model_zone, log_zone = (getattr(dtype, "time_zone", None) for dtype in (model, log))
        if log_zone and not model_zone:
            if not self._timezone:
                raise TriclusterError("This log's times have an offset and the model's have none. Give --timezone.")
            times = zone_named(self._timezone).clock_readings(times)
        elif model_zone and log == pl.Date:
            midnights = times.cast(pl.Datetime("us")).to_physical().to_numpy()
            times = pl.Series(zone_named(self._timezone or model_zone).instants(midnights)).cast(pl.Datetime("us"))
        elif model_zone and not log_zone:
            raise TriclusterError("The model's times have an offset and this log's have none. Give --timezone.")
        return times.dt.date() if model == pl.Date else times


def _kind(dtype: pl.DataType) -> str:
    if dtype.is_numeric():
        return "plain numbers"
    return "times of day" if dtype == pl.Time else "positions in a cycle" if dtype == pl.Duration else "dates"


def _tick(dtype: pl.DataType) -> int:
    """In nanoseconds; 1 for plain numbers."""
    return _DAY if dtype == pl.Date else _NANOSECONDS[getattr(dtype, "time_unit", "ns")]


def _ticks(series: pl.Series, tick: int, real: bool) -> NDArray[Any]:
    if real:
        return series.cast(pl.Float64).to_numpy()
    values = series.to_physical().cast(pl.Int64).to_numpy()
    factor = _tick(series.dtype) // tick
    return values if factor == 1 else np.clip(values, -(2**63 // factor) + 1, 2**63 // factor - 1) * factor
