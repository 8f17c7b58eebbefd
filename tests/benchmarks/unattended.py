"""Deadlines, signals and warm starts on large logs.

    python -m tests.benchmarks.unattended [stopping] [init]

Each part rewrites its table in docs/development/measurements-unattended.md. Exits 1 if a target is missed.
"""

import datetime
import subprocess
import sys
import time

import polars as pl

from tests.benchmarks import pages
from tests.benchmarks.running import COMMAND, WORK, fit, named_log, shared, targets, time_to_reach
from tricluster_cli import load


def stopping(check):
    log, known = named_log("sparse2m"), targets()["sparse2m"]["best_known"]["gain"]
    run = fit(log, "--effort", 1000, "--time-limit", "10s", score=True)
    check(run.seconds <= 10.5 and run.gain >= known / 2, "the deadline")

    process = subprocess.Popen([COMMAND, "fit", log, "-o", WORK / "result", "--effort", "1000", "--quiet"])
    time.sleep(10)
    signalled = time.perf_counter()
    process.terminate()
    code, delay = process.wait(), time.perf_counter() - signalled
    gain = load(WORK / "result.partial").summary["gain"]
    check(code == 143 and delay <= 2 and gain >= 0.999 * run.gain, "SIGTERM")  # the two race the clock apart
    rows = [
        ["`--time-limit 10s`", f"{run.seconds:.2f} s after its start", f"{run.gain / known:.2%}"],
        ["SIGTERM at 10 s", f"{delay:.2f} s after the signal", f"{gain / known:.2%}"],
    ]
    return ["`sparse2m`, `--effort 1000`", "Ends", "Of the best known gain"], rows


def init(check):
    six, five = shared("data/flights/flights-3m.parquet"), WORK / "five-months.parquet"
    WORK.mkdir(parents=True, exist_ok=True)
    pl.scan_parquet(six).filter(pl.col("date") < datetime.datetime(2001, 6, 1)).sink_parquet(five)
    fit(five, folder=WORK / "five-months")
    cold, warm = fit(six), fit(six, "--init", WORK / "five-months")
    rows = []
    for name, run in ("Cold", cold), ("`--init` with five months' model", warm):
        reached = (time_to_reach(run.curve, 0.995 * cold.gain) or float("inf")) - run.trace["seconds"][0]
        rows.append([name, f"{run.gain:,.0f}", f"{reached:.2f}", f"{run.search_seconds:.2f}"])
    check(reached < cold.search_seconds / 2, "the warm start")
    return ["Six months of flights", "Gain", "Search seconds to 99.5% of the cold gain", "In all"], rows


if __name__ == "__main__":
    sys.exit(pages.run_parts("measurements-unattended.md", [stopping, init]))
