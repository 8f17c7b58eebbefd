"""A bounded sample of a log's routes, with the real times of their rows. Row order leaves no trace in it."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.reading.counting.vocabulary import Codes, Hashes, Vocabulary
from tricluster_cli.reading.table import Integers

SAMPLE_ROWS = 1 << 17
FEWEST_ROUTES = 50
Extent = Literal["all", "routes", "earliest"]


class Sample(NamedTuple):
    """Vertices are numbered from 0, and alike on both sides. Rows are in no useful order."""

    source: NDArray[np.int32]
    destination: NDArray[np.int32]
    real: Integers
    extent: Extent  # all the rows, all those of some routes, or the earliest


class RouteSampler:
    """Takes the routes of lowest hash. Where routes are so busy that few of them fit, it takes the earliest rows."""

    def __init__(self, vocabularies: tuple[Vocabulary, Vocabulary]) -> None:
        self._sides = [_Fingerprints(vocabulary) for vocabulary in vocabularies]
        self._by_route, self._by_time = _Lowest(), _Lowest()

    def fingerprints(self, side: int, codes: Codes) -> Hashes:
        return self._sides[side].of(codes)

    def add(self, source: Hashes, destination: Hashes, real: Integers) -> None:
        self._by_route.add(source * destination, source, destination, real)  # the same in both directions
        self._by_time.add(real, source, destination)

    def sample(self) -> Sample:
        route, source, destination, real = self._by_route.rows()
        extent: Extent = "all" if self._by_route.bound is None else "routes"
        if extent == "routes" and pl.Series(route).n_unique() < FEWEST_ROUTES:
            earliest = self._by_time.rows()
            if len(earliest[0]):
                (real, source, destination), extent = earliest, "earliest"
        numbers = np.unique(np.concatenate([source, destination]), return_inverse=True)[1].astype(np.int32)
        return Sample(numbers[: len(real)], numbers[len(real) :], real, extent)


class _Lowest:
    """The rows of the lowest keys: all those of as many keys as fit in the sample."""

    def __init__(self) -> None:
        self.bound: int | None = None  # the lowest key that does not fit
        self._pieces: list[list[Integers]] = []
        self._held = 0

    def add(self, *columns: Integers) -> None:
        """The first column is the key."""
        if self.bound is not None:
            rows = np.flatnonzero(columns[0] < self.bound)
            columns = tuple(column[rows] for column in columns)
        self._pieces.append(list(columns))
        self._held += len(columns[0])
        if self._held > 2 * SAMPLE_ROWS:
            self.rows()

    def rows(self) -> list[Integers]:
        columns = [np.concatenate(parts) for parts in zip(*self._pieces, strict=True)]
        if self._held > SAMPLE_ROWS:
            self.bound = int(np.partition(columns[0], SAMPLE_ROWS)[SAMPLE_ROWS])
            rows = np.flatnonzero(columns[0] < self.bound)
            columns = [column[rows] for column in columns]
        self._pieces, self._held = [columns], len(columns[0])
        return columns


class _Fingerprints:
    """A hash of each id in a growing vocabulary."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._hashes: Hashes = np.zeros(0, np.int64)

    def of(self, codes: Codes) -> Hashes:
        new = self._vocabulary.ids.slice(len(self._hashes))
        if len(new):
            self._hashes = np.concatenate([self._hashes, _stable_hashes(new)])
        return self._hashes.take(codes)


def _stable_hashes(ids: pl.Series) -> Hashes:
    """Odd, so that products lose nothing. Those of polars differ between its versions, and so would a result."""
    lengths = ids.str.len_bytes().to_numpy().astype(np.int64)
    starts = np.cumsum(lengths) - lengths
    text = np.frombuffer(ids.str.join("").item().encode(), np.uint8)
    placed = np.arange(len(text)) - np.repeat(starts, lengths)
    placed <<= 8
    placed |= text
    return mixed(np.add.reduceat(mixed(placed.view(np.uint64)), starts)).view(np.int64) | 1


def mixed(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The step of SplitMix64, in place."""
    values += np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
        values ^= values >> np.uint64(shift)
        values *= np.uint64(factor)
    return values
