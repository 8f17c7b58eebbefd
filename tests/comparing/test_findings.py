"""`compare` finds what is planted, with its kind, and nothing in a log that is only smaller or at other hours."""

import math
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy.stats import binom

from tricluster_cli import TriclusterError, fit
from tricluster_cli.applying import tally
from tricluster_cli.comparing import moves
from tricluster_cli.comparing.shares import own_share
from tricluster_cli.reading.formats import frames

SOURCE, DESTINATION = pl.col("source"), pl.col("destination")
MONDAY = datetime(2024, 1, 1)


def trips(edges, seed, days=1):
    """Source i is in cluster i % 3. Cluster 0 is four times as busy before noon, and at noon each turns to the next."""
    rng = np.random.default_rng(seed)
    source, second = rng.integers(30, size=2 * edges), rng.integers(86400 * days, size=2 * edges)
    late = second % 86400 // 43200
    cluster = np.where(rng.random(2 * edges) < 0.2, rng.integers(3, size=2 * edges), source + late) % 3
    log = pl.DataFrame(
        {"source": source, "destination": cluster + 3 * rng.integers(10, size=2 * edges), "time": second}
    )
    return log.filter((source % 3 > 0) | (late == 0) | (rng.random(2 * edges) < 0.25))[:edges].with_columns(
        source=pl.format("s{}", SOURCE),
        destination=pl.format("d{}", DESTINATION),
        time=MONDAY + pl.duration(seconds="time"),
    )


def found(findings, above=8):
    return {row[:3] for row in findings.filter(pl.col("evidence") > above).rows()}


def cluster_of(vertices, vertex):
    return vertices.filter(vertex=vertex)["cluster"].item()


@pytest.fixture(scope="module", params=[False, True], ids=["grid", "tree"])
def model(request):
    result = fit(trips(20_000, 0), cycle="day", adaptive=request.param, effort=0.1)
    assert result.shape == (3, 3, 2)
    return result


@pytest.fixture(scope="module")
def day():
    return trips(3000, 1)


@pytest.mark.parametrize(
    ("old", "new", "odds"), [(0, 200, 0.02), (9000, 0, 0.02), (1, 1, 1), (50, 700, 3), (10**12, 10**11, 0.1)]
)
def test_the_evidence_for_a_share_is_the_stated_formula(old, new, odds):
    stated = -math.log(old + new + 1) - binom.logpmf(new, old + new, odds / (1 + odds))
    assert own_share(*np.array([[new], [old * odds], [odds]], float))[0] == pytest.approx(stated, abs=0.01)


def test_a_log_of_another_size_or_at_other_hours_has_no_finding(model, day):
    hour = pl.col("time").dt.hour()
    for log in trips(20_000, 0), day, day[:1], day[:40], trips(100_000, 2), day.filter(hour < 6), day.filter(hour > 13):
        assert not found(model.compare(log), above=3)


def test_each_event_is_found_once_and_with_its_kind(model, day):
    log = pl.concat([day, day[:80].with_columns(source=pl.lit("stranger")), *[day.filter(source="s4")] * 2])
    log = log.filter(SOURCE != "s7", (DESTINATION != "d5") | (pl.int_range(pl.len()) % 8 == 0))
    findings = model.compare(log.with_columns(SOURCE.replace({"s1": "s2", "s2": "s1"})))
    assert found(findings) == {
        ("new", "source", "stranger"),
        ("busier", "source", "s4"),
        ("gone", "source", "s7"),
        ("quieter", "destination", "d5"),
        ("moved", "source", "s1"),
        ("moved", "source", "s2"),
    }
    assert findings["evidence"].is_sorted(descending=True) and findings["evidence"].min() > 0
    moved, gone = (findings.row(by_predicate=pl.col("vertex") == vertex, named=True) for vertex in ("s1", "s7"))
    assert (moved["source_cluster"], moved["moved_to"]) == tuple(cluster_of(model.sources, s) for s in ("s1", "s2"))
    assert (gone["edges"], gone["destination_cluster"], gone["moved_to"]) == (0, None, None)
    assert gone["expected"] == pytest.approx(day.filter(source="s7").height, rel=0.25)


@pytest.mark.parametrize("source", ["s4", "stranger"])
def test_a_flood_makes_nobody_else_quieter(model, day, source):
    flood = trips(30_000, 3).filter(pl.col("time").dt.hour() < 12).with_columns(source=pl.lit(source))
    findings = model.compare(pl.concat([day, flood]))
    assert {vertex for _, axis, vertex in found(findings) if axis == "source"} == {source}
    assert ("quieter", "pair", None) not in found(findings)


def test_a_pair_is_found_when_no_vertex_stands_out(model, day):
    rng = np.random.default_rng(4)
    more = day[:150].with_columns(
        source=pl.Series([f"s{3 * at}" for at in rng.integers(10, size=150)]),
        destination=pl.Series([f"d{3 * at + 2}" for at in rng.integers(10, size=150)]),
    )
    findings = model.compare(pl.concat([day, more]))
    assert found(findings) == {("busier", "pair", None)}
    assert findings.row(0)[3:5] == (cluster_of(model.sources, "s0"), cluster_of(model.destinations, "d2"))


def test_a_log_of_other_ids_is_all_new_and_gone(model, day):
    findings = model.compare(day.with_columns(source="x" + SOURCE, destination="x" + DESTINATION))
    assert dict(findings["kind"].value_counts().rows()) == {"new": 60, "gone": 60}


