"""How many cores a default fit could use: its work, over its longest chain of pieces that wait for one another.

The fit runs on one thread, and the CPU time of each piece is recorded.
"""

import threading
import time
from unittest import mock

import tricluster_cli
from tests.benchmarks.harness import Part
from tests.benchmarks.pages import table
from tests.benchmarks.running import fit, named_log
from tricluster_cli.search import driver, executors
from tricluster_cli.search.helpers import Helpers
from tricluster_cli.search.plan import Plan

LEAST_RATIO = 12
CORES = 2, 16, 64


class Recorder(threading.local):
    """Each thread's clock of the chain stands still for all but the longest of the pieces that it shares out."""

    spared = 0.0

    def timed(self, function, *arguments):
        """Its outcome, its work and its chain."""
        began, spared = time.thread_time(), self.spared
        outcome = function(*arguments)
        work = time.thread_time() - began
        return outcome, work, work - (self.spared - spared)

    def share(self, function, *arguments):
        spared = self.spared
        done = [self.timed(function, *piece) for piece in zip(*arguments, strict=True)]
        self.spared = spared + sum(work for _, work, _ in done) - max((chain for *_, chain in done), default=0)
        return [outcome for outcome, *_ in done]


def recorded(log, **options):
    """A unit can begin once the plan has folded the outcome that issues it, and the plan folds in a fixed order."""
    recorder, chains, issued = Recorder(), {}, {}
    figures = dict.fromkeys(("search_work", "search_chain", "finishing_work", "finishing_chain"), 0.0)
    run_unit, fold, finish, solution = executors.run_unit, Plan.fold, driver.Search._finish, driver.Search.solution

    def timed_unit(problem, unit, *rest):
        outcome, work, chains[unit.seed] = recorder.timed(run_unit, problem, unit, *rest)
        figures["search_work"] += work
        return outcome

    def timed_fold(plan, outcome):
        seed = plan.awaited()
        figures["search_chain"] = max(figures["search_chain"], issued.get(seed, 0) + chains[seed])
        units = fold(plan, outcome)
        issued.update((unit.seed, figures["search_chain"]) for unit in units)
        return units

    def finishing(step):
        def timed_step(*arguments):
            outcome, work, chain = recorder.timed(step, *arguments)
            figures["finishing_work"] += work
            figures["finishing_chain"] += chain
            return outcome

        return timed_step

    with (
        mock.patch.object(Helpers, "share", lambda _helpers, *call: recorder.share(*call)),
        mock.patch.object(executors, "run_unit", timed_unit),
        mock.patch.object(Plan, "fold", timed_fold),
        mock.patch.multiple(driver.Search, _finish=finishing(finish), solution=finishing(solution)),
    ):
        tricluster_cli.fit(log, threads=1, **options)
    return figures


def part(_options):
    def measure(name, seed):
        log = named_log(name)
        run = fit(log, "--seed", seed, "--threads", 2)
        alone = fit(log, "--seed", seed, "--threads", 1)
        figures = recorded(log, seed=seed)
        around = alone.seconds - figures["search_work"] - figures["finishing_work"]
        return figures | {"seconds": run.seconds, "alone_seconds": alone.seconds, "around_seconds": max(around, 0)}

    def sections(rows, check):
        chains, projections = [], []
        for log, (row, *_) in rows.items():
            work, chain = (row[f"search_{kind}"] + row[f"finishing_{kind}"] for kind in ("work", "chain"))
            check(work >= LEAST_RATIO * chain, f"{log}: the work is {work / chain:.1f} times the longest chain")
            stages = (row["search_work"], row["search_chain"]), (work, chain)
            chains.append([log, *(f"{one:.2f} / {other:.2f} = {one / other:.1f}" for one, other in stages)])
            projected = (f"{row['around_seconds'] + chain + (work - chain) / cores:.1f}" for cores in CORES)
            measured = (f"{row[figure]:.1f}" for figure in ("around_seconds", "alone_seconds", "seconds"))
            projections.append([log, *measured, *projected])
        header = ["Log", "Outside the search", "1 thread", "2 threads", *(f"Projected, {n} cores" for n in CORES)]
        return {
            "chains": table(["Log", "Search: work / chain, in seconds", "With hierarchy and probe"], chains),
            "projection": table(header, projections),
        }

    return Part("cores", "scaling.md", ["city4800k", "sparse2m"], 1, measure, sections, timed=True)
