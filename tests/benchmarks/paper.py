"""Reruns the paper's artificial experiments, checks its claims, and updates its page of the docs: `make paper`."""

from __future__ import annotations

import argparse
import multiprocessing
import os
import statistics
import sys
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import polars as pl

import tricluster_cli
from tests.benchmarks.pages import DOCS, with_section
from tests.benchmarks.running import CHECKOUT
from tricluster_cli.simulation.artificial import draw_graph

CLUSTERS = 5
NOISE = 0.5
FULL_RUN = {"min_power": 1, "max_power": 20, "seeds": 10}
# Noise would change nothing in a random graph.
SERIES = [("drift", 0.0), ("drift", NOISE), ("stationary", 0.0), ("stationary", NOISE), ("random", 0.0)]
# The power of two from which every seed must give the planted clusters.
RECOVERED_FROM = {("drift", 0.0): 12, ("drift", NOISE): 14, ("stationary", 0.0): 13, ("stationary", NOISE): 15}


class Outcome(NamedTuple):
    shape: tuple[int, int, int]
    recovered: bool


Outcomes = dict[tuple[str, float], dict[int, list[Outcome]]]  # by series, then by power of two


def fit_one(job: tuple[str, float, int, int]) -> Outcome:
    kind, noise, power, seed = job
    # A seed of its own for each size, or a larger graph would share its first draws with a smaller one.
    log = pl.concat(draw_graph(kind, 2**power, clusters=CLUSTERS, noise=noise, seed=100 * seed + power))
    result = tricluster_cli.fit(log, threads=1)
    return Outcome(result.shape, is_planted(result.sources) and is_planted(result.destinations))


def is_planted(vertices: pl.DataFrame) -> bool:
    """The clusters are exactly the planted ones, whatever their numbers."""
    pairs = vertices.select("cluster", planted=pl.col("vertex").str.slice(1).cast(pl.Int64) % CLUSTERS).unique()
    return pairs.height == pairs["cluster"].n_unique() == pairs["planted"].n_unique() == CLUSTERS


def run_experiments(powers: range, seeds: int, processes: int) -> Outcomes:
    jobs = [(*series, power, seed) for power in powers for series in SERIES for seed in range(seeds)]
    outcomes: Outcomes = {series: defaultdict(list) for series in SERIES}
    os.environ["POLARS_MAX_THREADS"] = "1"  # for the workers, which have yet to import it
    with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn")) as pool:
        for (kind, noise, power, seed), outcome in zip(jobs, pool.map(fit_one, jobs), strict=True):
            outcomes[kind, noise][power].append(outcome)
            if (kind, noise) == SERIES[-1] and seed == seeds - 1:
                print(f"2^{power} edges done", file=sys.stderr, flush=True)
    return outcomes


def name(series: tuple[str, float]) -> str:
    kind, noise = series
    return f"{kind}, {noise:.0%} noise" if noise else kind


def check_claims(outcomes: Outcomes) -> list[tuple[str, list[int] | None]]:
    """Each claim with the powers at which it fails, or with None if no size that was run can test it."""

    def failures(series, first, holds):
        tested = {power: runs for power, runs in outcomes[series].items() if power >= first}
        return [power for power, runs in tested.items() if not all(map(holds, runs))] if tested else None

    claims = []
    for series, first in RECOVERED_FROM.items():
        claim = f"{name(series)}: the planted clusters, exactly, from 2^{first} edges"
        claims.append((claim, failures(series, first, lambda run: run.recovered)))
        if series[0] == "stationary":
            claims.append((f"{name(series)}: one interval", failures(series, 0, lambda run: run.shape[2] == 1)))
            continue
        claim = f"{name(series)}: several intervals from 2^{first} edges"
        claims.append((claim, failures(series, first, lambda run: run.shape[2] > 1)))
        claims.append((f"{name(series)}: more intervals as the edges grow", _stalls(outcomes[series], first)))
    claims.append(("random: 1×1×1", failures(SERIES[-1], 0, lambda run: run.shape == (1, 1, 1))))
    return claims


def _stalls(runs: dict[int, list[Outcome]], first: int) -> list[int] | None:
    """The mean number of intervals must never fall when the edges double, and must rise when they grow eightfold."""
    means = {power: statistics.mean(run.shape[2] for run in runs[power]) for power in runs if power >= first}
    if len(means) < 2:
        return None
    falls = {later for earlier, later in pairwise(means) if means[later] < means[earlier]}
    return sorted(falls | {power for power in means if power - 3 in means and means[power] <= means[power - 3]})


