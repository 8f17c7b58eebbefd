"""Time zones, by the rules of the `tzdata` package. Those built into polars, or of the system, may be years old."""

from __future__ import annotations

import functools
import re
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.table import Integers, shown
from tricluster_cli.reading.times.form import DAY, EARLIEST, LATEST
from tricluster_cli.reading.times.layouts import offset_seconds

if TYPE_CHECKING:
    from zoneinfo import ZoneInfo

_FIXED = re.compile(r"(?:UTC|GMT)?[+-](?:[01][0-9]|2[0-3])(?::?[0-5][0-9])?|Z|utc|UTC")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SECOND = 10**6


@functools.lru_cache(maxsize=64)
def zone_named(name: str) -> Zone:
    return Zone(name)


class Zone:
    """A named zone or a fixed offset. All times are in microseconds."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._rules = None if _FIXED.fullmatch(name) else _rules_of(name)
        self._days: dict[int, tuple[int, int, int]] = {}

    @functools.cached_property
    def in_polars(self) -> str:
        """The zone of a column of these times. polars has none for an offset such as +05:30, or for a new name."""
        try:
            pl.Series([0]).cast(pl.Datetime("us", "UTC")).dt.convert_time_zone(self.name if self._rules else "UTC")
        except pl.exceptions.PolarsError:
            return "UTC"
        return self.name if self._rules else "UTC"

    def offsets(self, instants: Integers) -> Integers:
        if self._rules is None or not len(instants):
            return np.full(len(instants), offset_seconds(self.name) * _SECOND, np.int64)
        days = np.clip(instants, EARLIEST + 2 * DAY, LATEST - 2 * DAY) // DAY
        first = int(days.min())
        days -= first
        tally = np.bincount(days)
        present = np.flatnonzero(tally)
        tally[present] = np.arange(len(present))
        before, change, after = np.array([self._day(first + day) for day in present.tolist()]).T
        rows = tally[days]
        offsets: Integers = np.where(instants < change[rows], before[rows], after[rows])
        return offsets

    def _day(self, day: int) -> tuple[int, int, int]:
        """The offset as a day of UTC starts, the instant at which it changes, and the offset from then on."""
        if day not in self._days:
            low, high = day * DAY // _SECOND, (day + 1) * DAY // _SECOND
            before, after = self._offset_at(low), self._offset_at(high)
            while before != after and high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if self._offset_at(middle) == before else (low, middle)
            self._days[day] = before, high * _SECOND, after
        return self._days[day]

    def _offset_at(self, second: int) -> int:
        offset = (_EPOCH + timedelta(seconds=second)).astimezone(self._rules).utcoffset()
        return (offset or timedelta()) // timedelta(microseconds=1)

    def wall(self, instants: Integers) -> Integers:
        return instants + self.offsets(instants)

    def instants(self, wall: Integers) -> Integers:
        """A repeated hour counts as its first pass, and a skipped one keeps the offset of the day before."""
        early, late = self.offsets(wall - DAY), self.offsets(wall + DAY)
        near = np.flatnonzero(early != late)
        fits_early, fits_late = (self.offsets(wall[near] - one[near]) == one[near] for one in (early, late))
        changed = near[fits_late & ~fits_early]
        early[changed] = late[changed]
        return wall - early

    def clock_readings(self, times: pl.Series) -> pl.Series:
        """A column of instants, as this zone's clocks show them."""
        unit = getattr(times.dtype, "time_unit", "us")
        offsets = pl.Series(self.offsets(times.dt.epoch("us").fill_null(0).to_numpy())).cast(pl.Duration("us"))
        return times.dt.convert_time_zone("UTC").dt.replace_time_zone(None) + offsets.dt.cast_time_unit(unit)  # type: ignore[arg-type]


def _rules_of(name: str) -> ZoneInfo:
    from importlib.resources import files
    from zoneinfo import ZoneInfo

    try:
        if not re.fullmatch(r"[A-Za-z][\w+-]*(?:/[\w+-]+)*", name, re.ASCII):
            raise ValueError(name)
        with files("tzdata").joinpath(f"zoneinfo/{name}").open("rb") as file:
            return ZoneInfo.from_file(file, name)
    except (OSError, ValueError):
        raise TriclusterError(f"--timezone {shown(name)} is not a zone such as Europe/Oslo or +05:30.") from None
