"""Keeps a fit within its memory: refuses early what cannot fit, and stops before the kernel would."""

from __future__ import annotations

import math

from tricluster_cli import machine
from tricluster_cli.errors import TriclusterError
from tricluster_cli.fitting.options import FitOptions
from tricluster_cli.reading import limits

# Bytes, from the peaks that the benchmark reports.
PROGRAM = 80_000_000
PER_EDGE = 80
PER_EDGE_AND_THREAD = 30
PER_GREEDY_EDGE = 500
PER_SORTED_EDGE = 200  # a shard may have twice its share
SMALLEST_SHARD, LARGEST_SHARD = 1 << 17, 1 << 21  # in edges
_BY_OPTION = "--memory-limit is"


class MemoryGuard:
    def __init__(self, options: FitOptions, counts_whole_process: bool, against_shards: str | None = None) -> None:
        """In a notebook, what the process held before the fit is not the fit's."""
        self._against_shards, self.holds_edges = against_shards, not options.sharded
        caps = {
            _BY_OPTION: options.memory_limit,
            "this machine or container has": machine.memory(),
            "ulimit allows": machine.address_space(),
        }
        self._source = min(caps, key=lambda source: caps[source] or math.inf)
        self._limit = caps[self._source] or 0
        self._before = machine.memory_in_use() if self._source == _BY_OPTION and not counts_whole_process else 0
        self._per_edge = PER_EDGE + (PER_GREEDY_EDGE if options.search == "greedy" else 0)
        if self._limit < PROGRAM:
            raise self._refusal(f"any fit needs about {_megabytes(PROGRAM)}", "Allow more.")

    def check(self, doing: str) -> None:
        used = machine.memory_in_use() - self._before
        if used > 0.92 * self._limit:
            raise self._refusal(f"{doing} has taken {_megabytes(used)}")

    @property
    def room(self) -> int:
        """For distinct edges, in a search on one thread."""
        return min(
            max((self._limit - PROGRAM) // (self._per_edge + PER_EDGE_AND_THREAD), 1), limits.DISTINCT_EDGES // 2
        )

    def shards_that_fit(self, threads: int) -> tuple[int, int]:
        """The edges of a shard, and how many threads may each sort one."""
        edges = (self._limit - PROGRAM) // 2 // PER_SORTED_EDGE
        threads = max(min(threads, edges // SMALLEST_SHARD), 1)
        return min(max(edges // threads, SMALLEST_SHARD), LARGEST_SHARD), threads

    def threads_that_fit(self, distinct_edges: int, threads: int) -> int:
        shared, each = PROGRAM + self._per_edge * distinct_edges, PER_EDGE_AND_THREAD * distinct_edges
        if shared + each > self._limit:
            raise self._refusal(f"{distinct_edges:,} distinct edges need about {_megabytes(shared + each)}")
        return min(threads, (self._limit - shared) // each) if each else threads

    def _refusal(self, need: str, advice: str = "") -> TriclusterError:
        limit = f"{self._source} {_megabytes(self._limit)}"
        return TriclusterError(f"Not enough memory: {need}, and {limit}. {advice or self._advice()}")

    def _advice(self) -> str:
        if not self.holds_edges:
            return "The edges are on disk, so it is the vertices or the model: cap the clusters, or allow more."
        advice = "Rounding the times (--resolution 1h) or folding them (--cycle day) leaves fewer distinct edges."
        return advice + f" Without {self._against_shards}, they could be kept on disk." * bool(self._against_shards)


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.0f} MB"
