"""Bursts and `--auto`: whether they are right, and what they cost."""

import shlex
import time

import polars as pl

import tricluster_cli
from tests.benchmarks.harness import Part, column
from tests.benchmarks.pages import span, table
from tests.benchmarks.running import WORK, fit, named_log, planted, shared
from tricluster_cli.explaining.classes import agreement, make_up
from tricluster_cli.fitting.source import LogSource
from tricluster_cli.reading import ReadOptions, read_log
from tricluster_cli.results.advice import BURSTS

PAGE = "measurements-advice.md"
BURSTY = dict.fromkeys(("steps", "copies", "talk"), 30_000)
CALM = {"regimes": 30_000, "merging": 50_000, "shift": 300_000, "drift17": None, "city480k": None}
# The log, its people's classes, and the least adjusted Rand index.
CONTACTS = {
    "school": ("primaryschool.csv.gz", "primaryschool_metadata.txt", 0.9),
    "workplace": ("workplace_InVS15_tij.dat.gz", "workplace_InVS15_metadata.txt", 0.45),
}
AUTO_LOGS = ("drift17", "london", "collegemsg", "city480k", "taxi by day")
TABLES = ("sources", "destinations", "intervals", "triclusters", "changes", "change_groups", "contexts", "cells")


def planted_bursts(_options):
    def measure(log, seed):
        edges = (BURSTY | CALM)[log]
        path = planted(log, edges, seed) if edges else named_log(log)
        if log in CALM:  # the advice and the gap are settled before any search
            source = LogSource(path, ReadOptions(), lambda *_: None, undecided=True)
            joined = source.edge_log(ReadOptions(bursts="auto")).provenance["bursts"]
            return {"advised": source.advises_joining, "joined": joined["rows_joined"] if joined else 0}
        plain = tricluster_cli.fit(path, seed=seed)
        grid, tree = (tricluster_cli.fit(path, bursts="auto", adaptive=each, seed=seed) for each in (False, True))
        return {
            "advised": BURSTS in plain.summary["advice"],
            "joined": grid.summary["bursts"]["rows_joined"],
            "without": "×".join(map(str, plain.shape)),
            "grid": grid.shape == (1, 1, 1),
            "tree": tree.shape == (1, 1, 1),
        }

    def sections(rows, check):
        lines = []
        for log, runs in rows.items():
            claims = ["advised", "grid", "tree"] if log in BURSTY else ["advised"]
            counts = [sum(column(runs, claim)) for claim in claims]
            met = min(counts) == len(runs) if log in BURSTY else not any([*counts, *column(runs, "joined")])
            check(met, f"{log}: {dict(zip(claims, counts, strict=True))} of {len(runs)}")
            advised, *cured = (f"{count} of {len(runs)}" for count in counts)
            joined = span(column(runs, "joined"), ",")
            lines.append([log, advised, joined, runs[0].get("without", ""), *(cured or ["", ""])])
        header = ["Log", "Advised", "Rows joined", "Without, seed 0", "1×1×1 with, grid", "1×1×1 with, tree"]
        return {"bursts": table(header, lines)}

    return Part("bursts", PAGE, [*BURSTY, *CALM], 10, measure, sections)


def contacts(_options):
    def measure(log, seed):
        rows, people = (shared(f"data/{log}/{name}") for name in CONTACTS[log][:2])
        classes = pl.read_csv(people, separator="\t", has_header=False, infer_schema=False)
        classes = classes.select(vertex=pl.nth(0), label=pl.nth(1))
        row = {}
        for name, bursts in ("without", None), ("with", "auto"):
            result = tricluster_cli.fit(
                rows, source=2, destination=3, time=1, undirected=True, bursts=bursts, seed=seed
            )
            index = agreement(make_up(result.sources.join(classes, on="vertex"))).adjusted_rand_index
            row |= {f"clusters_{name}": result.shape[0], f"index_{name}": index}
        same = result.sources["cluster"].equals(result.destinations["cluster"])
        return row | result.summary["bursts"] | {"one_partition": same}

    def sections(rows, check):
        lines = []
        for log, runs in rows.items():
            check(min(column(runs, "index_with")) >= CONTACTS[log][2], f"{log}: the adjusted Rand index is too low")
            check(all(column(runs, "one_partition")), f"{log}: the two sides differ")
            cells = [
                f"{span(column(runs, f'clusters_{name}'), 'd')}; {span(column(runs, f'index_{name}'), '.3f')}"
                for name in ("without", "with")
            ]
            lines.append([log, f"{runs[0]['gap']:,} s", f"{runs[0]['rows_joined']:,}", *cells, CONTACTS[log][2]])
        header = ["Log", "Gap", "Rows joined", "Clusters and index, without", "With `--bursts auto`", "Required"]
        return {"contacts": table(header, lines)}

    return Part("contacts", PAGE, list(CONTACTS), 3, measure, sections)


def _published(log):
    """A log and its flags. A cycle is what makes the real times an extra column."""
    if log in ("flights by day", "taxi by day"):
        folder = shared(f"data/{log.split()[0]}")
        first, *others = sorted(folder.glob("*.parquet"))
        return first, [*others, "--cycle", "day"]
    return named_log(log), []


