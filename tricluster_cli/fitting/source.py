"""The log of a fit: read once, checked for bursts, and given as edges with or without joining them."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from tricluster_cli.bursts.gap import BurstCheck, check_bursts
from tricluster_cli.edge_log import EdgeLog
from tricluster_cli.reading.counting.counted_rows import CountedRows, Watch, count_rows
from tricluster_cli.reading.counting.edge_counter import Overflow
from tricluster_cli.reading.counting.route_sample import Sample
from tricluster_cli.reading.options import AUTO, MOST_AXES, SPARE_AXIS, ReadOptions, WithSpareAxis
from tricluster_cli.reading.stream import Inputs
from tricluster_cli.reading.times.real import RealTime
from tricluster_cli.results.advice import joining_is_advised

CHECK_SHARE = 0.25  # of the time to the deadline, that a check which only gives advice may take


class _GivenUp(Exception):
    """The check only gives advice, and the fit cannot wait for it."""


class PendingCheck(NamedTuple):
    sample: Sample
    scale: RealTime
    undirected: bool
    deadline: float

    def run(self, must_end: Callable[[], object]) -> BurstCheck | None:
        """`must_end` is asked many times a second, and may raise."""
        now = time.monotonic()
        end = now + CHECK_SHARE * (self.deadline - now)

        def tick() -> None:
            if time.monotonic() > end or must_end():
                raise _GivenUp

        with contextlib.suppress(_GivenUp):
            return check_bursts(self.sample, self.scale, self.undirected, tick)
        return None


def noted(check: BurstCheck | None) -> dict[str, Any]:
    """What a check adds to a log's provenance."""
    return {"burst_check": check and check._asdict()}


def with_spare_axis(reading: ReadOptions) -> ReadOptions:
    return replace(reading, category=[*(reading.category or ()), SPARE_AXIS])


def _has_room_for_spare_axis(reading: ReadOptions) -> bool:
    return len(reading.axes) < MOST_AXES and all(name.casefold() != SPARE_AXIS for name, _ in reading.axes)


class LogSource:
    """`deadline` is in `time.monotonic`. A source that `has_overflowed` has its rows there, and gives no log.

    A source that is `undecided` keeps the real time of every row, and with `--cycle day` its weekday, so that it can
    give the log under other options too. One that `may_put_off` a check that only gives advice leaves it `pending`.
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
        may_put_off: bool = False,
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
        self.pending: PendingCheck | None = None
        if counter.sampler and stream.rows_used:
            sample, scale = counter.sampler.sample(), RealTime.of(stream.times.form)
            check = PendingCheck(sample, scale, reading.undirected, math.inf if joinable else deadline)
            if may_put_off and not joinable and not self.has_overflowed:
                self.pending = check
            else:
                self._check = check.run(reader_tick)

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
        return replace(log, provenance=log.provenance | noted(self._check))

    def provenance(self) -> dict[str, Any]:
        """What a log that has overflowed adds to that of its stream."""
        return {"bursts": None} | noted(self._check)
