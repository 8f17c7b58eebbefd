"""The adaptive fit of each benchmark log, beside the plain fit of release 0.1.0 and beside Khiops."""

import polars as pl

from tests.benchmarks import baseline, khiops
from tests.benchmarks.harness import Part, column, verdict
from tests.benchmarks.pages import span, table
from tests.benchmarks.running import SIMULATED, WORK, fit, named_log, objection, targets

PAGE = "measurements-tree.md"
TIMES_PER_AXIS, SPARE_SECONDS = 4, 2  # the time allowed, from that of the baseline
MOST_MEMORY_RATIO = 2  # without further axes
MOST_MEGABYTES = {"flights-week": 1500}


def tree_targets():
    return targets("tree_targets.json")


def further_axes(log):
    """Each column after the third: a category if it is text, else a measure."""
    columns = list(pl.read_parquet_schema(log).items())[3:]
    return [f"--{'category' if kind == pl.String else 'measure'}={name}" for name, kind in columns]


def part(options):
    effort = options.effort

    def measure(name, seed):
        log = named_log(name)
        axes = further_axes(log)
        row = baseline.figures(options.baseline, log, "--seed", seed) if effort == 1 else {}
        run = fit(log, "--adaptive", *axes, "--seed", seed, "--effort", effort)
        changes = pl.read_parquet(WORK / "result" / "changes.parquet").height
        shape = f"{run.shape.rpartition('×')[0]}, {changes}"
        return row | run.figures | {"shape": shape, "axes": 1 + len(axes), "objection": objection(log)}

    def sections(rows, check):
        if effort != 1:
            return {f"tree, effort {effort:g}": beside_best_known(rows, check)}
        compared = {log: runs for log, runs in rows.items() if "khiops" in tree_targets()[log]}
        beside_khiops = {"tree beside Khiops": khiops.beside_tree(compared, check)} if compared else {}
        return {"tree": beside_baseline(rows, check)} | beside_khiops

    if effort == 1:
        return Part("tree", PAGE, list(tree_targets()), 3, measure, sections, timed=True)
    logs = [log for log, target in tree_targets().items() if "best_known" in target]
    return Part(f"tree, effort {effort:g}", PAGE if effort == 10 else None, logs, 1, measure, sections, timed=True)


def required_gain(log, rows):
    """A log with none must beat Khiops, and the best tree of the same log without its further axes."""
    target, plain = tree_targets()[log], log.removesuffix("-week")
    if "required_gain" in target:
        return target["required_gain"]
    trees = column(rows[plain], "gain") if plain in rows else [tree_targets()[plain]["best_known"]["gain"]]
    return max(target["khiops"]["gain"], *trees)


def beside_baseline(rows, check):
    lines = []
    for log, runs in rows.items():
        gains, required, axes = column(runs, "gain"), required_gain(log, rows), runs[0]["axes"]
        megabytes, baseline_megabytes = max(column(runs, "megabytes")), max(column(runs, "baseline_megabytes"))
        time_share = max(
            run["seconds"] / (TIMES_PER_AXIS * axes * run["baseline_seconds"] + SPARE_SECONDS) for run in runs
        )
        most_megabytes = MOST_MEMORY_RATIO * baseline_megabytes if axes == 1 else MOST_MEGABYTES.get(log)
        check(min(gains) >= required, f"{log}: the tree's gain {min(gains):,.1f} is below {required:,.1f}")
        check(time_share <= 1, f"{log}: the tree takes {time_share:.0%} of the time allowed")
        check(not most_megabytes or megabytes <= most_megabytes, f"{log}: the tree takes {megabytes:,.0f} MB")
        lines.append(
            [
                log,
                runs[0]["shape"],
                span(gains, ",.0f"),
                f"{required:,.0f}",
                f"{min(gains) / max(column(runs, 'baseline_gain')) - 1:+.1%}" if axes == 1 else "",
                f"{span(column(runs, 'seconds'), '.1f')} ({span(column(runs, 'baseline_seconds'), '.1f')})",
                f"{time_share:.0%}",
                f"{megabytes:,.0f} ({baseline_megabytes:,.0f})",
                f"{megabytes / most_megabytes:.0%}" if most_megabytes else "",
                verdict(log, runs, check),
            ]
        )
    header = ["Log", "Clusters, changes", "Gain", "Required", "Over 0.1.0's grid", "Seconds (0.1.0)", "Of the limit"]
    return table([*header, "MB (0.1.0)", "Of the limit", "Referee"], lines)


def beside_best_known(rows, check):
    lines = []
    for log, runs in rows.items():
        run, known = min(runs, key=lambda run: run["gain"]), tree_targets()[log]["best_known"]["gain"]
        share, seconds = run["gain"] / known, f"{run['seconds']:.0f}"
        check(share > 1 or log.startswith(SIMULATED), f"{log}: no new best tree, at {share:.2%} of the known one")
        gains = [f"{run['gain']:,.1f}", f"{known:,.1f}", f"{share:.2%}"]
        lines.append([log, run["shape"], *gains, seconds, verdict(log, runs, check)])
    return table(["Log", "Clusters, changes", "Gain", "Best known", "Of best known", "Seconds", "Referee"], lines)
