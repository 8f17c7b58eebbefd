"""Keeps a fit within its memory: refuses early what cannot fit, and stops before the kernel would."""

from __future__ import annotations

from tricluster_cli import machine
from tricluster_cli.errors import TriclusterError
from tricluster_cli.fitting.options import FitOptions

# Bytes, from the peaks that the benchmark reports.
PROGRAM = 80_000_000
PER_EDGE = 80
PER_EDGE_AND_THREAD = 30
PER_GREEDY_EDGE = 500


class MemoryGuard:
    def __init__(self, options: FitOptions, counts_whole_process: bool) -> None:
        """In a notebook, what the process held before the fit is not the fit's."""
        available = machine.memory()
        self._by_option = options.memory_limit is not None and options.memory_limit <= available
        self._limit = min(available, options.memory_limit or available)
        self._before = machine.memory_in_use() if self._by_option and not counts_whole_process else 0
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
        source = "--memory-limit is" if self._by_option else "this machine or container has"
        return TriclusterError(
            f"Not enough memory: {need}, and {source} {_megabytes(self._limit)}. "
            "Rounding the times (--resolution 1h) or folding them (--cycle day) leaves fewer distinct edges."
        )


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.0f} MB"
