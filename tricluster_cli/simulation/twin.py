"""The paper's generating mechanism: a log with exactly a model's degrees and tricluster counts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import datetime

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.options import nanoseconds_in
from tricluster_cli.results import ResultData
from tricluster_cli.results.time_coding import TICKS_PER_SECOND
from tricluster_cli.simulation import BATCH_ROWS

MOST_EDGES = 10**9 - 1  # numpy draws without replacement from no more

_CYCLE_DAYS = {"day": 1, "week": 7, "year": 366}
_CYCLE_ORIGIN = datetime(2024, 1, 1)  # the Monday of a leap year
_DAY_NANOSECONDS = 86_400 * 10**9
_ROUND_STEPS = (_DAY_NANOSECONDS, 3600 * 10**9, 60 * 10**9, 10**9, 10**6, 10**3)
_FEWEST_TIMES = 100
Numbers = NDArray[np.int64]


def draw_twin(result: ResultData, seed: int = 0) -> Iterator[pl.DataFrame]:
    """Rows of `source`, `destination` and `time`, one for each edge, interval after interval.

    The mechanism is three nested draws without replacement, so it can go batch by batch in bounded memory.
    """
    if (edges := result.summary["edges"]) > MOST_EDGES:
        raise TriclusterError(f"The model has {edges:,} edges. A twin has a row for each, and at most {MOST_EDGES:,}.")
    generator = np.random.default_rng(seed)
    sources, destinations = (_Vertices(table, generator) for table in (result.sources, result.destinations))
    clock = _Clock(result, generator)
    cells = result.triclusters.sort("interval", "source_cluster", "destination_cluster")
    for drawn in _cell_batches(cells, generator):
        batch = cells.select("source_cluster", "destination_cluster", "interval")[drawn]
        yield pl.DataFrame(
            {
                "source": sources.draw(batch["source_cluster"].to_numpy()),
                "destination": destinations.draw(batch["destination_cluster"].to_numpy()),
                "time": clock.draw(batch["interval"].to_numpy()),
            }
        )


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
    for urn in _urns(cells["interval"], cells["edges"], generator):
        while left := int(urn.counts.sum()):
            pending.append(urn.draw(min(left, room)))
            room -= len(pending[-1])
            if not room:
                yield np.concatenate(pending)
                pending, room = [], BATCH_ROWS
    if pending:
        yield np.concatenate(pending)


class _Vertices:
    def __init__(self, table: pl.DataFrame, generator: np.random.Generator) -> None:
        self.ids = table["vertex"]
        self.urns = _urns(table["cluster"], table["edges"], generator)

    def draw(self, clusters: NDArray[np.int32]) -> pl.Series:
        vertices = np.empty(len(clusters), np.int64)
        for urn, rows in zip(self.urns, _rows_by_part(clusters), strict=False):
            vertices[rows] = urn.draw(len(rows))
        return self.ids.gather(vertices)


class _Clock:
    """The model knows only ranks, so a time is uniform between its interval's first and last."""

    def __init__(self, result: ResultData, generator: np.random.Generator) -> None:
        self.generator = generator
        start, end = result.intervals["start"], result.intervals["end"]
        self.period = _CYCLE_DAYS.get(result.summary["cycle"], 0) * _DAY_NANOSECONDS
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
            share = self.generator.random(len(intervals))
            return pl.Series(np.clip((1 - share) * start + share * end, start, end))
        times = self.step * self.generator.integers(start // self.step, end // self.step, endpoint=True)
        if not self.period:
            return pl.Series(times).cast(self.type)
        origin = pl.Series([_CYCLE_ORIGIN]).dt.epoch("ns")[0]
        return pl.Series(origin + times % self.period).cast(pl.Datetime("ns"))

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
