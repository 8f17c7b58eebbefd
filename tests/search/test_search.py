from itertools import combinations, product

import numpy as np
import polars as pl
import pytest

from tests.fits import assert_same_tables, groups, planted
from tests.naive import Log
from tricluster_cli import fit
from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.grid import vectors
from tricluster_cli.search.plan import Plan, Strategy
from tricluster_cli.search.problem import Task
from tricluster_cli.search.units import run_unit

QUICK = {"effort": 0.1}


def set_partitions(n):
    return [
        np.array(p) for p in product(range(n), repeat=n) if all(p[i] <= max(p[:i], default=-1) + 1 for i in range(n))
    ]


@pytest.mark.parametrize("seed", range(1, 9))
def test_tiny_logs_reach_the_optimum_found_by_enumeration(seed):
    rng, cyclic = np.random.default_rng(seed), seed % 2 == 1
    source, destination, hour = np.indices((4, 3, 5)).reshape(3, -1)
    odds = rng.gamma(0.4, size=(3, 2, 3))[rng.integers(3, size=4)[source], destination % 2, (hour + seed) % 5 // 2]
    weight = rng.multinomial(150, odds / odds.sum())
    rows = [column[weight > 0] for column in (source, destination, hour, weight)]
    log = Log.of(*rows, cyclic=cyclic)
    times = range(log.sizes[2])
    cuts = [np.array(c) for size in times for c in combinations(times, size + 1) if cyclic or c[0] == 0]
    models = product(set_partitions(log.sizes[0]), set_partitions(log.sizes[1]), map(log.intervals, cuts))
    optimum = min(map(log.criterion, models))

    frame = pl.DataFrame(dict(zip(("source", "destination", "time", "n"), rows, strict=True)))
    summary = fit(frame.with_columns(pl.col("time") * 3600), weight="n", cycle="day" if cyclic else None).summary
    assert optimum < summary["null_criterion"] - 1
    assert summary["criterion"] == pytest.approx(optimum, abs=1e-8)


@pytest.mark.parametrize("search", ["vns", "greedy"])
def test_planted_clusters_are_found(search):
    result = fit(planted(), search=search, **QUICK)
    assert groups(result.sources) == {frozenset(f"s{i}" for i in range(first, 30, 3)) for first in range(3)}
    assert result.shape[1] == 3
    assert search == "greedy" or result.shape[2] == 2


def test_greedy_groups_the_vertices_when_they_are_many():
    log = planted(edges=8000, vertices=300)
    assert 0.5 < fit(log, search="greedy").summary["gain"] / fit(log, **QUICK).summary["gain"] <= 1


@pytest.mark.parametrize("seed", range(3))
def test_vertices_that_all_differ_are_all_alone(seed):
    vertex, time = np.indices((9, 60)).reshape(2, -1)
    assert fit(pl.DataFrame({"source": vertex, "destination": vertex, "time": time}), seed=seed).shape == (9, 9, 1)


def test_communities_that_only_a_split_of_both_axes_can_part_are_found():
    rng = np.random.default_rng(0)
    source, other, time = rng.integers(1000, size=(3, 30000))
    destination = np.where(rng.random(30000) < 0.6, other // 25 * 25 + source % 25, other)
    log = pl.DataFrame({"source": source, "destination": destination, "time": time})
    assert fit(log, **QUICK).shape == (25, 25, 1)


def test_a_random_log_has_no_structure():
    rng = np.random.default_rng(0)
    log = pl.DataFrame({name: rng.integers(30, size=5000) for name in ("source", "destination", "time")})
    assert fit(log, **QUICK).shape == (1, 1, 1)


@pytest.mark.parametrize("search", ["vns", "greedy"])
@pytest.mark.parametrize("rows", [[("a", "b", 1)], [("a", "b", 1), ("a", "c", 1)], [("a", "a", 1), ("a", "a", 2)]])
def test_the_smallest_logs_are_valid(rows, search):
    log = pl.DataFrame(rows, schema=["source", "destination", "time"], orient="row")
    assert fit(log, search=search, cycle="day", catch_all=True).shape == (1, 1, 1)


def test_weights_equal_repeated_rows():
    log = planted(edges=1500).with_columns(n=pl.int_range(pl.len()) % 4 + 1)
    repeated = log[np.repeat(np.arange(log.height), log["n"])].drop("n")
    assert_same_tables(fit(log, weight="n", **QUICK), fit(repeated, **QUICK))


def test_row_order_and_increasing_changes_of_time_change_no_partition():
    log = planted(noise=0.7)
    result = fit(log, **QUICK)
    assert_same_tables(result, fit(log.sample(fraction=1, shuffle=True, seed=1), **QUICK))
    stretched = fit(log.with_columns((pl.col("time") / 9000).exp()), **QUICK)
    assert_same_tables(result, stretched, but=("start", "end"))


def test_threads_and_vector_paths_change_nothing():
    log = planted(edges=9000, vertices=600, clusters=6, noise=0.1)
    result = fit(log, threads=1, **QUICK)
    assert result.trace.height > 3
    try:
        for threads, path in zip((2, 7, 3), vectors.available()[::-1], strict=False):
            vectors.use(path)
            assert_same_tables(result, fit(log, threads=threads, **QUICK))
    finally:
        vectors.use(vectors.available()[0])


def test_a_night_across_midnight_is_one_interval():
    rng = np.random.default_rng(0)
    second, source = rng.integers(10 * 86400, size=6000), rng.integers(20, size=6000)
    night = (second // 3600 + 2) % 24 < 7
    log = pl.DataFrame({"source": source, "destination": (source + night) % 2 + 2 * rng.integers(10, size=6000)})
    intervals = fit(log.with_columns(time=pl.from_epoch(pl.Series(second))), cycle="day", **QUICK).intervals
    assert [(start.hour, end.hour) for start, end in intervals.select("start", "end").rows()] == [(5, 21), (22, 4)]


@pytest.mark.parametrize("search", ["vns", "greedy"])
@pytest.mark.parametrize("caps", [(2, None, None), (None, None, 1), (1, 2, 2), (1, 1, 1)])
def test_caps_are_kept(caps, search):
    names = ("max_source_clusters", "max_destination_clusters", "max_intervals")
    result = fit(planted(), search=search, **dict(zip(names, caps, strict=True)), **QUICK)
    assert all(parts <= (cap or parts) for parts, cap in zip(result.shape, caps, strict=True))
    if search == "vns":
        assert result.shape == {(2, None, None): (2, 3, 2), (None, None, 1): (3, 3, 1)}.get(caps, (1, 1, 1))


def test_a_catch_all_gathers_rare_vertices():
    log, rng = planted(), np.random.default_rng(0)
    tail = log.head(1500).with_columns(source=pl.Series([f"rare{i}" for i in rng.permutation(1500)]))
    plain, gathered = (fit(pl.concat([log, tail]), catch_all=flag, **QUICK) for flag in (False, True))
    members = gathered.sources.filter(cluster=gathered.summary["catch_all_clusters"]["source"])["vertex"]
    assert members.str.starts_with("rare").sum() > 1400
    assert gathered.summary["gain"] > plain.summary["gain"] + 100


def test_the_trace_ends_at_the_result_and_the_hierarchy_passes_no_better_model():
    result = fit(planted(edges=8000, vertices=300, noise=0.4), **QUICK)
    trace, criterion = result.trace, result.summary["criterion"]
    assert trace["seconds"].is_sorted()
    assert trace["best_criterion"].to_list() == trace["criterion"].cum_min().to_list()
    assert trace["best_criterion"][-1] == pytest.approx(criterion, abs=1e-6)
    assert result.hierarchy["criterion"].min() > criterion


def test_a_unit_is_a_pure_function_that_can_be_stopped():
    log = Log.random(np.random.default_rng(0), edges=3000, vertices=12)
    problem, stop = Task(tuple(log.columns), log.count).problem(), Stop()
    unit = Plan(problem, Strategy()).first_units()[0]
    first, second = (run_unit(problem, unit, stop) for _ in range(2))
    assert (first.best.criterion, first.work) == (second.best.criterion, second.work)

    stopped = run_unit(problem, unit, stop, lambda _stage, _candidate: stop.set())
    assert len(stopped.steps) == 1 < len(first.steps)
    assert stopped.best.criterion == pytest.approx(problem.model(stopped.best.partitions).criterion())
