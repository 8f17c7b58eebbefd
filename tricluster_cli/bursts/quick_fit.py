"""The intervals of a quick fit. Routes that are busy at some times and not at others are no bursts."""

from __future__ import annotations

import numpy as np

from tricluster_cli.engine.control import Stop
from tricluster_cli.reading.bytes.inputs import Tick
from tricluster_cli.reading.counting.distinct import Column, sort_and_count
from tricluster_cli.reading.table import Integers
from tricluster_cli.search.problem import TIME, Problem, Task
from tricluster_cli.search.starts import STARTS
from tricluster_cli.search.walker import Walker

MOST_TIMES = 2048


class _Ticking(Walker):
    def __init__(self, problem: Problem, tick: Tick) -> None:
        super().__init__(problem, (0,), Stop(), lambda *_: None)
        self._tick = tick

    @property
    def stopped(self) -> bool:
        """Asked before every step."""
        self._tick()
        return False


def interval_starts(source: Column, destination: Column, real: Integers, undirected: bool, tick: Tick) -> Integers:
    """The real times at which the intervals after the first begin. It depends on no option of the search."""
    if undirected:
        source, destination = np.concatenate([source, destination]), np.concatenate([destination, source])
        real = np.tile(real, 2)
    times = np.unique(np.sort(real)[:: len(real) // MOST_TIMES + 1])
    ends = [np.unique(end, return_inverse=True)[1].astype(np.int32) for end in (source, destination)]
    *columns, count = sort_and_count([np.searchsorted(times, real, "right") - 1, *ends])
    time, sources, destinations = (column.astype(np.int32) for column in columns)
    walker = _Ticking(Task((sources, destinations, time), count.astype(np.int64)).problem(), tick)
    STARTS["grow all axes"](walker)
    starts: Integers = times[walker.best.partitions[TIME][1:]]
    return starts