def cost_of_the_check(_options):
    def measure(log, seed):
        path, flags = _published(log)
        cycle = "day" if flags else None
        readers = {
            "unchecked": lambda: read_log(path, ReadOptions(cycle=cycle)),
            "checked": lambda: LogSource(path, ReadOptions(cycle=cycle), lambda *_: None).edge_log(),
            "auto": lambda: LogSource(path, ReadOptions(cycle=cycle, bursts="auto"), lambda *_: None).edge_log(),
        }
        seconds = {name: [] for name in readers}
        for _ in range(3):
            for name, read in readers.items():
                began = time.perf_counter()
                joined = read().provenance["bursts"]
                seconds[name].append(time.perf_counter() - began)
        row = {name: min(each) for name, each in seconds.items()}
        return row | {"joined": bool(joined), "fit": fit(path, *flags, "--seed", seed).seconds}

    def sections(rows, check):
        lines = []
        for log, (run, *_) in rows.items():
            added = [run[name] - run["unchecked"] for name in ("checked", "auto")]
            shares = [seconds / (run["fit"] - added[0]) for seconds in added]
            check(shares[0] <= 0.1 and shares[1] <= 0.5, f"{log}: they add {shares[0]:.0%} and {shares[1]:.0%}")
            check(not run["joined"], f"{log}: rows are joined, so the searches differ too")
            cells = [f"{seconds:.2f} s, {share:.1%}" for seconds, share in zip(added, shares, strict=True)]
            lines.append([log, f"{run['fit']:.1f} s", f"{run['unchecked']:.2f} s", *cells])
        return {"check": table(["Log", "Whole fit", "Reading", "The check adds", "`--bursts auto` adds"], lines)}

    return Part("check", PAGE, ["flights by day", "city4800k"], 1, measure, sections, timed=True)


def cost_of_auto(_options):
    def measure(log, seed):
        path, flags = _published(log)
        flags = [*flags, "--seed", seed]
        plain, auto = fit(path, *flags), fit(path, *flags, "--auto", folder=WORK / "auto")
        chosen = " ".join(auto.summary["auto"]["flags"])
        second = fit(path, *flags, *shlex.split(chosen))
        files = [[WORK / folder / f"{name}.parquet" for folder in ("auto", "result")] for name in TABLES]
        same = all(pl.read_parquet(one).equals(pl.read_parquet(other)) for one, other in files if other.exists())
        return {"chosen": chosen, "same": same, "auto": auto.seconds, "plain": plain.seconds, "second": second.seconds}

    def sections(rows, check):
        lines = []
        for log, (run, *_) in rows.items():
            ratio = run["auto"] / (run["plain"] + run["second"])
            check(run["same"] and ratio < 1, f"{log}: same tables {run['same']}, in {ratio:.2f} of the time")
            seconds = [f"{run[name]:.1f} s" for name in ("plain", "second", "auto")]
            chosen = f"`{run['chosen']}`" if run["chosen"] else "Nothing"
            lines.append([log, chosen, "yes" if run["same"] else "no", *seconds, f"{ratio:.2f}"])
        header = ["Log", "Chosen", "Same tables", "Plain", "With those flags", "`--auto`", "Over the two together"]
        return {"auto": table(header, lines)}

    return Part("auto", PAGE, AUTO_LOGS, 1, measure, sections, timed=True)


def choices(_options):
    def measure(log, seed):
        path, flags = _published(log)
        auto = fit(path, *flags, "--auto", "--seed", seed).summary
        options = {name: auto["options"][name] for name in ("bursts", "cycle", "category", "adaptive", "catch_all")}
        others = {"catch_all": {"catch_all": not options["catch_all"]}}
        others["adaptive"] = {"adaptive": not options["adaptive"], "category": None}
        others |= {"category": {"category": None}} if options["category"] else {}
        inputs = [path, *flags[:-2]]
        gains = {
            name: tricluster_cli.fit(inputs, **options | other, seed=seed).summary["gain"]
            for name, other in others.items()
        }
        return {"chosen": " ".join(auto["auto"]["flags"]), "gain": auto["gain"]} | gains

    def sections(rows, check):
        lines = []
        for log, (run, *_) in rows.items():
            leads = {name: run[name] / run["gain"] - 1 for name in ("adaptive", "catch_all", "category") if name in run}
            check(max(leads.values()) < 0.01, f"{log}: another choice gains {max(leads.values()):.1%} more")
            cells = [f"{leads[name]:+.2%}" if name in leads else "" for name in ("adaptive", "catch_all", "category")]
            lines.append([log, f"`{run['chosen']}`" if run["chosen"] else "Nothing", f"{run['gain']:,.0f}", *cells])
        header = ["Log", "Chosen", "Gain", "`--adaptive` switched", "`--catch-all` switched", "Without the weekday"]
        return {"choices": table(header, lines)}

    return Part("choices", PAGE, [*AUTO_LOGS, "movietweetings"], 1, measure, sections)
