"""Files, pipes and frames become an `EdgeLog`. Nothing heavy is imported until a log is read.

inputs -> tables (formats) -> columns and times -> screening -> stream of batches -> counting
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from tricluster_cli.reading.description import describe, warning
from tricluster_cli.reading.options import AUTO, ReadOptions

if TYPE_CHECKING:
    from collections.abc import Callable

    from tricluster_cli.edge_log import EdgeLog
    from tricluster_cli.reading.stream import Inputs

__all__ = ["ReadOptions", "describe", "read_log", "warning"]


def read_log(inputs: Inputs, options: ReadOptions, watch: Callable[[int, int], None] | None = None) -> EdgeLog:
    """Reads paths (`-` is standard input) or a polars frame as one log.

    `watch(rows read, distinct edges)` is called several times a second, also while a pipe is silent, and may raise
    to stop the read. Its second number is an upper bound: recent rows are not yet merged with their equals.
    The gap of `--bursts auto` takes a fit to choose, so that is for `fitting.source.LogSource`.
    """
    from tricluster_cli.reading.counting.counted_rows import CountedRows, count_rows

    if options.bursts == AUTO:
        raise ValueError("read_log needs the gap itself")

    def tell(rows: int, held: int, _share: float | None) -> None:
        if watch:
            watch(rows, held)

    rows = CountedRows(*count_rows(inputs, options, tell, sampled=False, joinable=options.bursts is not None))
    return rows.edge_log(rows.named_gap)
