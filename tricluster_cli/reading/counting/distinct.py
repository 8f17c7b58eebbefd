"""Sorts edges and counts the equal ones. An edge is packed into one integer, since those sort fastest by far."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.reading.table import Integers, Mask

Column = NDArray[np.integer[Any]]
_KEY_BITS = 63


def run_starts(ordered: Column) -> Mask:
    starts = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=starts[1:])
    return starts


def _sort(key: Integers) -> None:
    """polars sorts on every core, and on some processors twice as fast as numpy even on one."""
    key[:] = pl.Series(key).sort().to_numpy()


def _order(key: Integers) -> Column:
    return pl.Series(key).arg_sort().to_numpy()


def _to_ranks(key: Integers) -> Integers:
    """Replaces each value by its rank, and returns the distinct values."""
    order = _order(key)
    ordered = key[order]
    starts = run_starts(ordered)
    distinct = ordered[starts]
    np.cumsum(starts, out=ordered)
    ordered -= 1
    key[order] = ordered
    return distinct


def _common_step(offsets: Integers) -> int:
    """Times in microseconds are mostly whole seconds or minutes, and need fewer bits as such."""
    step = int(np.gcd.reduce(offsets[:: len(offsets) // 1000 + 1]))
    return step if step > 1 and not (offsets // step * step != offsets).any() else 1


def sort_and_count(columns: list[Column]) -> list[Column]:
    """Takes time, source, destination and, unless all are 1, counts; gives all four, distinct and sorted.

    The list is emptied and its arrays are overwritten, so that no edge is held twice.
    """
    key = columns.pop(0).astype(np.int64, copy=False)
    lowest, step = int(key.min()), 1
    span = int(key.max()) - lowest
    if span < 2**_KEY_BITS:
        key -= lowest
        widths = [int(column.max()).bit_length() for column in columns]
        may_tally = sum(widths[:2]) < len(key).bit_length()
        if (may_tally or span.bit_length() + sum(widths) > _KEY_BITS) and (step := _common_step(key)) > 1:
            key //= step
    else:
        lowest = 0
    used = (span // step).bit_length()
    packed: list[tuple[int, Integers | None]] = []  # the width of a vertex, and the values whose ranks are above it
    for _ in range(2):
        vertices = columns.pop(0)
        width, ranked = int(vertices.max()).bit_length(), None
        room = width + (0 if packed else int(columns[0].max()).bit_length())
        if used + room > _KEY_BITS:
            ranked = _to_ranks(key)
            used = (len(ranked) - 1).bit_length()
        key <<= width
        key |= vertices
        used += width
        packed.append((width, ranked))
    del vertices
    key, counts = _sorted_distinct(key, used, columns)
    ends: list[Column] = []
    for width, ranked in reversed(packed):
        ends.insert(0, np.bitwise_and(key, (1 << width) - 1, out=np.empty(len(key), np.int32), casting="unsafe"))
        key >>= width
        if ranked is not None:
            key = ranked[key]
    key *= step
    key += lowest
    return [key, *ends, counts]


def _sorted_distinct(key: Integers, used: int, rest: list[Column]) -> tuple[Integers, Integers]:
    if 1 << used <= len(key):  # so few possible edges that a tally beats a sort; doubles hold every total exactly
        tally = np.bincount(key, rest.pop() if rest else None)
        present = np.flatnonzero(tally)
        return present, tally[present].astype(np.int64)
    if not rest:
        _sort(key)
        starts = np.flatnonzero(run_starts(key))
        counts = np.empty(len(starts), np.int64)
        np.subtract(starts[1:], starts[:-1], out=counts[:-1])
        counts[-1] = len(key) - starts[-1]
        return np.take(key, starts, out=starts, mode="clip"), counts
    counts = rest.pop().astype(np.int64, copy=False)
    width = int(counts.max()).bit_length()
    if used + width <= _KEY_BITS:
        key <<= width
        key |= counts
        _sort(key)
        np.bitwise_and(key, (1 << width) - 1, out=counts)
        key >>= width
    else:
        order = _order(key)
        key[:], counts[:] = key[order], counts[order]
        del order
    is_first = run_starts(key)
    if is_first.all():
        return key, counts
    totals = np.cumsum(counts, out=counts)[np.roll(is_first, -1)]
    del counts
    totals[1:] -= totals[:-1]
    return key[is_first], totals
