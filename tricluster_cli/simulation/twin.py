"""The paper's generating mechanism: a log with exactly a model's degrees and counts of cells."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.edge_log import CYCLE_DAYS, WEEKDAYS
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.options import nanoseconds_in
from tricluster_cli.results import ResultData
from tricluster_cli.results.schema import CELL_COLUMNS
from tricluster_cli.results.time_coding import TICKS_PER_SECOND
from tricluster_cli.results.time_labels import measure_values
from tricluster_cli.simulation import BATCH_ROWS

MOST_EDGES = 10**9 - 1  # numpy draws without replacement from no more

_CYCLE_ORIGIN = datetime(2024, 1, 1)  # the Monday of a leap year
_DAY_NANOSECONDS = 86_400 * 10**9
_ROUND_STEPS = (_DAY_NANOSECONDS, 3600 * 10**9, 60 * 10**9, 10**9, 10**6, 10**3)
_FEWEST_TIMES = 100
Numbers = NDArray[np.int64]


def draw_twin(result: ResultData, seed: int = 0) -> Iterator[pl.DataFrame]:
    """Rows of `source`, `destination`, `time` and any further axes, one for each edge, context after context.

    The mechanism is nested draws without replacement, so it can go batch by batch in bounded memory.
    """
    if (edges := result.summary["edges"]) > MOST_EDGES:
        raise TriclusterError(f"The model has {edges:,} edges. A twin has a row for each, and at most {MOST_EDGES:,}.")
    generator = np.random.default_rng(seed)
    sources, destinations = (
        _Members(table, "vertex", "cluster", generator) for table in (result.sources, result.destinations)
    )
    clock, axes = _Clock(result, generator), _axes(result, generator)
    cells = pl.DataFrame(result.model.context_cells[0], CELL_COLUMNS, orient="row")
    cells = cells.with_columns(edges=result.model.context_cells[1]).sort("context", *CELL_COLUMNS[:2])
    for drawn in _cell_batches(cells, generator):
        source, destination, context = (column.to_numpy() for column in cells.drop("edges")[drawn])
        values = {name: axis.draw(context) for name, axis in axes.items()}
        intervals = values.pop("time").to_numpy() if axes else context
        ends = {"source": sources.draw(source), "destination": destinations.draw(destination)}
        yield _with_derivable_axes(pl.DataFrame(ends | {"time": clock.draw(intervals)} | values), result)


def _with_derivable_axes(rows: pl.DataFrame, result: ResultData) -> pl.DataFrame:
    """So that the weekday and the duration can be derived from the twin's times, as they were from the log's."""
    derived = {axis["derived"]: axis["name"] for axis in result.summary.get("reading", {}).get("axes") or ()}
    if "weekday" in derived and result.summary["cycle"] == "day":
        days = pl.col(derived["weekday"]).cast(pl.Enum(WEEKDAYS)).to_physical()
        rows = rows.with_columns(pl.col("time") + pl.duration(days=days, time_unit="ns"))
    if "duration" in derived and isinstance(kind := rows["time"].dtype, pl.Datetime) and "end_time" not in rows:
        length = pl.duration(microseconds=(pl.col(derived["duration"]) * 1e6).round(), time_unit=kind.time_unit)
        rows = rows.with_columns(end_time=pl.col("time") + length).drop(derived["duration"])
    return rows


def _axes(result: ResultData, generator: np.random.Generator) -> dict[str, _Members | _Measure]:
    """By the name of its column. With time alone there are none, since the contexts are the intervals."""
    axes: dict[str, _Members | _Measure] = {}
    for axis in result.summary["axes"] if result.scales else ():
        rows, name = result.tables["context_values"].filter(axis=axis["name"]), axis["name"]
        while name in ("source", "destination", *axes):
            name += "_"
        if axis["kind"] == "measure":
            axes[name] = _Measure(rows, axis, result.summary["cycle"], generator)
        else:
            axes[name] = _Members(rows, "interval" if axis["kind"] == "time" else "value", "context", generator)
    return axes


class _Urn:
    """Holds `counts[i]` copies of each of `items`, and gives them out in random order."""

    def __init__(self, items: Numbers, counts: Numbers, generator: np.random.Generator) -> None:
        self.items, self.counts, self.generator = items, counts.copy(), generator

    def draw(self, size: int) -> Numbers:
        taken = self.generator.multivariate_hypergeometric(self.counts, size)
        self.counts -= taken
        return self.generator.permutation(np.repeat(self.items, taken))


def _urns(parts: pl.Series, counts: pl.Series, generator: np.random.Generator) -> list[_Urn]:
    """One urn for each part, holding the numbers of its rows."""
    weights = counts.to_numpy()
    return [_Urn(rows, weights[rows], generator) for rows in _rows_by_part(parts.to_numpy())]


def _rows_by_part(parts: NDArray[np.int32]) -> list[Numbers]:
    return np.split(np.argsort(parts, kind="stable"), np.cumsum(np.bincount(parts))[:-1])


def _cell_batches(cells: pl.DataFrame, generator: np.random.Generator) -> Iterator[Numbers]:
    """The row of `cells` behind each edge."""
    pending: list[Numbers] = []
    room = BATCH_ROWS
    for urn in _urns(cells["context"], cells["edges"], generator):
        while left := int(urn.counts.sum()):
            pending.append(urn.draw(min(left, room)))
            room -= len(pending[-1])
            if not room:
                yield np.concatenate(pending)
                pending, room = [], BATCH_ROWS
    if pending:
        yield np.concatenate(pending)


class _Members:
    """Of each part, as often as they have edges in it: a cluster's vertices, or a context's intervals or values."""

    def __init__(self, table: pl.DataFrame, member: str, part: str, generator: np.random.Generator) -> None:
        self.members = table[member]
        self.urns = _urns(table[part], table["edges"], generator)

    def draw(self, parts: NDArray[np.int32]) -> pl.Series:
        members = np.empty(len(parts), np.int64)
        for urn, rows in zip(self.urns, _rows_by_part(parts), strict=False):
            if len(rows):
                members[rows] = urn.draw(len(rows))
        return self.members.gather(members)


class _Measure:
    """Uniform from a context's lowest value to its highest, and whole if all of those are."""

    def __init__(
        self, ranges: pl.DataFrame, axis: dict[str, Any], cycle: str | None, generator: np.random.Generator
    ) -> None:
        self.axis, self.cycle, self.generator = axis, cycle, generator
        self.low, self.high = ends = ranges.sort("context")["low", "high"].to_numpy().T
        self.whole = bool(((ends == np.floor(ends)) & (np.abs(ends) < 2**53)).all())

    def draw(self, contexts: NDArray[np.int32]) -> pl.Series:
        low, high = self.low[contexts], self.high[contexts]
        if self.whole:
            numbers = pl.Series(self.generator.integers(low.astype(np.int64), high.astype(np.int64), endpoint=True))
        else:
            numbers = _between(low, high, self.generator)
        if self.cycle and self.axis["unit"] in ("datetime", "date"):
            return numbers  # a column of times would be read as places in the cycle
        values = measure_values(numbers, self.axis, self.cycle)
        if self.axis["unit"] != "cycle":
            return values
        return _in_first_cycle(values.to_physical() if values.dtype == pl.Time else values.dt.total_nanoseconds())


