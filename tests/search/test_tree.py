"""The search for a tree of changes, on logs whose answer is known."""

from functools import cache
from itertools import product

import numpy as np
import polars as pl
import pytest

from tests.fits import assert_same_tables, groups, planted
from tests.naive_tree import TreeLog, change_cost
from tests.search.test_search import set_partitions
from tricluster_cli import TriclusterError, fit
from tricluster_cli.engine.grid import vectors
from tricluster_cli.search.tree.nodes import Branch, Node, prune_to

QUICK = {"adaptive": True, "effort": 0.05}


def best_tree_cost(log, clusters, opening):
    """Over every tree on a few times and every grouping at each change."""
    times = log.values[0].max() + 1
    place = (log.values[0] - opening) % times
    groupings = list(product(*(set_partitions(label.max() + 1) for label in clusters)))

    @cache
    def best(first, end):
        rows = (place >= first) & (place < end)
        ends = clusters[0][log.source[rows]], clusters[1][log.destination[rows]]
        costs = [
            min(change_cost(*ends, place[rows] >= middle, log.count[rows], each) for each in groupings)
            + best(first, middle)
            + best(middle, end)
            for middle in range(first + 1, end)
        ]
        return min([0, *costs])

    return best(0, times)


@pytest.mark.parametrize("seed", range(1, 7))
def test_tiny_logs_reach_the_optimum_found_by_enumeration(seed):
    rng, cyclic = np.random.default_rng(seed), seed % 2 == 1
    source, destination, hour = np.indices((3, 3, 4)).reshape(3, -1)
    odds = rng.gamma(0.5, size=(3, 2, 3))[source, destination % 2, (hour + seed) % 4 * 3 // 4]
    weight = rng.multinomial(200, odds / odds.sum())
    source, destination, hour, weight = (column[weight > 0] for column in (source, destination, hour, weight))
    log = TreeLog.of(source, destination, [hour], weight)
    optimum = min(
        log.timeless_criterion(clusters) + best_tree_cost(log, clusters, opening)
        for clusters in product(*(set_partitions(ends.max() + 1) for ends in (log.source, log.destination)))
        for opening in range(4 if cyclic else 1)
    )
    frame = pl.DataFrame({"source": source, "destination": destination, "time": hour * 3600, "n": weight})
    result = fit(frame, weight="n", cycle="day" if cyclic else None, time_format="s", adaptive=True)
    assert result.changes.height
    assert result.summary["criterion"] == pytest.approx(optimum, abs=1e-8)


def habits(edges=30_000, clusters=12, seed=0):
    """Clusters with fixed habits, in which each source and destination is alone."""
    rng = np.random.default_rng(seed)
    odds = rng.gamma(0.5, size=clusters**2)
    source, destination = np.divmod(rng.choice(len(odds), size=edges, p=odds / odds.sum()), clusters)
    return pl.DataFrame({"source": source, "destination": destination, "time": rng.integers(1000, size=edges)})


def test_planted_clusters_and_their_one_change_are_found():
    result = fit(planted(), **QUICK)
    assert groups(result.sources) == {frozenset(f"s{i}" for i in range(first, 30, 3)) for first in range(3)}
    assert result.changes["time"].to_list() == [pytest.approx(43200, abs=200)]


def test_logs_that_do_not_change_have_no_change():
    steady = fit(habits(), **QUICK)
    assert (steady.shape, steady.changes.height, steady.summary["format_version"]) == ((12, 12, 1), 0, 2)
    rng = np.random.default_rng(0)
    log = pl.DataFrame({name: rng.integers(30, size=5000) for name in ("source", "destination", "time")})
    assert fit(log, **QUICK).shape == (1, 1, 1)


def test_a_closure_that_the_grid_cannot_afford_is_found_and_the_plain_fit_says_so():
    log = habits(clusters=30).filter((pl.col("source") != 7) | (pl.col("time") < 850))
    tree, grid = fit(log, **QUICK), fit(log, effort=0.05)
    assert tree.changes["time"].to_list() == [pytest.approx(850, abs=8)]
    assert (grid.shape[2], grid.summary["format_version"], grid.summary["advice"]) == (1, 1, ["--adaptive"])
    missed = grid.summary["probe"]["change"]
    assert missed["time"] == pytest.approx(850, abs=8)
    assert missed["gain"] == pytest.approx(tree.changes["gain"][0], rel=0.05)
    assert missed["shifts"][0]["source_clusters"] == grid.sources.filter(vertex="7")["cluster"].to_list()
    assert fit(habits(clusters=30), effort=0.05).summary["probe"] == {"intervals": 1, "change": None}


def test_a_short_event_whose_start_does_not_pay_alone_is_found():
    event = pl.DataFrame({"source": 3, "destination": 5, "time": [500, 501] * 50})
    log = habits()
    busiest = log.group_by("source", "destination").len().sort("len", "source", "destination").row(-1)
    log = pl.concat([log, event.with_columns(source=busiest[0], destination=busiest[1])], how="vertical_relaxed")
    changes = fit(log, **QUICK).changes
    assert sorted(changes["time"]) == [500, 502]
    assert changes["gain"][0] < 0 < changes["gain"].sum()


def test_a_ring_is_opened_at_one_end_of_a_night():
    log = planted(edges=6000).with_columns((pl.col("time") + 6 * 3600) % 86400)
    result = fit(log, cycle="day", time_format="s", **QUICK)
    assert result.changes.height == 1
    assert [round(start.hour + start.minute / 60) for start in result.intervals["start"]] == [6, 18]
    assert result.summary["opening_rank"] in result.intervals["first_rank"]
    assert result.contexts["edges"].to_list() == result.intervals["edges"].to_list()


def drifting(edges=6000):
    rng = np.random.default_rng(1)
    source, time = rng.integers(24, size=edges), rng.integers(86400, size=edges)
    destination = np.where(rng.random(edges) < 0.7, source + time // 15000, rng.integers(6, size=edges)) % 6
    return pl.DataFrame({"source": source, "destination": destination + 6 * rng.integers(4, size=edges), "time": time})


def test_threads_row_order_and_vector_paths_change_no_table():
    options = QUICK | {"cycle": "day", "time_format": "s", "effort": 0.2}
    first = fit(drifting(), threads=1, **options)
    assert first.changes.height >= 4
    assert_same_tables(first, fit(drifting().sample(fraction=1, shuffle=True, seed=0), threads=5, **options))
    try:
        vectors.use("portable")
        assert_same_tables(first, fit(drifting(), threads=2, **options))
    finally:
        vectors.use(vectors.available()[0])


def test_weights_equal_repeated_rows_and_may_be_huge():
    log = drifting(800).with_columns(n=pl.int_range(pl.len()) % 3 + 1)
    repeated = log[np.repeat(np.arange(log.height), log["n"])].drop("n")
    assert_same_tables(fit(log, weight="n", **QUICK), fit(repeated, **QUICK))
    heavy = fit(log.head(40).with_columns(pl.col("n") * 10**10), weight="n", **QUICK)
    assert heavy.model.criterion() == pytest.approx(heavy.summary["criterion"], rel=1e-12)
    assert heavy.changes.height > 20


@pytest.mark.parametrize(
    "caps",
    [{"max_changes": 2}, {"max_changes": 0}, {"max_intervals": 2}, {"max_source_clusters": 2, "max_changes": 3}],
    ids=str,
)
def test_caps_hold_and_beat_coarsening(caps):
    capped, coarse = fit(drifting(), **QUICK, **caps), fit(drifting(), **QUICK).coarsen(**caps)
    sizes = {
        "max_changes": capped.changes.height,
        "max_intervals": capped.shape[2],
        "max_source_clusters": capped.shape[0],
    }
    assert all(sizes[name] <= cap for name, cap in caps.items())
    assert capped.summary["gain"] >= max(0, coarse.summary["gain"] - 1)


def test_pruning_to_a_cap_keeps_a_weak_change_for_the_sake_of_its_child():
    def branch(cost, *sides):
        node = Node(0, 0, (), 0, (), cost)
        node.sides[: len(sides)] = sides
        return Branch(node)

    for most, costs in (1, [-10]), (2, [-10, -5]), (3, [-10, 1, -20]):
        root = branch(-10, branch(-5), branch(1, branch(-20)))
        prune_to(root, most, lambda _: True)
        assert [node.cost for node in root.nodes()] == costs


@pytest.mark.parametrize("rows", [[("a", "b", 1)], [("a", "b", 1), ("a", "c", 1)], [("a", "a", 1), ("a", "a", 2)]])
def test_the_smallest_logs_are_valid(rows):
    log = pl.DataFrame(rows, schema=["source", "destination", "time"], orient="row")
    assert fit(log, cycle="day", time_format="s", catch_all=True, adaptive=True).shape == (1, 1, 1)


@pytest.mark.parametrize("options", [{"search": "greedy", "adaptive": True}, {"max_changes": 3}], ids=str)
def test_options_that_contradict_are_refused(options):
    with pytest.raises(TriclusterError, match="--adaptive"):
        fit(planted(), **options)


@pytest.mark.parametrize("cycle", [None, "day"])
def test_init_goes_on_from_either_kind_of_result_also_of_another_log(cycle):
    options = {"cycle": cycle, "time_format": "s", "effort": 0.05}
    log = drifting()
    tree, grid = fit(log, adaptive=True, **options), fit(log, **options)
    assert fit(log, adaptive=True, init=tree, **options).summary["gain"] >= tree.summary["gain"] - 1e-6
    assert fit(log, adaptive=True, init=grid, **options).summary["gain"] > 0.98 * tree.summary["gain"]
    assert fit(log, init=tree, **options).summary["gain"] > 0.99 * grid.summary["gain"]
    later = log.filter(pl.col("time") > 40000, pl.col("source") != 0).with_columns(pl.col("destination").replace(1, 99))
    warm = fit(later, adaptive=True, init=tree, **options)
    assert warm.summary["gain"] > 0.98 * fit(later, adaptive=True, **options).summary["gain"]
    assert warm.trace["stage"][1] == "earlier model"