def test_order_batches_and_weights_change_nothing(model, day, monkeypatch):
    log = pl.concat([day, day[:500].with_columns(source=pl.lit("stranger"))])
    log = log.with_columns(
        SOURCE.replace({"s1": "s2", "s2": "s1"}), pl.col("time").dt.truncate("6h") + timedelta(hours=3)
    )
    whole = model.compare(log)
    assert len(found(whole)) == 3
    for module, name, value in (frames, "BATCH_ROWS", 300), (tally, "_MERGE_ROWS", 500), (moves, "_SCORES_AT_ONCE", 20):
        monkeypatch.setattr(module, name, value)
    assert_frame_equal(model.compare(log.reverse()), whole)
    assert_frame_equal(model.compare(log.group_by(pl.all()).len(), weight="len"), whole)


def test_a_vertex_that_few_edges_had_placed_has_not_moved():
    stray = pl.DataFrame({"source": "rare", "destination": "d0", "time": MONDAY})
    model = fit(pl.concat([trips(6000, 0), stray]), cycle="day", effort=0.1)
    assert cluster_of(model.sources, "rare") != cluster_of(model.sources, "s1")
    findings = model.compare(trips(6000, 1).with_columns(SOURCE.replace("s1", "rare")))
    assert found(findings, above=0) >= {("busier", "source", "rare")} and "moved" not in findings["kind"]


def test_repeats_are_no_evidence_under_a_model_whose_bursts_were_joined(day):
    model = fit(trips(6000, 0), cycle="day", bursts="10s", effort=0.1)
    echoes = [day[:1].with_columns(pl.col("time") + timedelta(seconds=step)) for step in range(1, 300)]
    assert not found(model.compare(pl.concat([day, *echoes])), above=3)
    assert ("busier", "source", day["source"][0]) in found(model.compare(pl.concat([day, *echoes]), without="bursts"))


def test_an_undirected_model_has_each_finding_once():
    def contacts(edges, seed):
        rng = np.random.default_rng(seed)
        one = rng.integers(30, size=edges)
        other = np.where(rng.random(edges) < 0.3, rng.integers(3, size=edges), one % 3) + 3 * rng.integers(
            10, size=edges
        )
        return pl.DataFrame({"source": one, "destination": other, "time": rng.integers(1000, size=edges)})

    model, log = fit(contacts(8000, 0), undirected=True, effort=0.1), contacts(3000, 1)
    closed = model.compare(log.filter(SOURCE != 7, DESTINATION != 7))
    assert found(closed) == {("gone", "source", "7")} and closed["sentence"][0].startswith("Vertex 7 is gone")
    ends = SOURCE % 3, DESTINATION % 3
    for pair, words in ((0, 1), "between"), ((2, 2), "within"):
        rows = log.filter(pl.min_horizontal(ends) == pair[0], pl.max_horizontal(ends) == pair[1])
        pairs = model.compare(pl.concat([log, rows])).filter(kind="busier", axis="pair")
        assert pairs["edges"].to_list() == [2 * rows.height] and words in pairs["sentence"][0]


def test_a_log_without_its_weights_or_without_rows_is_not_passed_in_silence(day):
    model = fit(trips(2000, 0).with_columns(riders=2), cycle="day", weight="riders", effort=0.1)
    with pytest.warns(UserWarning, match="counts by the weight riders"):
        model.compare(day)
    with pytest.raises(TriclusterError, match="no rows"):
        model.compare(day.clear())


def riders(edges, seed):
    """Guests, and trips of over 10 km, each turn to the next cluster of destinations."""
    rng = np.random.default_rng(seed)
    log = trips(edges, seed).with_columns(
        rider=rng.choice(["member", "guest", "staff"], edges), km=rng.random(edges) * 20
    )
    turns = (pl.col("rider") == "guest").cast(int) + (pl.col("km") > 10).cast(int)
    return log.with_columns(destination=pl.format("d{}", (DESTINATION.str.slice(1).cast(int) + turns) % 30))


@pytest.fixture(scope="module")
def tree():
    result = fit(riders(12_000, 0), cycle="day", category="rider", measure="km", effort=0.1)
    assert all(axis["changes"] for axis in result.summary["axes"])
    return result


def test_apply_gives_the_models_own_log_its_cells(tree):
    columns = "source_cluster", "destination_cluster", "context"
    counted = tree.apply(riders(12_000, 0)).group_by(columns).len().sort(columns)
    assert counted.rows() == tree.cells.select(*columns, "edges").sort(columns).rows()


def test_values_that_the_model_has_not_seen_follow_the_rules_of_the_changes(tree):
    log = riders(500, 1).with_columns(rider=pl.lit("alien"), km=pl.col("km") * 3 - 20)
    labelled = tree.apply(log)
    for km, context in labelled["km", "context"].rows():
        slot = tree.contexts["parent", "side"].row(context)
        while slot[0] is not None:
            change = tree.changes.row(slot[0], named=True)
            assert change["axis"] != "rider" or slot[1] == 1
            assert change["axis"] != "km" or slot[1] == (km >= change["threshold"])
            slot = change["parent"], change["side"]
    assert labelled["context"].n_unique() > 2 and labelled["rarity"].is_finite().all()


def test_compare_allows_for_them(tree):
    guests = riders(20_000, 2).filter(pl.col("km") < 9, rider="guest")
    assert not found(tree.compare(guests), above=3)
    assert tree.compare(guests.with_columns(rider=pl.lit("member")))["evidence"][0] > 100
