"""Keeps a fit within its memory: refuses early what cannot fit, and stops before the kernel would."""

from __future__ import annotations

import math

from tricluster_cli import machine
from tricluster_cli.errors import TriclusterError
from tricluster_cli.fitting.options import FitOptions

# Bytes, from the peaks that the benchmark reports.
PROGRAM = 80_000_000
PER_EDGE = 80
PER_EDGE_AND_THREAD = 30
PER_GREEDY_EDGE = 500
_BY_OPTION = "--memory-limit is"


class MemoryGuard:
    def __init__(self, options: FitOptions, counts_whole_process: bool) -> None:
        """In a notebook, what the process held before the fit is not the fit's."""
        limits = {
            _BY_OPTION: options.memory_limit,
            "this machine or container has": machine.memory(),
            "ulimit allows": machine.address_space(),
        }
        self._source = min(limits, key=lambda source: limits[source] or math.inf)
        self._limit = limits[self._source] or 0
        self._before = machine.memory_in_use() if self._source == _BY_OPTION and not counts_whole_process else 0
        self._per_edge = PER_EDGE + (PER_GREEDY_EDGE if options.search == "greedy" else 0)

    def check(self, doing: str) -> None:
        used = machine.memory_in_use() - self._before
        if used > 0.92 * self._limit:
            raise self._refusal(f"{doing} has taken {_megabytes(used)}")

    def threads_that_fit(self, distinct_edges: int, threads: int) -> int:
        shared, each = PROGRAM + self._per_edge * distinct_edges, PER_EDGE_AND_THREAD * distinct_edges
        if shared + each > self._limit:
            raise self._refusal(f"{distinct_edges:,} distinct edges need about {_megabytes(shared + each)}")
        return min(threads, (self._limit - shared) // each)

    def _refusal(self, need: str) -> TriclusterError:
        return TriclusterError(
            f"Not enough memory: {need}, and {self._source} {_megabytes(self._limit)}. "
            "Rounding the times (--resolution 1h) or folding them (--cycle day) leaves fewer distinct edges."
        )


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.0f} MB"
