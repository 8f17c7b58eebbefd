"""Runs the installed command on the referee's logs, and measures it from outside. Needs ../shared and GNU time."""

import compileall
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
GNU_TIME = Path("/usr/bin/time")
SIMULATED = ("drift", "city", "sparse", "week")  # how the names of those logs begin


def shared(path):
    if not (SHARED / path).exists():
        sys.exit(f"This benchmark needs ../shared/{path}, in a folder beside the checkout.")
    return SHARED / path


def referee(script, *arguments, python=sys.executable, stderr=None):
    command = [python, "-B", shared(f"referee/{script}"), *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=stderr, text=True, check=True).stdout


def objection(log, folder=WORK / "result"):
    """The referee recomputes the criterion from the edges. This is why it refuses the result, or "" if it does not."""
    summary = json.loads((folder / "summary.json").read_text())
    script, flags = "score_changes.py", []
    if not summary.get("adaptive"):
        script, flags = "score.py", ["--catch-all"] * summary["catch_all"]
    try:
        referee(script, log, folder, *flags, stderr=subprocess.PIPE)
    except subprocess.CalledProcessError as error:
        return error.stderr.strip().rpartition("\n")[2] or f"exit code {error.returncode}"
    return ""


def targets(file="targets.json"):
    return json.loads(shared(f"referee/{file}").read_text())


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
        write(unfinished := WORK / f"unfinished-{name}.parquet")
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
    def figures(self):
        return {"shape": self.shape, "gain": self.gain, "seconds": self.seconds, "megabytes": self.megabytes}

    @property
    def search_seconds(self):
        """From the null model to the finished hierarchy."""
        return self.trace["seconds"][-1] - self.trace["seconds"][0]


def time_to_reach(curve, gain):
    return next((seconds for seconds, reached in curve if reached >= gain), None)


def fit(log, *options, folder=WORK / "result", env=None, score=False, command=COMMAND):
    """With `score`, the benchmark fails if the referee refuses the result."""
    if not GNU_TIME.exists():
        sys.exit(f"This benchmark needs GNU time, as {GNU_TIME}.")
    usage = WORK / "usage"
    WORK.mkdir(parents=True, exist_ok=True)
    # pip compiles what it installs. Under PYTHONDONTWRITEBYTECODE, a checkout would be compiled again in every run.
    compileall.compile_dir(CHECKOUT / "tricluster_cli", quiet=1)
    # The environment may have another checkout installed, and another release must not import this one.
    env = os.environ | {"PYTHONPATH": str(CHECKOUT) if command == COMMAND else ""} | (env or {})
    arguments = ["fit", log, "-o", folder, "--quiet", *map(str, options)]
    began = time.perf_counter()
    subprocess.run([GNU_TIME, "-f%M", f"-o{usage}", command, *arguments], check=True, env=env)
    seconds = time.perf_counter() - began
    if score and (reason := objection(log, folder)):
        sys.exit(f"The referee refuses the result of {log}: {reason}")
    summary = json.loads((folder / "summary.json").read_text())
    return Run(seconds, int(usage.read_text()) * 1.024e-3, summary, pl.read_parquet(folder / "trace.parquet"))
