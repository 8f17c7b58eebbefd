"""Kills `tricluster fit` with SIGKILL at random moments, and checks what it leaves.

    python -m tests.publishing.kill_fit [--kills 200] [--seed 0]

Each run replaces the result of one log with that of another, next to a note of the user's. Two kills in three are
timed from the moment that the write begins. Every kill is followed by a run that must succeed and leave no litter.
"""

import argparse
import json
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.publishing.folders import CHECKOUT, contents
from tricluster_cli import load
from tricluster_cli.publishing import swap
from tricluster_cli.publishing.workspace import beside

NOTE = {"note.txt": b"mine"}


def write_log(path, clusters):
    rng = random.Random(clusters)
    edges = [(rng.randrange(12), rng.randrange(12), moment) for moment in range(1200)]
    rows = [f"s{source},d{target},{moment}\n" for source, target, moment in edges if (source - target) % clusters == 0]
    path.write_text("source,destination,time\n" + "".join(rows))


class Fit:
    """One run of the command, watched from outside."""

    def __init__(self, log, out):
        self.staging = beside(out) / swap.NEW
        self.started = time.perf_counter()
        command = [sys.executable, "-m", "tricluster_cli", "fit", log, "-o", out, "--effort", "0.1", "--quiet"]
        self.process = subprocess.Popen(command, cwd=CHECKOUT)

    def wait_for(self, condition):
        while self.process.poll() is None and not condition():
            time.sleep(0.0001)
        return time.perf_counter()

    def finish(self):
        if self.process.wait():
            raise AssertionError(f"fit ended with {self.process.returncode}")


def tables(out):
    """The bytes of a result, less its timings."""
    files = contents(out)
    return {name: None if name in ("trace.parquet", "summary.json") else files[name] for name in files}


def check_is_one_of(out, expected, atomic):
    if not atomic:
        load(out)  # where two renames stand in for a swap, the next command finishes them
    found = tables(out)
    if found not in expected:
        raise AssertionError(f"{out} is neither the old result nor the new one: {sorted(found)}")
    json.loads((out / "summary.json").read_text())
    return expected.index(found)


def kill_fits(folder, kills, seed):
    """Raises AssertionError at the first fault. Returns how many kills fell where, and which result they left."""
    rng, out = random.Random(seed), folder / "results" / "out"
    logs, expected = [folder / "a.csv", folder / "b.csv"], []
    (folder / "x").mkdir(), (folder / "y").mkdir()
    atomic = swap.system.exchange(folder / "x", folder / "y")
    for clusters, log in enumerate(logs, 2):
        write_log(log, clusters)
        fit = Fit(log, out)
        write_began = fit.wait_for(fit.staging.exists)
        write_seconds = fit.wait_for(lambda: not beside(out).exists()) - write_began
        fit.finish()
        run_seconds = time.perf_counter() - fit.started
        (out / "note.txt").write_bytes(NOTE["note.txt"])
        expected.append(tables(out))

    tally = Counter()
    while tally.total() < kills:
        old = check_is_one_of(out, expected, atomic)
        fit = Fit(logs[1 - old], out)
        if tally.total() % 3 < 2:
            fit.wait_for(fit.staging.exists)
            time.sleep(rng.uniform(0, write_seconds))
        else:
            time.sleep(rng.uniform(0, run_seconds))
        fit.process.kill()
        if fit.process.wait() != -signal.SIGKILL:
            fit.finish()
            write_seconds *= 0.8  # it had ended by itself, so aim earlier
            continue
        writing = any((beside(out) / name).exists() for name in (swap.NEW, swap.OLD, swap.PLAN))
        left = "old" if check_is_one_of(out, expected, atomic) == old else "new"
        tally[f"{'during' if writing else 'outside'} the write, left the {left} result"] += 1

        Fit(logs[1 - old], out).finish()
        if list(out.parent.iterdir()) != [out] or tables(out) != expected[1 - old]:
            raise AssertionError(f"the next run left {sorted(contents(out.parent))}")
        load(out)
    return tally


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for outcome, count in sorted(kill_fits(Path(scratch).resolve(), arguments.kills, arguments.seed).items()):
            print(f"{count:4} {outcome}")