def tables(outcomes: Outcomes, claims: list[tuple[str, list[int] | None]]) -> str:
    def spread(values):
        return str(min(values)) if min(values) == max(values) else f"{min(values)}–{max(values)}"

    def cell(series, power):
        runs = outcomes[series][power]
        shape = " × ".join(spread(parts) for parts in zip(*(run.shape for run in runs), strict=True))
        recovered = sum(run.recovered for run in runs)
        return f"{shape} ({recovered}/{len(runs)})" if recovered else shape

    def verdict(failed):
        if failed is None:
            return "not tested at these sizes"
        return f"**fails** at {', '.join(f'2^{power}' for power in failed)}" if failed else "holds"

    def table(header, rows):
        return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])

    sizes = [[f"2^{power}", *(cell(series, power) for series in SERIES)] for power in outcomes[SERIES[0]]]
    verdicts = [[claim, verdict(failed)] for claim, failed in claims]
    return f"{table(['Edges', *map(name, SERIES)], sizes)}\n\n{table(['Claim', 'Outcome'], verdicts)}"


def plot(outcomes: Outcomes, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(10, 5.5), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey="row")
    for series in SERIES:
        kind, noise = series
        column = ["drift", "stationary", "random"].index(kind)
        colour = "#7b3294" if noise else "#d99000"
        powers = list(outcomes[series])
        for panel, axes in zip(panels[:, column], [(0, 1), (2,)], strict=True):
            parts = [[run.shape[axis] for run in outcomes[series][power] for axis in axes] for power in powers]
            label = f"{noise:.0%} noise" if noise else "no noise"
            panel.plot(powers, [statistics.mean(values) for values in parts], ".-", color=colour, label=label)
            panel.fill_between(powers, list(map(min, parts)), list(map(max, parts)), color=colour, alpha=0.2, lw=0)
            panel.yaxis.set_major_locator(MaxNLocator(6, integer=True))
            panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            panel.xaxis.set_major_formatter(lambda power, _: f"$2^{{{power:.0f}}}$")
            panel.spines[["top", "right"]].set_visible(False)
        if series in RECOVERED_FROM:
            panels[0, column].axvline(RECOVERED_FROM[series], color=colour, linestyle=":")
        panels[0, column].set_title(kind)
        panels[1, column].set_xlabel("edges")
    panels[0, 0].set_ylabel("vertex clusters (5 are planted)")
    panels[1, 0].set_ylabel("intervals")
    panels[1, 0].legend(frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--min-power", type=int, help="the smallest graph has 2^N edges")
    parser.add_argument("--max-power", type=int, help="the largest graph has 2^N edges")
    parser.add_argument("--seeds", type=int, help="graphs of each kind and size")
    parser.add_argument("--processes", type=int, default=2, help="fits at a time, of one thread each")
    parser.add_argument("--output", type=Path, help="folder for the page and plot: docs for a full run, else out/paper")
    parser.set_defaults(**FULL_RUN)
    options = parser.parse_args()
    if not 0 <= options.min_power <= options.max_power or min(options.seeds, options.processes) < 1:
        parser.error("there is nothing to run")
    is_full = all(getattr(options, option) == value for option, value in FULL_RUN.items())
    folder = options.output or (DOCS if is_full else CHECKOUT / "out" / "paper")

    began = time.monotonic()
    outcomes = run_experiments(range(options.min_power, options.max_power + 1), options.seeds, options.processes)
    fits = sum(len(runs) for series in outcomes.values() for runs in series.values())
    claims = check_claims(outcomes)
    method = (
        f"{fits:,} fits, {options.seeds} for each cell, took {time.monotonic() - began:,.0f} s in "
        f"{options.processes} processes on {os.cpu_count()} cores ({os.uname().machine})."
    )
    text = f"{tables(outcomes, claims)}\n\n{method}"
    print(text)
    plot(outcomes, folder / "images" / "paper.png")
    (folder / "paper.md").write_text(with_section("paper.md", "make paper", text))
    print(f"Wrote paper.md and images/paper.png in {folder}", file=sys.stderr)
    sys.exit(1 if any(failed for _, failed in claims) else 0)


if __name__ == "__main__":
    main()
