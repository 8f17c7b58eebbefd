"""How time and memory respond to size, threads, vector instructions and Dask workers: ratios within one run.

    python -m tests.benchmarks.scaling [greedy] [size] [threads] [vectors] [workers]

Each part rewrites its table in docs/development/scaling.md. Exits 1 if a target is missed.
"""

import math
import sys
from itertools import pairwise

from tests.benchmarks import pages
from tests.benchmarks.running import fit, named_log, workload
from tricluster_cli.engine.grid import vectors as vector_paths


def greedy(check):
    rows = []
    for kind in "sparse", "city":
        base = fit(workload(kind, 100), "--search", "greedy").megabytes
        shares = []
        for m in 10**4, 10**5, 3 * 10**5, 10**6:
            run = fit(workload(kind, m, m // 20 if kind == "sparse" else None), "--search", "greedy", score=True)
            per_bound, per_edge = run.search_seconds * 1e9 / (m**1.5 * math.log(m)), (run.megabytes - base) * 1e6 / m
            shares.append((per_bound, per_edge))
            rows.append(
                [
                    kind,
                    f"{m:,}",
                    f"{run.search_seconds:.2f}",
                    f"{per_bound:.2f}",
                    f"{run.megabytes:,.0f}",
                    f"{per_edge:,.0f}",
                ]
            )
        for share, name in zip(zip(*shares, strict=True), ("time over its bound", "memory per edge"), strict=True):
            check(max(share[2:]) <= 1.25 * max(share[:2]), f"greedy's {name} grows on {kind}")
    return ["Log", "Edges (m)", "Search seconds", "ns per m√m log m", "Peak MB", "Bytes per edge"], rows


def size(check):
    rows = []
    city = {
        "city480k": named_log("city480k"),
        "city4800k": named_log("city4800k"),
        "city48m": workload("city", 48 * 10**6),
    }
    for logs in city, {name: named_log(name) for name in ("sparse200k", "sparse2m")}:
        runs = {name: fit(log) for name, log in logs.items()}
        for (before, small), (after, large) in pairwise(runs.items()):
            time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
            rows.append([f"{before} to {after}", f"{small.seconds:.1f} to {large.seconds:.1f}", f"{time:.1f}×"])
            rows[-1] += [f"{small.megabytes:,.0f} to {large.megabytes:,.0f}", f"{memory:.1f}×"]
            check(time <= 12 and memory <= 10, f"{after} costs {time:.1f} times the time, {memory:.1f} the memory")
            check(large.megabytes < {"city4800k": 700, "sparse2m": 1000}.get(after, math.inf), f"{after}'s memory")
    return ["Ten times the rows", "Seconds", "Ratio", "Peak MB", "Ratio"], rows


def same_model(runs):
    return len({(run.gain, run.shape) for run in runs}) == 1


def threads(check):
    rows = []
    for name in "city4800k", "flights", "sparse2m":
        runs = [fit(named_log(name), "--threads", count) for count in (1, 2) * 3]
        one, two = (min(run.search_seconds for run in runs[first::2]) for first in range(2))
        rows.append([name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}×"])
        check(one >= 1.7 * two and same_model(runs), f"two threads on {name}: {one / two:.2f} times as fast")
    return ["Log", "Search seconds, one thread", "Two threads", "Speed-up"], rows


def vectors(check):
    rows, paths = [], vector_paths.available()[::-1]
    for name in "collegemsg", "flights", "city480k", "sparse200k":
        runs = [fit(named_log(name), env={"TRICLUSTER_VECTORS": path}) for path in paths]
        rows.append(
            [name, *(f"{r.search_seconds:.2f} s ({runs[0].search_seconds / r.search_seconds:.2f}×)" for r in runs)]
        )
        check(same_model(runs), f"the vector paths disagree on {name}")
    return ["Log", *paths], rows


def workers(check):
    from distributed import LocalCluster

    runs = []
    for count in 1, 2:
        with LocalCluster(
            n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as c:
            runs.append(fit(named_log("slashdot"), "--effort", 5, "--scheduler", c.scheduler_address))
    one, two = (run.search_seconds for run in runs)
    check(one >= max(60, 1.5 * two) and same_model(runs), f"one worker took {one:.0f} s, and two {two:.0f} s")
    header = ["Log", "Search seconds, one worker", "Two workers", "Speed-up"]
    return header, [["slashdot, `--effort 5`", f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}×"]]


if __name__ == "__main__":
    sys.exit(pages.run_parts("scaling.md", [greedy, size, threads, vectors, workers]))
