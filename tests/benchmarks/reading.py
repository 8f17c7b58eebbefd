"""How fast logs are read beside bare polars, and in how much memory.

    python -m tests.benchmarks.reading [speed] [formats] [memory] [scaling]

speed    5 million rows of CSV, against a bare scan and group-by of the same three columns (at most twice as long)
formats  the same 5 million rows in each format (a zip within 1.3 times a gzip), and 100,000 of them as a workbook
memory   50 million rows of few distinct edges: plain, packed, piped and as JSON (under 1 GB of anonymous memory)
scaling  Parquet of mostly distinct edges, at three sizes ten times apart

Every read runs in a new process, and its time leaves out the imports. Anonymous memory is read from /proc (Linux).
"""

import gzip
import json
import re
import subprocess
import sys
import tempfile
import threading
import time
import zipfile
from pathlib import Path

import numpy as np
import polars as pl

from tricluster_cli.reading import ReadOptions, read_log

REPEATS = 3


def anonymous_megabytes():
    return int(re.search(r"RssAnon:\s*(\d+)", Path("/proc/self/status").read_text())[1]) >> 10


def measure(reader, path):
    """In the child process."""
    import tricluster_cli.reading.counting.edge_counter  # noqa: F401

    peak = [0]

    def sample():
        while True:
            peak[0] = max(peak[0], anonymous_megabytes())
            time.sleep(0.01)

    threading.Thread(target=sample, daemon=True).start()
    start = time.perf_counter()
    if reader == "polars":
        scan = pl.scan_csv(path, try_parse_dates=True, schema_overrides={"src": pl.String, "dst": pl.String})
        edges = scan.group_by("src", "dst", "ts").len().collect().height
    else:
        edges = len(read_log([path], ReadOptions()).count)
    print(json.dumps({"seconds": time.perf_counter() - start, "megabytes": peak[0], "edges": edges}))


def in_child(reader, path, stdin=None):
    command = [sys.executable, "-m", "tests.benchmarks.reading", "measure", reader, str(path)]
    return json.loads(subprocess.run(command, stdin=stdin, stdout=subprocess.PIPE, check=True).stdout)


def log_of(rows, vertices, times, seed=0):
    rng = np.random.default_rng(seed)
    ends = {name: "v" + pl.Series(rng.integers(vertices, size=rows)).cast(pl.String) for name in ("src", "dst")}
    return pl.DataFrame(ends | {"ts": 1_600_000_000 + 60 * rng.integers(times, size=rows)})


def speed(folder):
    trips = log_of(5_000_000, 500, 500_000)
    dated = trips.with_columns(pl.from_epoch("ts").dt.to_string("%Y-%m-%d %H:%M:%S"))
    logs = {
        "Unix times, nearly all distinct": trips,
        "Unix times, 60,000 distinct": log_of(5_000_000, 50, 24),
        "ISO times": dated,
        "ISO times, three more columns, one quoted": dated.with_columns(
            fare=pl.int_range(pl.len()) % 9000 / 100, stop=pl.col("src") + ", Main Street", bike=pl.int_range(pl.len())
        ),
    }
    met = True
    for name, log in logs.items():
        log.write_csv(path := folder / "speed.csv")
        runs = [[in_child(reader, path) for reader in ("polars", "tricluster")] for _ in range(REPEATS)]
        assert runs[0][0]["edges"] == runs[0][1]["edges"]
        bare, ours = (min(pair[side]["seconds"] for pair in runs) for side in range(2))
        print(f"{name}: polars {bare:.2f} s, tricluster {ours:.2f} s, ratio {ours / bare:.2f}", flush=True)
        met &= ours <= 2 * bare
    return met


def write_zip(path, pieces, level):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=level) as archive,
        archive.open("log.csv", "w") as member,
    ):
        member.writelines(pieces)


def write_formats(folder):
    from tests.reading.formats.writers import workbook  # a child that measures must not import its libraries

    log = log_of(5_000_000, 500, 500_000)
    text = log.write_csv().encode()
    (folder / "5m.csv.gz").write_bytes(gzip.compress(text, 6))
    write_zip(folder / "5m.zip", [text], 6)
    log.write_csv(folder / "5m.csv")
    log.write_parquet(folder / "5m.parquet")
    log.write_ipc(folder / "5m.arrow")
    log.write_ndjson(folder / "5m.jsonl")
    log.write_json(folder / "5m.json")
    (folder / "100k.xlsx").write_bytes(workbook({"Log": [log.columns, *log.head(100_000).rows()]}))


def formats(folder):
    write_formats(folder)
    seconds = {}
    for path in [*sorted(folder.glob("5m.*")), folder / "100k.xlsx"]:
        seconds[path.name] = min(in_child("tricluster", path)["seconds"] for _ in range(REPEATS))
        print(f"{path.name}: {seconds[path.name]:.2f} s", flush=True)
    return seconds["5m.zip"] <= 1.3 * seconds["5m.csv.gz"]


def write_long_logs(folder):
    log = log_of(1_000_000, 50, 24)
    header, rows = b"src,dst,ts\n", log.write_csv(include_header=False).encode()
    records = log.write_json().encode()[1:-1]
    files = {
        "log.csv": [header, *[rows] * 50],
        "log.csv.gz": [gzip.compress(header), *[gzip.compress(rows, 1)] * 50],
        "log.json.gz": [
            gzip.compress(b"[" + records, 1),
            *[gzip.compress(b"," + records, 1)] * 49,
            gzip.compress(b"]"),
        ],
    }
    for name, pieces in files.items():
        with (folder / name).open("wb") as file:
            file.writelines(pieces)
    write_zip(folder / "log.zip", files["log.csv"], 1)
    return [*files, "log.zip"]


def memory(folder):
    runs = {name: in_child("tricluster", folder / name) for name in write_long_logs(folder)}
    with subprocess.Popen(["cat", folder / "log.csv"], stdout=subprocess.PIPE) as cat:
        runs["a pipe"] = in_child("tricluster", "-", cat.stdout)
    for name, run in runs.items():
        print(f"50 million rows from {name}: {run['seconds']:.1f} s, {run['megabytes']} MB", flush=True)
    return all(run["megabytes"] < 1000 for run in runs.values())


def scaling(folder):
    for rows in 480_000, 4_800_000, 48_000_000:
        parts = (log_of(480_000, 500, 1440, seed).lazy() for seed in range(rows // 480_000))
        pl.concat(parts).sink_parquet(path := folder / "scaling.parquet")
        run = in_child("tricluster", path)
        print(f"{rows:,} rows, {run['edges']:,} distinct: {run['seconds']:.2f} s, {run['megabytes']} MB", flush=True)
    return True


if __name__ == "__main__":
    if sys.argv[1:2] == ["measure"]:
        measure(*sys.argv[2:])
    else:
        parts = {"speed": speed, "formats": formats, "memory": memory, "scaling": scaling}
        with tempfile.TemporaryDirectory() as scratch:
            missed = [name for name in sys.argv[1:] or parts if not parts[name](Path(scratch))]
        sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)
