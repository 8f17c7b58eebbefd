"""Fits on shards: beside the same fit in memory, of logs that memory cannot hold, and on Dask workers."""

import contextlib
import os
import shutil
import signal
import tempfile
import threading
from pathlib import Path

import polars as pl

from tests.benchmarks.harness import Part, column, verdict
from tests.benchmarks.pages import span, table
from tests.benchmarks.running import WORK, fit, named_log, objection, referee
from tricluster_cli import load
from tricluster_cli.explaining.classes import agreement, make_up

PAGE = "shards.md"
LEAST_GAIN_RATIO, MOST_TIME_RATIO = 0.995, 3
# Each log's --memory-limit in MB, and whether it is told to shard.
LARGE = {
    "sparse-6000000": (500, False),
    "sparse-20000000": (4000, True),
    "sparse-200000000": (4000, True),
    "city-100000000": (4000, True),
    "city-1000000000": (4000, True),
}
ROWS_PER_FILE = 4_000_000
GROUPS, LEAST_RAND_INDEX, MUST_RECOVER = 40, 0.99, "sparse-200000000"
MOST_TENFOLD_RATIO = 12
WORKERS, WORKERS_LOG, WORKERS_FILES, WORKERS_EFFORT, MOST_WORKER_SHARE = 4, "sparse-2000000", 8, 0.05, 0.4
GLANCE_SECONDS = 0.25


def beside_memory(_options):
    def measure(name, seed):
        log, *flags = name.split()
        log, flags = named_log(log), [*flags, "--seed", seed]
        whole = fit(log, *flags)
        with work_folder() as work:
            run = fit(log, *flags, "--sharded", "--work-dir", work)
        assert not whole.summary["sharded"], f"{name} does not fit in this machine's memory"
        in_memory = {f"memory_{figure}": value for figure, value in whole.figures.items()}
        return run.figures | in_memory | {"objection": objection(log)}

    def sections(rows, check):
        lines = []
        for log, runs in rows.items():
            gains, times = ([run[key] / run[f"memory_{key}"] for run in runs] for key in ("gain", "seconds"))
            check(min(gains) >= LEAST_GAIN_RATIO, f"{log}: shards reach {min(gains):.2%} of the gain in memory")
            check(max(times) <= MOST_TIME_RATIO, f"{log}: shards take {max(times):.2f} times as long")
            lines.append(
                [
                    f"`{log}`",
                    f"{runs[0]['shape']} ({runs[0]['memory_shape']})",
                    span(gains, ".2%"),
                    f"{span(column(runs, 'seconds'), '.1f')} ({span(column(runs, 'memory_seconds'), '.1f')})",
                    f"{span(times, '.2f')}×",
                    f"{max(column(runs, 'megabytes')):,.0f} ({max(column(runs, 'memory_megabytes')):,.0f})",
                    verdict(log, runs, check),
                ]
            )
        header = ["Log", "Shape (in memory)", "Of the gain in memory", "Seconds (in memory)", "Time ratio"]
        return {"sharded": table([*header, "MB (in memory)", "Referee"], lines)}

    logs = [f"{log}{flag}" for flag in ("", " --adaptive") for log in ("flights", "city4800k", "sparse2m")]
    return Part("sharded", PAGE, logs, 1, measure, sections, timed=True)


def large(_options):
    def measure(name, seed):
        (megabytes, forced), sizes = LARGE[name], [0]
        with log_in_files(name) as log, work_folder() as work, watching(lambda: sizes.append(bytes_in(work))):
            flags = ["--memory-limit", f"{megabytes}MB", *["--sharded"] * forced]
            run = fit(log, *flags, "--work-dir", work, "--seed", seed)
        assert run.summary["edges"] == rows_of(name), f"{log} has {run.summary['edges']:,} rows"
        return run.figures | {
            "sharded": run.summary["sharded"],
            "distinct_edges": run.summary["distinct_edges"],
            "seconds_to_search": run.trace["seconds"][0],
            "disk_megabytes": max(sizes) / 1e6,
            "rand_index": rand_index(load(WORK / "result")) if name.startswith("sparse") else None,
        }

    def sections(rows, check):
        runs, lines = {log: some[0] for log, some in rows.items()}, []
        for log, run in runs.items():
            kind, limit, index = log.partition("-")[0], LARGE[log][0], run["rand_index"]
            tenth = runs.get(f"{kind}-{rows_of(log) // 10}")
            ratio = tenth and run["seconds"] / tenth["seconds"]
            check(run["megabytes"] <= limit, f"{log}: {run['megabytes']:,.0f} MB")
            check(not ratio or ratio <= MOST_TENFOLD_RATIO, f"{log}: {ratio or 0:.1f} times the time of a tenth")
            check(log != MUST_RECOVER or index >= LEAST_RAND_INDEX, f"{log}: the groups are not recovered")
            lines.append(
                [
                    f"`{kind}`{'' if run['sharded'] else ', not sharded'}",
                    f"{rows_of(log):,}",
                    f"{run['distinct_edges']:,}",
                    run["shape"],
                    f"{run['seconds']:,.0f} ({run['seconds_to_search']:,.0f})",
                    f"{ratio:.1f}×" if ratio else "",
                    f"{run['megabytes']:,.0f} ({limit:,})",
                    f"{run['disk_megabytes']:,.0f}",
                    "" if index is None else f"{index:.4f}",
                ]
            )
        header = ["Log", "Rows", "Distinct edges", "Shape", "Seconds (before the search)", "Over a tenth of the rows"]
        return {"large": table([*header, "Peak MB (limit)", "Peak MB on disk", "Adjusted Rand index"], lines)}

    return Part("large", PAGE, list(LARGE), 1, measure, sections, timed=True)