def _between(low: NDArray[Any], high: NDArray[Any], generator: np.random.Generator) -> pl.Series:
    share = generator.random(len(low))
    return pl.Series(np.clip((1 - share) * low + share * high, low, high))


def _in_first_cycle(nanoseconds: pl.Series) -> pl.Series:
    return (nanoseconds + pl.Series([_CYCLE_ORIGIN]).dt.epoch("ns")).cast(pl.Datetime("ns"))


class _Clock:
    """The model knows only ranks, so a time is uniform between its interval's first and last."""

    def __init__(self, result: ResultData, generator: np.random.Generator) -> None:
        self.generator = generator
        start, end = result.intervals["start"], result.intervals["end"]
        self.period = CYCLE_DAYS.get(result.summary["cycle"], 0) * _DAY_NANOSECONDS
        if self.period and start.dtype != pl.Time:
            start, end = start.dt.total_nanoseconds(), end.dt.total_nanoseconds()
        self.type = start.dtype
        self.start, self.end = start.to_physical().to_numpy(), end.to_physical().to_numpy()
        if self.period:
            self.end = np.where(self.end < self.start, self.end + self.period, self.end)
        self.step = self._step(result.summary["options"].get("resolution"))

    def draw(self, intervals: NDArray[np.int32]) -> pl.Series:
        start, end = self.start[intervals], self.end[intervals]
        if self.type == pl.Float64:
            return _between(start, end, self.generator)
        times = self.step * self.generator.integers(start // self.step, end // self.step, endpoint=True)
        return _in_first_cycle(pl.Series(times % self.period)) if self.period else pl.Series(times).cast(self.type)

    def _step(self, resolution: str | None) -> int:
        """In ticks. A log in whole minutes gets a twin in whole minutes, but 08:00 to 16:00 is not one in hours."""
        if not (self.period or self.type in (pl.Datetime, pl.Duration, pl.Time)):
            return 1
        tick = 10**9 // TICKS_PER_SECOND[getattr(self.type, "time_unit", "ns")]
        starts, ends = self.start.tolist(), self.end.tolist()
        divisor = math.gcd(*starts, *ends, self.period) * tick
        if resolution is not None:
            return max(math.gcd(divisor, nanoseconds_in(str(resolution))) // tick, 1)
        coarsest = (sum(ends) - sum(starts)) * tick // _FEWEST_TIMES
        return next((step // tick for step in _ROUND_STEPS if tick <= step <= coarsest and divisor % step == 0), 1)
