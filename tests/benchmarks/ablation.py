"""What the grid's search loses without each of its starts and neighbourhoods. Work is counted, so nothing is timed."""

import contextlib
from statistics import geometric_mean, mean
from unittest import mock

import tricluster_cli
from tests.benchmarks.harness import Part
from tests.benchmarks.pages import table
from tests.benchmarks.running import named_log
from tricluster_cli.search import methods, units
from tricluster_cli.search.budget import Budget
from tricluster_cli.search.methods import GRID

LOGS = "london", "workplace", "collegemsg", "movietweetings", "slashdot", "taxi", "city480k", "sparse200k"
NOTHING, RECOMBINE, RESTARTS = "nothing", "recombine", "restarts"


def without(step):
    """The first start stays, since a search needs one that suits every log."""
    if step == RECOMBINE:
        return mock.patch.object(units, "_recombine", lambda *_: None)
    if step == RESTARTS:
        return mock.patch("tricluster_cli.search.plan.RESTART_SHARE", 0)
    method = GRID._replace(
        cold_starts=lambda problem: [name for name in GRID.cold_starts(problem) if not name.endswith(step)],
        restarts=[name for name in GRID.restarts if name != step],
        neighbourhoods={name: each for name, each in GRID.neighbourhoods.items() if name != step},
    )
    return mock.patch.object(methods, "GRID", method)


@contextlib.contextmanager
def counting_work():
    spent, spend = [], Budget.spend

    def counted(budget, work, *rest):
        spent.append(work)
        spend(budget, work, *rest)

    with mock.patch.object(Budget, "spend", counted):
        yield spent


def part(_options):
    steps = ["lifetimes", "grow warm", RESTARTS, *GRID.neighbourhoods, RECOMBINE]

    def measure(name, seed):
        fits = {}
        for step in NOTHING, *steps:
            with without(step), counting_work() as spent:
                fits[step] = tricluster_cli.fit(named_log(name), seed=seed).summary["gain"], sum(spent)
        return {"fits": fits}

    def sections(rows, _check):
        def ratios(step, figure):
            totals = (
                [mean(run["fits"][each][figure] for run in runs) for each in (step, NOTHING)] for runs in rows.values()
            )
            return {log: changed / usual for log, (changed, usual) in zip(rows, totals, strict=True)}

        lines = []
        for step in steps:
            gains, work = ratios(step, 0), geometric_mean(ratios(step, 1).values())
            worst = min(gains, key=gains.get)
            lines.append(
                [step, f"{mean(gains.values()) - 1:+.2%}", f"{gains[worst] - 1:+.2%}, {worst}", f"{work - 1:+.0%}"]
            )
        return {"ablation": table(["Without", "Mean gain", "On the log that loses most", "Work"], lines)}

    return Part("ablation", "search.md", LOGS, 2, measure, sections)