def workers(_options):
    def measure(name, seed):
        flags = ["--sharded", "--effort", WORKERS_EFFORT, "--seed", seed]
        with log_in_files(name, WORKERS_FILES) as log:
            with work_folder() as work:
                local = fit(log, *flags, "--work-dir", work, folder=WORK / "local")
            runs = {"usual": on_workers(log, flags, kill=False), "killed": on_workers(log, flags, kill=True)}
        return local.figures | runs

    def sections(rows, check):
        [(log, (row, *_))] = rows.items()
        lines = [["Local", f"{row['seconds']:.0f}", f"{row['megabytes']:,.0f}", "", ""]]
        for name, run in (f"{WORKERS} workers", row["usual"]), ("One is killed in the search", row["killed"]):
            check(
                max(run["shares"]) <= MOST_WORKER_SHARE, f"{log}: a worker has {max(run['shares']):.0%} of the shards"
            )
            check(run["same"], f"{log}, {name}: the tables are not those of a local run")
            shares, same = ", ".join(f"{share:.1%}" for share in run["shares"]), "equal" if run["same"] else "differ"
            lines.append([name, f"{run['seconds']:.0f}", f"{run['megabytes']:,.0f}", shares, same])
        header = ["Seconds", "Client's peak MB", "Each worker's share of the shards' bytes", "Tables, beside local"]
        return {"workers": table([f"`{log}`, `--effort {WORKERS_EFFORT}`", *header], lines)}

    return Part("workers", PAGE, [WORKERS_LOG], 1, measure, sections, timed=True)


def on_workers(log, flags, kill):
    """The shares are those of the first set of shards, as the workers' folders show it."""
    from distributed import LocalCluster

    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(n_workers=WORKERS, threads_per_worker=1, memory_limit=0, silence_logs=50, **addresses)
    sizes, earlier, folders = [], [], set()

    def look():
        nonlocal earlier
        folders.update(now := sorted(work.iterdir()))
        latest = [bytes_in(folder) for folder in now if any(folder.glob("times-*")) and not any(folder.glob("by-*"))]
        if not sizes and len(latest) == WORKERS and latest == earlier:
            sizes.extend(latest)
            if kill:
                os.kill(cluster.workers[0].pid, signal.SIGKILL)
        earlier = latest

    with cluster, work_folder() as work, watching(look):
        run = fit(log, *flags, "--work-dir", work, "--scheduler", cluster.scheduler_address)
    assert sizes, "the workers' shards were never seen"
    assert (len(folders) > WORKERS) == kill, f"the workers made {len(folders)} folders"
    shares = sorted(size / sum(sizes) for size in sizes)
    return run.figures | {"shares": shares, "same": same_tables(load(WORK / "local"), load(WORK / "result"))}


def same_tables(*results):
    pairs = ([getattr(each, name).drop("seconds", strict=False) for each in results] for name in results[0].tables)
    return all(one.equals(other) for one, other in pairs)


def rand_index(result):
    """The lower of the two sides', against the planted groups."""
    group = pl.col("vertex").str.slice(1).cast(pl.Int64) % GROUPS
    sides = result.sources, result.destinations
    return min(agreement(make_up(side.with_columns(label=group))).adjusted_rand_index for side in sides)


def rows_of(name):
    return int(name.partition("-")[2])


@contextlib.contextmanager
def log_in_files(name, files=None):
    """One that TRICLUSTER_LARGE_LOGS has is used as it is. Any other is on disk only while it is needed."""
    if (kept := os.environ.get("TRICLUSTER_LARGE_LOGS")) and (Path(kept) / name).is_dir():
        yield Path(kept) / name
        return
    rows = rows_of(name)
    # The writer drops a remainder.
    files = files or next(count for count in range(-(-rows // ROWS_PER_FILE), rows + 1) if rows % count == 0)
    shutil.rmtree(log := WORK / "log-in-files", ignore_errors=True)
    WORK.mkdir(parents=True, exist_ok=True)
    try:
        referee("workloads.py", name.partition("-")[0], rows, log, "--parts", files)
        yield log
    finally:
        shutil.rmtree(log, ignore_errors=True)


@contextlib.contextmanager
def work_folder():
    """Beside the logs, since TMPDIR may be in memory."""
    WORK.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="work-", dir=WORK) as folder:
        yield Path(folder)


def bytes_in(folder):
    size = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with contextlib.suppress(FileNotFoundError):
                size += (Path(parent) / name).stat().st_size
    return size


@contextlib.contextmanager
def watching(look):
    ended = threading.Event()

    def watch():
        while not ended.wait(GLANCE_SECONDS):
            with contextlib.suppress(FileNotFoundError):
                look()

    (thread := threading.Thread(target=watch)).start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
