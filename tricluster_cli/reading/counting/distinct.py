"""Sorts edges and counts the equal ones. An edge is packed into one integer, since those sort fastest by far."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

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


def _order(key: Integers) -> Column:
    return pl.Series(key).arg_sort().to_numpy()


def to_ranks(key: Integers) -> Integers:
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


class _Field(NamedTuple):
    """A column after the first, as it lies in the packed integer."""

    width: int
    widened: Callable[[Column], Column] | None  # from codes back to the values of a 64-bit column
    above: Integers | None  # the packed columns before it, where their ranks stand for them


def _narrowed(column: Column) -> tuple[Column, Callable[[Column], Column] | None]:
    """As codes of at most 31 bits in the same order, and the way back."""
    if column.dtype != np.int64:
        return column, None
    values: Integers = column.astype(np.int64, copy=False)
    lowest = int(values.min())
    span = int(values.max()) - lowest
    if span >= 2**_KEY_BITS:
        lowest = 0
    else:
        values -= lowest
        if span // (step := _common_step(values)) < 2**31:
            values //= step
            return values.astype(np.int32), lambda codes: codes.astype(np.int64) * step + lowest
    distinct = to_ranks(values) + lowest
    return values.astype(np.int32), distinct.take


def sort_and_count(columns: list[Column], keys: int = 3) -> list[Column]:
    """Takes `keys` columns, such as time, source and destination, and then counts, unless all are 1.

    Gives them all, distinct and sorted. Only the first column and those of 64 bits may be negative. The list is emptied
    and its arrays are overwritten, so that no edge is held twice.
    """
    widened = []
    for index in range(1, keys):
        columns[index], back = _narrowed(columns[index])
        widened.append(back)
    widths = [int(column.max()).bit_length() for column in columns[1:]]
    key = columns.pop(0).astype(np.int64, copy=False)
    lowest, step = int(key.min()), 1
    span = int(key.max()) - lowest
    if span < 2**_KEY_BITS:
        key -= lowest
        may_tally = sum(widths[: keys - 1]) < len(key).bit_length()
        if (may_tally or span.bit_length() + sum(widths) > _KEY_BITS) and (step := _common_step(key)) > 1:
            key //= step
    else:
        lowest = 0
    used = (span // step).bit_length()
    packed: list[_Field] = []
    for index, (width, back) in enumerate(zip(widths, widened, strict=False)):
        ranked = None
        ranks_suffice = len(key).bit_length() + sum(widths[index : keys - 1]) <= _KEY_BITS
        if used + (sum(widths[index : keys - 1]) if ranks_suffice else width) > _KEY_BITS:
            ranked = to_ranks(key)
            used = (len(ranked) - 1).bit_length()
        key <<= width
        key |= columns.pop(0)
        used += width
        packed.append(_Field(width, back, ranked))
    key, counts = _sorted_distinct(key, used, columns)
    rest: list[Column] = []
    for width, back, ranked in reversed(packed):
        codes = np.bitwise_and(key, (1 << width) - 1, out=np.empty(len(key), np.int32), casting="unsafe")
        rest.insert(0, back(codes) if back else codes)
        key >>= width
        if ranked is not None:
            key = ranked[key]
    key *= step
    key += lowest
    return [key, *rest, counts]


def _sorted_distinct(key: Integers, used: int, rest: list[Column]) -> tuple[Integers, Integers]:
    if 1 << used <= len(key):  # so few possible edges that a tally beats a sort; doubles hold every total exactly
        tally = np.bincount(key, rest.pop() if rest else None)
        present = np.flatnonzero(tally)
        return present, tally[present].astype(np.int64)
    if not rest:
        key.sort()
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
        key.sort()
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
