"""`fit` as a function. Nothing heavy is imported until it is called."""

from __future__ import annotations

import time as clock
from typing import TYPE_CHECKING, Literal

from tricluster_cli.api.arguments import logs_in, options_among
from tricluster_cli.fitting.options import FitOptions
from tricluster_cli.reading.options import ReadOptions

if TYPE_CHECKING:
    from collections.abc import Iterable

    from tricluster_cli.api.result import Result
    from tricluster_cli.api.tables import Log
    from tricluster_cli.edge_log import Cycle
    from tricluster_cli.publishing import PathLike


def fit(
    log: Log,
    *,
    source: str | int | None = None,
    destination: str | int | None = None,
    time: str | int | None = None,
    weight: str | int | None = None,
    weight_unit: float | None = None,
    split_on: str | None = None,
    null: str | Iterable[str] | None = None,
    undirected: bool = False,
    bursts: str | float | None = None,
    cycle: Cycle | None = None,
    resolution: str | None = None,
    time_format: str | None = None,
    timezone: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip_bad_rows: bool = False,
    category: str | int | Iterable[str | int] | None = None,
    measure: str | int | Iterable[str | int] | None = None,
    end_time: str | int | None = None,
    max_source_clusters: int | None = None,
    max_destination_clusters: int | None = None,
    max_intervals: int | None = None,
    max_changes: int | None = None,
    auto: bool = False,
    adaptive: bool = False,
    catch_all: bool = False,
    search: Literal["vns", "greedy"] = "vns",
    effort: float = 1.0,
    time_limit: float | str | None = None,
    init: Result | PathLike | None = None,
    seed: int = 0,
    repeats: int = 1,
    threads: int | None = None,
    memory_limit: int | str | None = None,
    sharded: bool = False,
    work_dir: PathLike | None = None,
    scheduler: str | None = None,
) -> Result:
    """Finds the best triclustering of a file, several files or a table of polars, pandas or Arrow.

    It prints and writes nothing. The options are those of `tricluster fit`. `time_limit` is in seconds or as the flag
    takes it, and `memory_limit` likewise in bytes. Raises `TriclusterError` for a bad log or option.
    """
    arguments, began = dict(locals()), clock.monotonic()
    from tricluster_cli.api.result import Result, as_result, load
    from tricluster_cli.fitting.job import Job, Observer

    reading = options_among(ReadOptions, arguments)
    arguments["adaptive"] = adaptive or bool(reading.axes)
    options = options_among(FitOptions, arguments | {"init": repr(init) if isinstance(init, Result) else init})
    options.check_beside(reading)
    earlier = init if init is None or isinstance(init, Result) else load(init)
    job = Job(reading, options, earlier, Observer(), began)
    return as_result(job.run(logs_in(log, arguments)))
