"""The tables beside Khiops. It takes up to ten minutes a log, so they use its recorded runs where it is not rerun."""

import json
import os
import sys
from pathlib import Path

from tests.benchmarks import pages
from tests.benchmarks.harness import Part, column, stored
from tests.benchmarks.pages import span, table
from tests.benchmarks.running import CHECKOUT, named_log, referee, targets, time_to_reach

PYTHON = Path(os.environ.get("KHIOPS_VENV", CHECKOUT / ".venv-khiops")) / "bin" / "python"
CAP_SECONDS = 600
PLOTTED = ("london", "collegemsg", "slashdot", "movietweetings+catch-all", "flights", "city4800k")
COLUMNS = ["Khiops: gain", "CPU seconds", "MB", "Its run"]


def recorded():
    both = [*targets().items(), *targets("tree_targets.json").items()]
    return {log: target["khiops"] for log, target in both if "khiops" in target}


def run_on(log):
    """Khiops has no option for the catch-all: one run serves both priors."""
    log = log.removesuffix("+catch-all")
    if rerun := stored("khiops", log, 0):
        return rerun | {"origin": "rerun"}
    return recorded()[log] | {"origin": "recorded"}


def best_gain(run):
    """Under the prior that it used."""
    return max(run["gain"], run.get("catch_all_gain", run["gain"]))


def cells(run, catch_all=False):
    gain = f"{best_gain(run) if catch_all else run['gain']:,.0f}"
    if not catch_all and best_gain(run) - run["gain"] > 100:  # the two priors always differ a little
        gain += f" ({best_gain(run):,.0f})"
    seconds = f"{run['cpu_seconds']:,.0f}" if run["finished"] else f"stopped at {CAP_SECONDS}"
    return [gain, seconds, f"{run['peak_mb']:,}", run["origin"]]


def own_cells(runs):
    return [
        span(column(runs, "gain"), ",.0f"),
        span(column(runs, "seconds"), ".1f"),
        f"{max(column(runs, 'megabytes')):,.0f}",
    ]


def part(_options):
    def measure(log, _seed):
        if not PYTHON.exists():
            sys.exit("This benchmark needs Khiops: run `make khiops`.")
        return json.loads(referee("peer.py", named_log(log), "--cap", CAP_SECONDS, python=PYTHON))

    def sections(rows, _check):
        lines = [[log, *cells(run)] for log in rows for run in (run_on(log), recorded()[log] | {"origin": "recorded"})]
        return {"khiops": table(["Log", *COLUMNS], lines)}

    return Part("khiops", None, [log for log in recorded() if "+" not in log], 1, measure, sections, timed=True)


def beside_grid(rows, check):
    totals = [[log, *own_cells(runs), *cells(run_on(log), "+" in log)] for log, runs in rows.items()]
    # Where a log is also fitted with the catch-all, Khiops's curve belongs to that row.
    races = [race(log, runs, check) for log, runs in rows.items() if f"{log}+catch-all" not in targets()]
    race_header = ["Log", "To 99%: Khiops", "tricluster", "Sooner", "To 100%: Khiops", "tricluster", "Sooner"]
    return f"{table(['Log', 'Gain', 'Seconds', 'MB', *COLUMNS], totals)}\n\n{table(race_header, races)}"


def race(log, runs, check):
    run, line = run_on(log), [log]
    stated = run["progress"][-1][1]
    for share in 0.99, 1:
        theirs = time_to_reach(run["progress"], share * stated)
        ours = [time_to_reach(curve, share * max(best_gain(run), stated)) for curve in column(runs, "curve")]
        slowest = None if None in ours else max(ours)
        line += [f"{theirs:,.1f}", *((f"{slowest:.2f}", f"{theirs / slowest:,.0f}×") if slowest else ("never", ""))]
        if share < 1 and theirs > 100:
            check(slowest and theirs / slowest >= 50, f"{log}: not 50 times sooner to 99% of Khiops's gain")
    return line


def beside_tree(rows, check):
    lines = []
    for log, runs in rows.items():
        run, gain = run_on(log), min(column(runs, "gain"))
        check(gain > run["gain"], f"{log}: the tree's gain is not above Khiops's")
        ours = [runs[0]["shape"], *own_cells(runs)]
        lines.append([log, *ours, *cells(run), "×".join(map(str, run["shape"])), f"{gain / run['gain']:.2f}×"])
    return table(["Log", "Clusters, changes", "Gain", "Seconds", "MB", *COLUMNS, "Its grid", "Ratio of gains"], lines)


def plot(rows):
    from matplotlib.figure import Figure

    if not set(PLOTTED) <= set(rows):
        return
    figure = Figure(figsize=(10, 5.5), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey=True)
    for panel, log in zip(panels.flat, PLOTTED, strict=True):
        run, known = run_on(log), targets()[log]["best_known"]["gain"]
        theirs = [*run["progress"], [run["cpu_seconds"], run["progress"][-1][1]]]
        for label, curve in {"tricluster": rows[log][0]["curve"], "Khiops, 1 core": theirs}.items():
            seconds, gains = zip(*curve, strict=True)
            panel.step(seconds, [100 * gain / known for gain in gains], where="post", label=label)
        panel.set(title=log, xscale="log")
        panel.grid(alpha=0.3)
    panels[0, 0].legend(loc="lower right")
    figure.supxlabel("seconds")
    figure.supylabel("gain, % of the best known")
    figure.savefig(pages.DOCS / "images" / "gain-against-time.png", dpi=90)
