"""Finds the records of a block of delimited text, and the width of each, without a loop in Python.

polars pads short rows, overlooks long ones when it reads only some columns, and lets a stray quote swallow lines.
So it is only ever given records that have been counted here.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tricluster_cli.reading.table import Integers, Mask

LINE_FEED, QUOTE, SPACE, TAB = b'\n" \t'
Bytes = NDArray[np.uint8]


@dataclass(frozen=True)
class Records:
    starts: Integers
    ends: Integers  # past the line feed
    lines: Integers  # counted from the block's first
    spans_lines: Mask
    widths: Integers
    borders: Integers  # every separator and line feed outside quotes
    first_borders: Integers  # of each record, as an index into `borders`

    def field_starts(self, records: Mask, position: int) -> Integers:
        if position == 0:
            return self.starts[records]
        return self.borders[self.first_borders[records] + position - 1] + 1


def has_regular_quotes(data: Bytes, separators: bytes) -> bool:
    """True if every quote opens a field, closes one, or is doubled inside one."""
    quotes = np.flatnonzero(data == QUOTE)
    border = np.zeros(256, bool)
    border[[LINE_FEED, QUOTE, *separators]] = True
    # Before the first byte comes, by wrapping round, the block's last line feed.
    return bool(border[data[quotes[0::2] - 1]].all() and border[data[quotes[1::2] + 1]].all())


def find_records(data: Bytes, separator: int) -> Records:
    """The quotes must be regular. A last record whose quote is still open is left out."""
    marks = np.flatnonzero((data == separator) | (data == LINE_FEED) | (data == QUOTE))
    kinds = data[marks]
    is_quote, is_feed = kinds == QUOTE, kinds == LINE_FEED
    outside = ~(np.logical_xor.accumulate(is_quote) | is_quote)
    borders = marks[outside]
    last_borders = np.flatnonzero(is_feed[outside])
    last_lines = np.flatnonzero(outside[is_feed])
    ends = borders[last_borders] + 1
    first_borders, lines = _shifted(last_borders + 1), _shifted(last_lines + 1)
    widths = last_borders - first_borders + 1
    return Records(_shifted(ends), ends, lines, last_lines > lines, widths, borders, first_borders)


def _shifted(ends: Integers) -> Integers:
    return np.concatenate(([0], ends))[:-1]


def only(data: Bytes, records: Records, kept: Mask) -> bytes:
    whole = data[: records.ends[-1] if len(kept) else 0]
    return (whole if kept.all() else whole[np.repeat(kept, records.ends - records.starts)]).tobytes()


def with_single_spaces(text: bytes) -> bytes:
    """Outside quotes, a run of spaces and tabs becomes one space, or nothing at either end of a line."""
    data = np.frombuffer(text, np.uint8)
    blank = (data == SPACE) | (data == TAB)
    if QUOTE in text:
        blank &= ~np.logical_xor.accumulate(data == QUOTE)
    border = blank | (data == LINE_FEED)
    if TAB not in text and not blank[0] and not (border[1:] & border[:-1]).any():
        return text
    kept = ~(blank & np.roll(border, 1))
    data, blank = np.where(blank, np.uint8(SPACE), data)[kept], blank[kept]
    return bytes(data[~(blank & np.roll(data == LINE_FEED, -1))])
