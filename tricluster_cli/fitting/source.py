"""The log of a fit: read once, checked for bursts, and given as edges with or without joining them."""

from __future__ import annotations

import contextlib
import math
import time
from dataclasses import asdict, replace
from typing import Any

from tricluster_cli.bursts.gap import BurstCheck, check_bursts
from tricluster_cli.edge_log import EdgeLog
from tricluster_cli.reading.counting.counted_rows import CountedRows, Watch, count_rows
from tricluster_cli.reading.counting.edge_counter import Overflow
from tricluster_cli.reading.options import AUTO, MOST_AXES, SPARE_AXIS, ReadOptions, WithSpareAxis
from tricluster_cli.reading.stream import Inputs
from tricluster_cli.reading.times.real import RealTime
from tricluster_cli.results.advice import joining_is_advised

CHECK_SHARE = 0.25  # of the time to the deadline, that a check which only gives advice may take


class _OutOfTime(Exception):
    """The search needs the rest."""


def with_spare_axis(reading: ReadOptions) -> ReadOptions:
    return replace(reading, category=[*(reading.category or ()), SPARE_AXIS])


def _has_room_for_spare_axis(reading: ReadOptions) -> bool:
    return len(reading.axes) < MOST_AXES and all(name.casefold() != SPARE_AXIS for name, _ in reading.axes)


class LogSource:
    """`deadline` is in `time.monotonic`. A source that `has_overflowed` has its rows there, and gives no log.

    A source that is `undecided` keeps the real time of every row, and with `--cycle day` its weekday, so that it can
    give the log under other options too.
    """

    def __init__(
        self,
        inputs: Inputs,
        reading: ReadOptions,
        watch: Watch,
        deadline: float = math.inf,
        undecided: bool = False,
        overflow: Overflow | None = None,
        checked: bool = True,
    ) -> None:
        self.reading = reading
        sampled = checked and reading.weight is None and reading.bursts in (None, AUTO)
        joinable = reading.bursts is not None or (undecided and sampled)
        if undecided and reading.cycle == "day" and _has_room_for_spare_axis(reading):
            reading = WithSpareAxis(**asdict(with_spare_axis(reading)))
        self.counted = count_rows(inputs, reading, watch, sampled=sampled, joinable=joinable, overflow=overflow)
        self.has_overflowed = overflow is not None and not overflow.room
        counter, stream, reader_tick = self.counted
        self._has_spare_axis = len(stream.axes) > len(self.reading.axes)
        if not self.has_overflowed:
            self._rows = CountedRows(*self.counted)
        self._check: BurstCheck | None = None
        if counter.sampler and stream.rows_used:
            now = time.monotonic()
            end = math.inf if joinable else now + CHECK_SHARE * (deadline - now)

            def tick() -> None:
                if time.monotonic() > end:
                    raise _OutOfTime
                reader_tick()

            with contextlib.suppress(_OutOfTime):
                self._check = check_bursts(
                    counter.sampler.sample(), RealTime.of(stream.times.form), reading.undirected, tick
                )

    @property
    def advises_joining(self) -> bool:
        """Whether a fit of the log as it is would advise `--bursts auto`."""
        return self.reading.bursts is None and joining_is_advised(self._check and self._check._asdict())

    @property
    def days_with_spare_axis(self) -> int | None:
        """How many the log covers, if it can be had with the weekday as one more category."""
        return self._rows.days if self._has_spare_axis else None

    def edge_log(self, reading: ReadOptions | None = None, keep: bool = False) -> EdgeLog:
        """What a run with `reading` would read: the source's own, perhaps with `bursts="auto"` and the spare axis.

        The rows are given up to make the log, unless they are to `keep` for another.
        """
        reading = reading or self.reading
        found = self._check if reading.bursts == AUTO else None
        without = SPARE_AXIS if self._has_spare_axis and reading.axes == self.reading.axes else None
        log = self._rows.edge_log(found.gap if found else self._rows.named_gap, keep, without)
        return replace(log, provenance=log.provenance | self._checked())

    def provenance(self) -> dict[str, Any]:
        """What a log that has overflowed adds to that of its stream."""
        return {"bursts": None} | self._checked()

    def _checked(self) -> dict[str, Any]:
        return {"burst_check": self._check and self._check._asdict()}
