"""`make bench`: measures the checkout beside release 0.1.0, and publishes the tables in docs/development/.

A row is stored as soon as it is measured, and a later run of the same build goes on from there.
Exits 1 if a target is missed.
"""

import argparse
import os
import shutil
import sys

from tests.benchmarks import ablation, advice, baseline, cores, grid, harness, khiops, planted, real, shards, tree

PARTS = {
    "grid": grid.part,
    "tree": tree.part,
    "planted": planted.changes,
    "axes": planted.axes,
    "prediction": real.prediction,
    "coarsening": real.coarsening,
    "closure": real.closure,
    "bursts": advice.planted_bursts,
    "contacts": advice.contacts,
    "check": advice.cost_of_the_check,
    "auto": advice.cost_of_auto,
    "choices": advice.choices,
    "cores": cores.part,
    "sharded": shards.beside_memory,
    "workers": shards.workers,
    "ablation": ablation.part,
    "large": shards.large,
    "khiops": khiops.part,
}
ON_REQUEST = {"ablation", "large", "khiops"}
WITH_EFFORT = ("grid", "tree")


def parse(arguments):
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all but the last three"
    )
    parser.add_argument("--logs", nargs="+", metavar="LOG", help="only these")
    parser.add_argument("--seeds", type=int, metavar="N", help="seeds 0 to N - 1, in place of each part's own number")
    parser.add_argument("--effort", type=float, default=1, help="for grid and tree; 1 and 10 have tables in the docs")
    parser.add_argument(
        "--baseline",
        default=os.environ.get("TRICLUSTER_BASELINE"),
        metavar="COMMAND",
        help=f"an installed tricluster of commit {baseline.COMMIT}; by default TRICLUSTER_BASELINE, else one is built",
    )
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--again", action="store_true", help="also measure the rows that are stored")
    mode.add_argument("--publish", action="store_true", help="measure nothing, and publish whatever rows are stored")
    options = parser.parse_args(arguments)
    usual = [name for name in PARTS if name not in ON_REQUEST] if options.effort == 1 else WITH_EFFORT
    names = options.parts or usual
    if unknown := set(names) - set(PARTS):
        parser.error(f"no part is called {min(unknown)}: choose from {', '.join(PARTS)}")
    if options.effort != 1 and set(names) - set(WITH_EFFORT):
        parser.error(f"--effort is for {' and '.join(WITH_EFFORT)}")
    if options.seeds is not None and options.seeds < 1:
        parser.error("--seeds must be at least 1")
    if options.baseline and not shutil.which(options.baseline):
        parser.error(f"{options.baseline} is no command")
    parts = [PARTS[name](options) for name in names]
    known = dict.fromkeys(log for part in parts for log in part.logs)
    if unknown := set(options.logs or ()) - set(known):
        parser.error(f"no log is called {min(unknown)}: choose from {', '.join(known)}")
    return options, parts


def main(arguments=None):
    (options, parts), misses = parse(arguments), []
    for part in parts:
        if logs := [log for log in part.logs if log in (options.logs or part.logs)]:
            seeds = options.seeds or part.seeds
            if not options.publish:
                harness.measure(part, logs, seeds, options.again)
            harness.report(part, logs, seeds, lambda met, miss: met or misses.append(miss), options.publish)
    return "\n".join(f"Missed: {miss}" for miss in misses) or 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit("Interrupted. Run it again to go on, or add --publish to publish the rows so far.")
