"""The plain fit of each benchmark log, beside release 0.1.0's and Khiops's."""

import time
from statistics import geometric_mean, mean
from unittest import mock

import tricluster_cli
from tests.benchmarks import baseline, khiops
from tests.benchmarks.harness import Part, column, verdict
from tests.benchmarks.pages import span, table
from tests.benchmarks.running import fit, named_log, objection, targets

PAGE = "benchmarks.md"
LEAST_SPEED_UP = 1.5
LEAST_GAIN_RATIO = 0.999
MOST_PROBE_SHARE = 0.1
MOST_MEGABYTES = {"city4800k": 400}


def part(options):
    effort = options.effort

    def measure(name, seed):
        log, catch_all = named_log(name.removesuffix("+catch-all")), name.endswith("+catch-all")
        flags = ["--seed", seed, *["--catch-all"] * catch_all]
        row = baseline.figures(options.baseline, log, *flags) if effort == 1 else {}
        run = fit(log, *flags, "--effort", effort)
        row |= run.figures | {"objection": objection(log), "curve": run.curve}
        if effort == 1 and seed == 0:
            row["probe_seconds"] = probe_seconds(log, catch_all)
        return row

    def sections(rows, check):
        if effort == 1:
            return {"grid": beside_baseline(rows, check), "grid beside Khiops": khiops.beside_grid(rows, check)}
        return {f"grid, effort {effort:g}": beside_best_known(rows, check)}

    if effort == 1:
        return Part("grid", PAGE, list(targets()), 3, measure, sections, timed=True, draw=khiops.plot)
    return Part(f"grid, effort {effort:g}", PAGE if effort == 10 else None, list(targets()), 1, measure, sections, True)


def probe_seconds(log, catch_all):
    """Timed inside a second fit, since it is less than two runs of the command differ by."""
    from tricluster_cli.search import driver

    probe, seconds = driver.probe, []

    def timed(*arguments, **keywords):
        began = time.perf_counter()
        found = probe(*arguments, **keywords)
        seconds.append(time.perf_counter() - began)
        return found

    with mock.patch.object(driver, "probe", timed):
        tricluster_cli.fit(log, catch_all=catch_all)
    assert seconds, "the fit did not probe"
    return sum(seconds)


def beside_baseline(rows, check):
    lines, speed_ups, gain_ratios = [], [], []
    for log, runs in rows.items():
        gains, required = column(runs, "gain"), targets()[log]["required_gain"]
        megabytes, first = max(column(runs, "megabytes")), runs[0]
        speed_ups.append(geometric_mean(run["baseline_seconds"] / run["seconds"] for run in runs))
        gain_ratios.append(mean(run["gain"] / run["baseline_gain"] for run in runs))
        probe = first["probe_seconds"] / (first["seconds"] - first["probe_seconds"]) if first["seed"] == 0 else None
        check(min(gains) >= required, f"{log}: gain {min(gains):,.1f} is below {required:,.1f}")
        check(probe is None or 0 <= probe <= MOST_PROBE_SHARE, f"{log}: the probe adds {probe or 0:.1%}")
        check(log not in MOST_MEGABYTES or megabytes < MOST_MEGABYTES[log], f"{log}: {megabytes:,.0f} MB")
        lines.append(
            [
                log,
                first["shape"],
                span(gains, ",.0f"),
                f"{required:,.0f}",
                f"{gain_ratios[-1]:.2%}",
                f"{span(column(runs, 'seconds'), '.1f')} ({span(column(runs, 'baseline_seconds'), '.1f')})",
                f"{speed_ups[-1]:.2f}×",
                f"{megabytes:,.0f} ({max(column(runs, 'baseline_megabytes')):,.0f})",
                "" if probe is None else f"{probe:.1%}",
                verdict(log, runs, check),
            ]
        )
    speed_up, gain_ratio = geometric_mean(speed_ups), mean(gain_ratios)
    if len(rows) == len(targets()):
        check(speed_up >= LEAST_SPEED_UP, f"the grid is {speed_up:.2f} times as fast as release 0.1.0")
        check(gain_ratio >= LEAST_GAIN_RATIO, f"the grid has {gain_ratio:.2%} of the gain of release 0.1.0")
    header = ["Log", "Shape", "Gain", "Required", "Of 0.1.0's", "Seconds (0.1.0)", "Speed-up", "MB (0.1.0)"]
    return (
        f"{table([*header, 'Probe adds', 'Referee'], lines)}\n\n"
        f"Over these logs, a fit is {speed_up:.2f} times as fast as that of release 0.1.0 (geometric mean), with "
        f"{gain_ratio:.2%} of its gain (mean)."
    )


def beside_best_known(rows, check):
    lines = []
    for log, runs in rows.items():
        run, known = min(runs, key=lambda run: run["gain"]), targets()[log]["best_known"]["gain"]
        share, seconds = run["gain"] / known, f"{run['seconds']:.0f}"
        check(share >= 0.995, f"{log}: {share:.2%} of the best known gain")
        gains = [f"{run['gain']:,.1f}", f"{known:,.1f}", f"{share:.2%}"]
        lines.append([log, run["shape"], *gains, seconds, verdict(log, runs, check)])
    return table(["Log", "Shape", "Gain", "Best known", "Of best known", "Seconds", "Referee"], lines)
