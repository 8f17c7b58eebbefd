"""Runs the installed command on the referee's logs, and measures it from outside. Needs ../shared and GNU time."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import polars as pl

CHECKOUT = Path(__file__).resolve().parents[2]
SHARED = CHECKOUT.parent / "shared"
WORK = CHECKOUT / "out" / "bench"
COMMAND = Path(sys.executable).with_name("tricluster")


def referee(script, *arguments, python=sys.executable):
    if not (SHARED / "referee").is_dir():
        sys.exit("The benchmarks need the referee and the real logs in ../shared, beside the checkout.")
    command = [python, "-B", SHARED / "referee" / script, *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def targets():
    return json.loads((SHARED / "referee" / "targets.json").read_text())


def named_log(name):
    return _cached(name, lambda path: referee("logs.py", name, path))


def workload(kind, edges, vertices=None, seed=0):
    options = ["--seed", seed, *(["--vertices", vertices] if vertices else [])]
    name = f"{kind}-{edges}-{vertices}-{seed}"
    return _cached(name, lambda path: referee("workloads.py", kind, edges, path, *options))


def planted(kind, edges, seed):
    return _cached(f"{kind}-{edges}-{seed}", lambda path: referee("planted.py", kind, edges, path, seed))


def _cached(name, write):
    path = WORK / f"{name}.parquet"
    if not path.exists():
        WORK.mkdir(parents=True, exist_ok=True)
        write(unfinished := WORK / "unfinished.parquet")
        unfinished.rename(path)
    return path


@dataclass
class Run:
    seconds: float
    megabytes: float  # peak resident size
    summary: dict
    trace: pl.DataFrame

    @property
    def gain(self):
        return self.summary["gain"]

    @property
    def shape(self):
        return "×".join(map(str, self.summary["shape"]))

    @property
    def curve(self):
        return self.trace.select("seconds", gain=self.summary["null_criterion"] - pl.col("best_criterion")).rows()

    @property
    def search_seconds(self):
        """From the null model to the finished hierarchy."""
        return self.trace["seconds"][-1] - self.trace["seconds"][0]


def time_to_reach(curve, gain):
    return next((seconds for seconds, reached in curve if reached >= gain), None)


def fit(log, *options, folder=WORK / "result", env=None, score=False):
    """With `score`, the referee recomputes the criterion, and fails the benchmark if the result states another."""
    usage = WORK / "usage"
    command = ["/usr/bin/time", "-f%M", f"-o{usage}", COMMAND, "fit", log, "-o", folder, "--quiet", *map(str, options)]
    began = time.perf_counter()
    subprocess.run(command, check=True, env=os.environ | (env or {}))
    seconds = time.perf_counter() - began
    if score:
        referee("score.py", log, folder, *{"--catch-all"} & set(options))
    summary = json.loads((folder / "summary.json").read_text())
    return Run(seconds, int(usage.read_text()) * 1.024e-3, summary, pl.read_parquet(folder / "trace.parquet"))
