"""How a log's times are written. It starts as a guess, which any later row may correct."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from tricluster_cli.reading.table import Integers, Mask
from tricluster_cli.reading.times.layouts import Family

DAY = 86_400_000_000  # in microseconds
EARLIEST, LATEST = -719_162 * DAY, 2_932_897 * DAY - 1  # the years 1 to 9999


@dataclass(frozen=True)
class TimeForm:
    family: Family | None = None
    whole: bool = True  # integers, or dates without a time of day
    unit: str | None = None  # of numbers that are read as Unix time
    nanoseconds: bool = False  # some time is finer than a microsecond
    clock: str | None = None  # the pattern of a number that is the clock beside a date
    zoned: bool | None = None  # whether dates have an offset
    zone: str | None = None  # of a typed column

    @property
    def has_dates(self) -> bool:
        return self.family == "date" or self.unit is not None


class Correction(Exception):
    """A row shows that the form is another, so the rows before it must be read again."""

    def __init__(self, row: int, advice: str, **changes: Any) -> None:
        super().__init__(advice)
        self.row, self.changes = row, changes


class TimeConflict(Exception):
    """A row has a time that may be right, and that contradicts others. Skipping either side would be arbitrary."""

    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


@dataclass
class Stamps:
    """Times as their clock was written. Nanoseconds are apart, since 64 bits of them span only 584 years."""

    micros: Integers  # since 1970
    nanos: Integers  # 0 to 999
    offset: Integers  # in microseconds
    zoned: Mask
    readable: Mask

    @classmethod
    def unread(cls, count: int) -> Stamps:
        micros, nanos, offset = (np.zeros(count, np.int64) for _ in range(3))
        return cls(micros, nanos, offset, np.zeros(count, bool), np.zeros(count, bool))


def first_of(rows: Mask) -> int:
    return int(np.argmax(rows))
