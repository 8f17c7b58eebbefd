"""`tricluster fit`"""

from __future__ import annotations

import gc
import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import click

from tricluster_cli import machine
from tricluster_cli.commands.output import command_inputs
from tricluster_cli.commands.reading_options import DURATION, reading_options
from tricluster_cli.commands.terminal import tell, width_of
from tricluster_cli.fitting.options import SEARCHES, FitOptions, bytes_in
from tricluster_cli.publishing import claim_folder
from tricluster_cli.reading.options import OptionError, ReadOptions

_COUNT = click.IntRange(1)


@click.command()
@click.argument("logs", metavar="LOG...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="DIR", required=True, help="The result folder: new, empty or an earlier one.")
@reading_options
@click.option("--auto", is_flag=True, help="Join bursts; add --adaptive, --catch-all or the weekday where they pay.")
@click.option("--adaptive", is_flag=True, help="Find a tree of changes, each of which groups the clusters its own way.")
@click.option("--max-source-clusters", type=_COUNT, metavar="N", help="Search among models with at most N of them.")
@click.option("--max-destination-clusters", type=_COUNT, metavar="N", help="Likewise for destination clusters.")
@click.option("--max-intervals", type=_COUNT, metavar="N", help="Likewise for time intervals.")
@click.option("--max-changes", type=click.IntRange(0), metavar="N", help="Likewise for the changes of --adaptive.")
@click.option("--catch-all", is_flag=True, help="Let one cluster gather the vertices with too few edges to place.")
@click.option(
    "--search", type=click.Choice(SEARCHES), default="vns", help="greedy is one pass of merges. Default: vns."
)
@click.option("--effort", type=float, default=1.0, metavar="N", help="Scale the amount of search. Default: 1.")
@click.option("--time-limit", type=DURATION, help="Write the best model so far by then: 90s, 10m, 2h.")
@click.option("--init", metavar="DIR", help="Start from an earlier result, of this log or of a like one.")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="Seeds the search. Default: 0.")
@click.option(
    "--repeats", type=_COUNT, default=1, metavar="N", help="Search N times, keep the best, and mark what they dispute."
)
@click.option("--threads", type=_COUNT, metavar="N", help="Default: every available core. The result is the same.")
@click.option("--memory-limit", metavar="SIZE", help="Stay within this much memory, or stop and say so: 2GB.")
@click.option("--sharded", is_flag=True, help="Keep the edges on disk. Default: only if they do not fit in memory.")
@click.option("--work-dir", metavar="DIR", help="Where the shards go while the fit runs. Default: TMPDIR.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the search on the workers of this Dask scheduler.")
@click.option(
    "--format",
    "table_format",
    type=click.Choice(["parquet", "json"]),
    default="parquet",
    help="The format of the tables. Default: parquet.",
)
@click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON on standard output.")
def fit(
    logs: tuple[str, ...],
    output: str,
    reading: ReadOptions,
    memory_limit: str | None,
    table_format: Literal["parquet", "json"],
    quiet: bool,
    as_json: bool,
    **search_options: Any,
) -> None:
    """Find the best triclustering of a log, and write a result folder.

    Each row of LOG is an edge: a source, a destination and a time. LOG is a CSV, Parquet, Arrow, JSON or Excel file,
    perhaps compressed, a folder or zip of them, or - for standard input. Columns with usual names need no option.

    \b
    Examples:
      tricluster fit trips.csv --auto -o trips
      tricluster fit trips.csv --adaptive -o changes
      tricluster fit 2024/*.parquet --cycle day -o rhythm
      zcat mail.tsv.gz | tricluster fit - --source 2 --destination 3 --time 1 -o mail
      tricluster fit today.csv --init model --time-limit 10m --quiet -o model
    """
    began = time.monotonic() - min(time.process_time(), 1)  # Python's own start counts too
    search_options["adaptive"] |= bool(reading.axes)
    try:
        options = FitOptions(**search_options, memory_limit=None if memory_limit is None else bytes_in(memory_limit))
        options.check_beside(reading)
    except OptionError as failure:
        raise click.UsageError(str(failure)) from None
    # Both libraries size their pools as they are imported, and nothing here uses BLAS.
    os.environ.setdefault("POLARS_MAX_THREADS", str(min(options.threads or machine.cores(), machine.cores())))
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # Arrow's own keeps what reading has freed
    # So does that of polars. A parent that has imported polars passes on its setting, and the last one counts.
    decay = os.environ.get("_RJEM_MALLOC_CONF"), "dirty_decay_ms:100,muzzy_decay_ms:0"
    os.environ["_RJEM_MALLOC_CONF"] = ",".join(filter(None, decay))
    if not machine.address_space():  # under which the watchdog has set a limit
        machine.limit_arenas(1 + machine.cores() // 4)

    with _spared_from_collection():
        from tricluster_cli.api.result import load
        from tricluster_cli.commands.fit_progress import Attendant
        from tricluster_cli.fitting.job import Job

    command_inputs().check_folder(output)
    with claim_folder(output, table_format, version=1 + (options.adaptive or options.auto)):
        earlier = None if options.init is None else load(options.init)
        with Attendant(output, table_format, quiet) as attendant:
            result = Job(reading, options, earlier, attendant, began).run(logs)
            attendant.publish(result)
    if as_json:
        click.echo(json.dumps(result.summary, indent=2))
    elif not quiet:
        from tricluster_cli.explaining.summary import summary_lines

        for line in summary_lines(result, output, width_of(sys.stderr)):
            tell(line)


@contextmanager
def _spared_from_collection() -> Iterator[None]:
    """Modules live to the end. Searching them for garbage, as they load and at exit, would slow a small fit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
