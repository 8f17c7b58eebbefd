"""Adaptive fits of simulated logs whose changes are known, for many seeds. Exits 1 if a target is missed."""

import argparse
import sys

import tricluster_cli
from tests.benchmarks import pages
from tests.benchmarks.running import planted, workload

DAY = 86400
# The log of a seed, the days of its true changes, and the share of the seeds that may miss them.
LOGS = {
    "random, 30,000 edges": (lambda seed: workload("random", 30_000, seed=seed), [], 0),
    "stationary, 30,000 edges": (lambda seed: workload("stationary", 30_000, seed=seed), [], 0),
    "merging, 50,000 edges": (lambda seed: planted("merging", 50_000, seed), [10, 20], 0.05),
    "shift, 300,000 edges": (lambda seed: planted("shift", 300_000, seed), [20], 0.05),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    seeds, rows, misses = parser.parse_args().seeds, [], []
    for name, (log, days, slack) in LOGS.items():
        errors = []
        for seed in range(seeds):
            found = tricluster_cli.fit(log(seed), adaptive=True, seed=seed).changes["time"].sort() / DAY
            if len(found) == len(days):
                errors.append(max((abs(one - day) for one, day in zip(found, days, strict=True)), default=0))
            print(name, seed, found.to_list(), file=sys.stderr)
        right = [error for error in errors if error <= 0.5]
        rows.append([name, len(days), f"{len(right)} of {seeds}", f"{24 * max(right):.1f}" if days and right else ""])
        if len(right) < (1 - slack) * seeds:
            misses.append(f"Missed: {name}")
    text = pages.table(["Log", "True changes", "Just those, within 12 hours", "Largest error, hours"], rows)
    print(text)
    if seeds == 20:
        pages.publish("measurements-tree.md", "planted", text)
    sys.exit("\n".join(misses) or 0)


if __name__ == "__main__":
    main()
