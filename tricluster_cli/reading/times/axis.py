"""Puts times on the log's axis: in a zone, rounded down, within a cycle. Each becomes an integer that sorts right."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import polars as pl

from tricluster_cli.reading.options import ReadOptions, nanoseconds_in
from tricluster_cli.reading.table import Integers, Mask
from tricluster_cli.reading.times.form import DAY, Stamps, TimeForm
from tricluster_cli.reading.times.numbers import float_keys
from tricluster_cli.reading.times.zones import zone_named

MONDAY = 4 * DAY  # 5 January 1970
LEAP_YEAR = 730 * DAY  # 1 January 1972
NANOSECOND_RANGE = 2**63 // 1000 - 2 * DAY  # in microseconds, with room for an offset
_HOUR = DAY // 24


class Moments(NamedTuple):
    """The times of a batch's rows. An entry means nothing where the row is not `readable`."""

    keys: Integers  # on the log's axis
    real: Integers  # keys too, but neither rounded nor folded
    readable: Mask
    wall: Integers  # what the clocks showed, in microseconds, unless the times are plain numbers


class TimeAxis:
    def __init__(self, options: ReadOptions) -> None:
        self.cycle = options.cycle
        self.step = None if options.resolution is None else nanoseconds_in(options.resolution)
        self.zone = None if options.timezone is None else zone_named(options.timezone)

    @property
    def keeps_nanoseconds(self) -> bool:
        return self.step is None or self.step % 1000 != 0

    @property
    def folds(self) -> bool:
        """Whether the keys may differ from the real times."""
        return bool(self.cycle or self.step)

    def moments(self, stamps: Stamps, form: TimeForm) -> Moments:
        clock = np.where(stamps.readable, stamps.micros, 0)
        zone = self.zone if self._has_instants(form) else None
        instants = clock - stamps.offset
        if zone is None:
            wall = clock if self.cycle else instants
        elif stamps.zoned.all():
            wall = zone.wall(instants)
        else:
            wall = np.where(stamps.zoned, zone.wall(instants), clock)
            instants = np.where(stamps.zoned, instants, zone.instants(clock))
        rounded, nanos = self._rounded(wall, stamps.nanos)
        if self.cycle:
            micros = self.position(rounded)
        elif zone and self.step and self.step > _HOUR * 1000:
            micros = zone.instants(rounded)
        else:  # short steps keep the two passes of a repeated hour apart
            micros = instants - (wall - rounded)
        keys = micros * 1000 + nanos if form.nanoseconds else micros
        if self.folds and form.nanoseconds:
            instants = np.clip(instants, -NANOSECOND_RANGE, NANOSECOND_RANGE) * 1000 + stamps.nanos
        return Moments(keys, instants if self.folds else keys, stamps.readable, wall if zone else clock)

    @staticmethod
    def _has_instants(form: TimeForm) -> bool:
        return form.family == "number" or (form.family == "date" and not form.whole)

    def _rounded(self, micros: Integers, nanos: Integers) -> tuple[Integers, Integers]:
        if self.step is None:
            return micros, nanos
        if self.step % 1000:
            return np.divmod((micros * 1000 + nanos) // self.step * self.step, 1000)
        step = self.step // 1000
        origin = MONDAY if step % (7 * DAY) == 0 else 0
        return (micros - origin) // step * step + origin, np.zeros_like(nanos)

    def position(self, micros: Integers) -> Integers:
        if self.cycle == "day":
            return micros % DAY
        if self.cycle == "week":
            return (micros - MONDAY) % (7 * DAY)
        dates = pl.Series(micros).cast(pl.Datetime("us")).dt
        day: Integers = dates.ordinal_day().to_numpy().astype(np.int64) - 1
        day += ~dates.is_leap_year().to_numpy() & (day >= 31 + 28)
        return day * DAY + micros % DAY

    def zone_name(self, form: TimeForm) -> str | None:
        """Of the real times, if they are instants."""
        if not self._has_instants(form):
            return None
        return self.zone.name if self.zone else form.zone or ("UTC" if form.zoned or form.unit else None)

    def values(self, keys: Integers, form: TimeForm) -> pl.Series:
        """The times that keys stand for."""
        if form.family == "number" and form.unit is None:
            return pl.Series("time", keys if form.whole else float_keys(keys).view(np.float64))
        ticks = pl.Series("time", keys)
        if self.cycle == "day" or form.family == "time":
            return (ticks if form.nanoseconds else ticks * 1000).cast(pl.Time)
        if self.cycle:
            return ticks.cast(pl.Duration("ns" if form.nanoseconds else "us"))
        if not self._has_instants(form):
            return (ticks // (DAY * 1000 if form.nanoseconds else DAY)).cast(pl.Date)
        name = self.zone_name(form)
        zone = name and zone_named(name).in_polars
        return ticks.cast(pl.Datetime("ns" if form.nanoseconds else "us", zone))
