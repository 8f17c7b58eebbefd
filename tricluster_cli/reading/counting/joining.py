"""Joins the rows of a burst into one."""

from __future__ import annotations

import numpy as np

from tricluster_cli.reading.counting.distinct import Column, sort_and_count
from tricluster_cli.reading.table import Integers, Mask
from tricluster_cli.reading.times.real import Gap, RealTime


def first_rows(columns: list[Column], gap: Gap, scale: RealTime) -> list[Column]:
    """Takes source, destination, real time and any other columns; gives them for the first row of each burst.

    Among rows of one moment, the first has the lowest of the other columns. The list is emptied.
    """
    columns[:] = sort_and_count(columns, len(columns))[:-1]
    source, destination, real = columns[:3]
    opens = opens_a_burst((source[1:] == source[:-1]) & (destination[1:] == destination[:-1]), real, gap, scale)
    del source, destination, real
    return [columns.pop(0)[opens] for _ in range(len(columns))]


def opens_a_burst(same_route: Mask, real: Column, gap: Gap, scale: RealTime) -> Mask:
    """Of rows that are sorted by route and time. `same_route` sets each but the first against the one before."""
    times: Integers = real.astype(np.int64, copy=False)
    return np.concatenate([[True], ~(same_route & scale.within(times[:-1], times[1:], gap))])
