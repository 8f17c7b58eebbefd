"""Where a result's intervals lie on the page's time axis."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.edge_log import CYCLE_DAYS
from tricluster_cli.explaining.volumes import clock_step
from tricluster_cli.results import ResultData
from tricluster_cli.results.time_labels import clock_zone, span_labels, wall_clock

_DAY = 86_400_000  # the axis counts in milliseconds
# 1 January 2024, the Monday of a leap year, from which every cycle is drawn.
_CYCLE_ORIGIN = 19_723 * _DAY
_SHORTEST_CALENDAR_SPAN = 1000


def time_axis(result: ResultData) -> dict[str, Any]:
    """The axis runs `from` one place `to` another. If it is a `calendar`, they are Unix milliseconds.

    `clock` is the cycle whose ticks suit it, and `unit` is its title.
    An interval lasts from its `begins` to its `ends`, which unlike the axis never go back with the clocks.
    """
    count, cycle = result.intervals.height, result.summary["cycle"]
    times = pl.concat([result.intervals["start"], result.intervals["end"]])
    zone = clock_zone(result.summary)
    labels, places = span_labels(result.intervals, result.summary), _places(wall_clock(times, zone)).to_numpy()
    # The wall clock goes back once a year, but intervals must stay in order.
    starts = np.maximum.accumulate(places[:count])
    calendar, unit = times.dtype.is_temporal(), f"{zone} time" if zone else ""
    elapsed, step = _places(times).to_numpy(), clock_step(result) / (1e6 if calendar else 1)
    if cycle:
        first, last = float(_CYCLE_ORIGIN), float(_CYCLE_ORIGIN + CYCLE_DAYS[cycle] * _DAY)
    else:
        # Each interval is drawn up to the next one's start. The last gets a little room, or an instant would have none.
        first, last = float(starts[0]), float(max(places[-1], starts[-1]))
        gaps = starts[1:] - places[count:-1]
        last += max(step, float(gaps[gaps > 0].min(initial=(last - first) / 50)))
        if last == first:
            last += _DAY if calendar else max(1, abs(first) / 1000)
        if calendar and last - first < _SHORTEST_CALENDAR_SPAN:
            starts, first, last = starts - first, 0, last - first
            calendar, unit = False, f"milliseconds after {labels[0]}"
    return {
        "cycle": cycle,
        "calendar": calendar,
        "clock": cycle or ("day" if times.dtype == pl.Time and calendar else None),
        "unit": unit or ("" if calendar else "time"),
        "from": first,
        "to": last,
        "start": starts.tolist(),
        "begins": elapsed[:count].tolist(),
        "ends": (elapsed[count:] + step).tolist(),
        "startText": labels[:count],
        "endText": labels[count:],
    }


def _places(times: pl.Series) -> pl.Series:
    if not times.dtype.is_temporal():
        return times.cast(pl.Float64)
    if times.dtype == pl.Time:
        return _CYCLE_ORIGIN + times.to_physical() / 1e6
    if isinstance(times.dtype, pl.Duration):
        return _CYCLE_ORIGIN + times.dt.total_microseconds() / 1e3
    return times.dt.epoch("us") / 1e3
