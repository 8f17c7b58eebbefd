"""The installed command on each benchmark log, scored by the referee, beside Khiops.

A full run at --effort 1 or 10 rewrites its table in the docs. Exits 1 if a target is missed.
"""

import argparse
import json
import os
import sys
from pathlib import Path

from tests.benchmarks import pages
from tests.benchmarks.running import CHECKOUT, fit, named_log, referee, targets, time_to_reach

KHIOPS = Path(os.environ.get("KHIOPS_VENV", CHECKOUT / ".venv-khiops")) / "bin" / "python"
RERUN = ("drift14", "drift17")
PLOTTED = ("london", "collegemsg", "slashdot", "movietweetings+catch-all", "flights", "city4800k")
SIMULATED = ("drift", "city", "sparse")


def khiops_pace(logs):
    """Khiops's seconds here over its stored seconds, on logs that are small enough to rerun."""
    here = [json.loads(referee("peer.py", named_log(name), python=KHIOPS))["cpu_seconds"] for name in logs]
    return sum(here) / sum(targets()[name]["khiops"]["cpu_seconds"] for name in logs)


def runs_on(name, seeds, effort):
    log, _, flag = name.partition("+")
    options = ["--effort", effort, *([f"--{flag}"] if flag else [])]
    return [fit(named_log(log), *options, "--seed", seed, score=True) for seed in seeds]


def span(values, style):
    low, high = format(min(values), style), format(max(values), style)
    return low if low == high else f"{low}–{high}"


def beside_khiops(name, runs, pace, misses):
    target, khiops = targets()[name], targets()[name]["khiops"]
    gains, seconds = [run.gain for run in runs], [run.seconds for run in runs]
    if min(gains) < target["required_gain"]:
        misses.append(f"{name}: gain {min(gains):,.1f} is below {target['required_gain']:,.1f}")
    if max(seconds) > target["allowed_seconds"] * pace:
        misses.append(f"{name}: {max(seconds):.2f} s is over {target['allowed_seconds'] * pace:.2f} s")
    own_prior = khiops.get("catch_all_gain", khiops["gain"])
    totals = [
        name,
        runs[0].shape,
        span(gains, ",.0f"),
        span([gain / target["best_known"]["gain"] for gain in gains], ".2%"),
        span(seconds, ".1f"),
        f"{max(run.megabytes for run in runs):,.0f}",
        f"{khiops['gain']:,.0f}" + (f" ({own_prior:,.0f})" if own_prior != khiops["gain"] else ""),
        f"{khiops['cpu_seconds'] * pace:,.0f}" + ("" if khiops["finished"] else ", stopped"),
        f"{khiops['peak_mb']:,}",
    ]
    if f"{name}+catch-all" in targets():  # Khiops's curve belongs to that row
        return totals, None
    race = [name]
    for share in 0.99, 1:
        theirs = time_to_reach(khiops["progress"], share * khiops["progress"][-1][1]) * pace
        ours = [time_to_reach(run.curve, share * max(own_prior, khiops["progress"][-1][1])) for run in runs]
        slowest = None if None in ours else max(ours)
        race += [f"{theirs:,.1f}", *((f"{slowest:.2f}", f"{theirs / slowest:,.0f}×") if slowest else ("never", ""))]
        if share < 1 and theirs > 100 * pace and not (slowest and theirs / slowest >= 50):
            misses.append(f"{name}: not 50 times sooner to 99% of Khiops's gain")
    return totals, race


def default_tables(results, pace, misses):
    totals, races = zip(*(beside_khiops(name, runs, pace, misses) for name, runs in results.items()), strict=True)
    header = ["Log", "Shape", "Gain", "Of best known", "Seconds", "MB", "Khiops: gain", "CPU seconds", "MB"]
    race = ["Log", "To 99%: Khiops", "tricluster", "Sooner", "To 100%: Khiops", "tricluster", "Sooner"]
    note = f"Khiops's stored seconds are multiplied by {pace:.2f}, its pace on this machine."
    return f"{pages.table(header, totals)}\n\n{pages.table(race, filter(None, races))}\n\n{note}"


def effort_table(results, misses):
    rows, records = [], []
    for name, runs in results.items():
        run, known = min(runs, key=lambda run: run.gain), targets()[name]["best_known"]["gain"]
        rows.append(
            [name, run.shape, f"{run.gain:,.1f}", f"{known:,.1f}", f"{run.gain / known:.2%}", f"{run.seconds:.0f}"]
        )
        if run.gain < 0.995 * known:
            misses.append(f"{name}: {run.gain / known:.2%} of the best known gain")
        if not name.startswith(SIMULATED):
            records.append(run.gain > known + 0.1)
    if 2 * sum(records) < len(records):
        misses.append(f"a new best on only {sum(records)} of {len(records)} real logs")
    return pages.table(["Log", "Shape", "Gain", "Best known", "Of best known", "Seconds"], rows)


def plot(results, pace, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 5.5), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey=True)
    for panel, name in zip(panels.flat, PLOTTED, strict=True):
        run, target = results[name][0], targets()[name]
        theirs = [*target["khiops"]["progress"], [target["khiops"]["cpu_seconds"], target["khiops"]["progress"][-1][1]]]
        curves = {"tricluster, 2 cores": run.curve, "Khiops, 1 core": [(s * pace, gain) for s, gain in theirs]}
        for label, curve in curves.items():
            seconds, gains = zip(*curve, strict=True)
            panel.step(
                seconds, [100 * gain / target["best_known"]["gain"] for gain in gains], where="post", label=label
            )
        panel.set(title=name, xscale="log")
        panel.grid(alpha=0.3)
    panels[0, 0].legend(loc="lower right")
    figure.supxlabel("seconds")
    figure.supylabel("gain, % of the best known")
    figure.savefig(path, dpi=90)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", nargs="*", help="names in the referee's targets.json; all by default")
    parser.add_argument("--effort", type=float, default=1)
    parser.add_argument("--seeds", type=int, help="seeds from 0: three at effort 1, else one")
    parser.add_argument("--khiops", nargs="*", default=RERUN, metavar="LOG", help="rerun it on these, for its pace")
    options = parser.parse_args()
    default = options.effort == 1
    pace = khiops_pace(options.khiops) if default and options.khiops else 1
    results, misses = {}, []
    for name in options.logs or targets():
        results[name] = runs = runs_on(name, range(options.seeds or (3 if default else 1)), options.effort)
        print(name, *(f"{run.gain:,.1f} in {run.seconds:.2f} s;" for run in runs), file=sys.stderr)
    text = default_tables(results, pace, misses) if default else effort_table(results, misses)
    print(text)
    if not options.logs and not options.seeds and options.effort in (1, 10):
        pages.publish("benchmarks.md", f"effort {options.effort:g}", text)
        if default:
            plot(results, pace, pages.DOCS / "images" / "gain-against-time.png")
    sys.exit("\n".join(f"Missed: {miss}" for miss in misses) or 0)


if __name__ == "__main__":
    main()
