"""A log after reading: what `reading` hands to `search` and `results`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import numpy as np
    import polars as pl
    from numpy.typing import NDArray

Cycle = Literal["day", "week", "year"]
CYCLE_DAYS = {"day": 1, "week": 7, "year": 366}
Unit = Literal["number", "seconds", "datetime", "date", "clock", "cycle"]
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


@dataclass(frozen=True)
class FurtherAxis:
    """A category, whose `values` are text, or a measure, whose values are Float64. They are sorted and distinct."""

    name: str  # as on the command line
    values: pl.Series
    codes: NDArray[np.int32]  # of each edge: a position in `values`, all of which are used
    # What a measure's numbers are. All but `number` are seconds: a length of time, or since 1970 for a `datetime` in
    # `zone` and a `date`, since midnight for a `clock`, and since the log's cycle began for `cycle`.
    unit: Unit | None = None  # None for a category
    zone: str | None = None


@dataclass(frozen=True)
class EdgeLog:
    """The distinct edges, sorted by (time, source, destination), so that row order leaves no trace.

    `source`, `destination` and `time` are positions in `source_ids`, `destination_ids` and `times`, which are
    sorted, distinct, and all used. `times` is a Datetime, Date, Time, Int64 or Float64 series. With a cycle it is
    the position in it: a Time for `day`, a Duration since Monday for `week`, and a Duration since 1 January of a
    leap year for `year`, so that a date has one position in every year.
    """

    source: NDArray[np.int32]
    destination: NDArray[np.int32]
    time: NDArray[np.int32]
    count: NDArray[np.int64]
    source_ids: pl.Series
    destination_ids: pl.Series
    times: pl.Series
    cycle: Cycle | None
    # Goes into summary.json as it is: `inputs`, `rows_read`, `rows_left_out` by reason, `reading` (what was detected).
    provenance: dict[str, Any]
    # With these, edges are distinct on them too, and sorted by (time, each of these in turn, source, destination).
    axes: tuple[FurtherAxis, ...] = ()


@dataclass(frozen=True)
class LogOutline:
    """What a result needs to know of a log, under the names that `EdgeLog` has for it. It has no edge.

    The time of a `sharded` log is cut into *stretches*, each of which stands where a distinct time does.
    """

    source_ids: pl.Series
    destination_ids: pl.Series
    times: pl.Series  # the first of each stretch
    last_times: pl.Series
    cycle: Cycle | None
    provenance: dict[str, Any]
    time_edges: NDArray[np.int64]  # of each time, at least on a cycle
    distinct_edges: int
    digest: str
    sharded: bool
    axes: tuple[FurtherAxis, ...] = ()  # without their codes


Log = EdgeLog | LogOutline
