"""Chooses the gap: it grows for as long as rows follow one another within it far more often than by chance."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tricluster_cli.bursts.quick_fit import interval_starts
from tricluster_cli.reading.bytes.inputs import Tick
from tricluster_cli.reading.counting.distinct import Column, sort_and_count
from tricluster_cli.reading.counting.route_sample import Extent, Sample
from tricluster_cli.reading.table import Integers, Mask
from tricluster_cli.reading.times.real import Gap, RealTime

LEAST_SHARE = 0.002  # of the bursts, that a step must join
CONVINCING = 30  # waits: so many without an excess end the search
_MOST_STEPS = 64  # from the smallest wait that is tried to the whole span


class BurstCheck(NamedTuple):
    """What the rule found in a sample."""

    gap: Gap | None
    sample: Extent
    rows: int
    rows_joined: int


def check_bursts(sample: Sample, scale: RealTime, undirected: bool, tick: Tick) -> BurstCheck:
    """`tick` is called many times a second, and may raise."""
    if not len(sample.real):
        return BurstCheck(None, sample.extent, 0, 0)
    ends = sample.source, sample.destination
    if undirected:
        ends = np.minimum(*ends), np.maximum(*ends)
    *columns, counts = sort_and_count([ends[0].copy(), ends[1], sample.real.copy()])
    source, destination, real = (np.repeat(column, counts) for column in columns)
    route = np.cumsum(np.concatenate([[False], (np.diff(source) != 0) | (np.diff(destination) != 0)]))
    rows = _Rows(route, real.astype(np.int64), scale)
    # Chance is lowest with a single interval, so a log that has no excess there needs no fit.
    if next(_steps(rows, rows.real[:0], tick), None) is None:
        return BurstCheck(None, sample.extent, len(real), 0)
    starts = interval_starts(source, destination, rows.real, undirected, tick)
    gap = max(_steps(rows, starts, tick), default=None)
    return BurstCheck(gap, sample.extent, len(real), rows.waits_within(gap))


class _Rows:
    """Sorted by route and time."""

    def __init__(self, route: Column, real: Integers, scale: RealTime) -> None:
        self.route, self.real, self.scale = route, real, scale
        self._followers = np.flatnonzero(route[1:] == route[:-1]) + 1
        self._waits = real[self._followers - 1], real[self._followers]

    def _within(self, gap: Gap | None) -> Mask:
        return np.zeros(len(self._followers), bool) if gap is None else self.scale.within(*self._waits, gap)

    def waits_within(self, gap: Gap | None) -> int:
        return int(np.count_nonzero(self._within(gap)))

    def shuffled_bursts(self, gap: Gap | None, starts: Integers, rng: np.random.Generator) -> _Rows:
        """The first rows of the bursts, with their times shuffled within each interval."""
        route, real = (np.delete(column, self._followers[self._within(gap)]) for column in (self.route, self.real))
        times, rank, counts = np.unique(real, return_inverse=True, return_counts=True)
        bits = len(real).bit_length()
        # Rows in a random order within each interval take the times in their own order.
        interval = np.searchsorted(starts, times, "right")[rank]
        takers = np.argsort(interval << bits | rng.permutation(len(real)))
        packed = np.sort(route[takers].astype(np.int64) << bits | np.repeat(np.arange(len(times)), counts))
        return _Rows(packed >> bits, times[packed & ((1 << bits) - 1)], self.scale)

    def ladder(self) -> Iterator[Gap]:
        """0, then the smallest wait, doubling up to the span. From a fraction, it climbs by round numbers instead."""
        yield 0
        smallest = self.scale.smallest_wait(*self._waits)
        span = self.scale.smallest_wait(self.real.min(keepdims=True), self.real.max(keepdims=True))
        if smallest is None or span is None or not math.isfinite(span):
            return
        smallest = max(smallest, span / 2**_MOST_STEPS)
        gaps: Iterator[Gap] = (int(smallest) << doublings for doublings in itertools.count())
        if smallest % 1 or self.scale.is_float:
            powers = itertools.count(math.floor(math.log10(smallest)))
            gaps = (float(f"{digit}e{power}") for power in powers for digit in (1, 2, 5))
        yield from (gap if gap % 1 else int(gap) for gap in itertools.takewhile(lambda gap: gap <= span, gaps))


def _steps(rows: _Rows, starts: Integers, tick: Tick) -> Iterator[Gap]:
    """The gaps that are taken, in order. `starts` are those of the intervals."""
    rng = np.random.default_rng(0)
    taken: Gap | None = None
    joined, chance = 0, None
    for gap in rows.ladder():
        tick()
        observed = rows.waits_within(gap) - joined
        if not observed:
            continue
        chance = chance or rows.shuffled_bursts(taken, starts, rng)
        expected = chance.waits_within(gap) - chance.waits_within(taken)
        if observed > max(2 * expected + 4 * math.sqrt(expected + 1), LEAST_SHARE * len(chance.real)):
            yield gap
            taken, joined, chance = gap, joined + observed, None
        elif taken is not None and CONVINCING < observed <= 2 * expected:
            return
