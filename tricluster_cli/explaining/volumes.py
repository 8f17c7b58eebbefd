"""How busy each interval is. The model is about shares, so it says nothing of that."""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import polars as pl

from tricluster_cli.results import ResultData
from tricluster_cli.results.time_coding import TICKS_PER_SECOND

_SECOND = 10**9
_DAY = 86_400 * _SECOND
_UNITS = {"day": _DAY, "hour": 3600 * _SECOND, "minute": 60 * _SECOND, "second": _SECOND}
_CYCLES = {"day": _DAY, "week": 7 * _DAY, "year": 366 * _DAY}
_FEWEST_UNITS = 10  # in the whole time
_FEWEST_PLAIN_UNITS = 100


class Volumes(NamedTuple):
    unit: str  # `hour`, or for plain numbers a length such as `1,000`
    rates: list[float | None]  # edges per unit, of all the cycles together; None for an interval with no length


def distances(times: pl.Series, cycle: str | None) -> list[float]:
    """From each time to the next, which in a cycle may lie round its end."""
    period = _CYCLES.get(cycle or "", 0)
    return [later - earlier + period * (later < earlier) for earlier, later in itertools.pairwise(_numbers(times))]


def volumes(result: ResultData) -> Volumes:
    """An interval lasts from its first time to its last, plus one step of the log's clock: 08:00 to 08:59 is an hour.

    The gap to the next interval is in neither, since it may be a night or years without a record.
    """
    starts, ends = (_numbers(result.intervals[column]) for column in ("start", "end"))
    period, kind = _CYCLES.get(result.summary["cycle"], 0), result.intervals["start"].dtype
    step = clock_step(result)
    lengths = [end - start + step + period * (end < start) for start, end in zip(starts, ends, strict=True)]
    whole = sum(lengths)
    size: float
    if kind.is_temporal():
        fitting = (name for name, size in _UNITS.items() if _FEWEST_UNITS * size <= whole or size <= step)
        size = _UNITS[unit := next(fitting, "second")]
    else:
        power = math.floor(math.log10(whole) - math.log10(_FEWEST_PLAIN_UNITS)) if 0 < whole < math.inf else 0
        power = power if kind.is_float() else max(power, 0)
        size, unit = 10.0**power, f"{10**power:,.{max(0, -power)}f}"
    edges = result.intervals["edges"]
    return Volumes(unit, [count * (size / each) if each else None for count, each in zip(edges, lengths, strict=True)])


def _numbers(times: pl.Series) -> list[float]:
    """In nanoseconds, if they are not plain."""
    tick = _DAY if times.dtype == pl.Date else _SECOND // TICKS_PER_SECOND[getattr(times.dtype, "time_unit", "ns")]
    return [time * tick for time in times.to_physical()]


def clock_step(result: ResultData) -> int:
    """What all the intervals' ends are whole in. The two ends of a single interval cannot tell."""
    times = pl.concat([result.intervals["start"], result.intervals["end"]])
    if (kind := times.dtype).is_float():
        return 0
    first, *others = _numbers(times)
    if len(others) > 1:
        return math.gcd(*(int(time - first) for time in others), _CYCLES.get(result.summary["cycle"], 0))
    return _DAY if kind == pl.Date else int(kind.is_integer())
