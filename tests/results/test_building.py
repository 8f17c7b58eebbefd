"""The tables say what the log and the partition say."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy.special import rel_entr
from scipy.stats import entropy

from tests.results.planted import build_result, planted, planted_result, recounted, rows_of
from tricluster_cli.results import log_digest

MODELS = {
    "plain": {},
    "cycle": {"cycle": "day"},
    "wrapping": {"cycle": "day", "wrap": True},
    "catch-all": {"catch_all": True, "vertices": 200},
    "one block": {"shape": (1, 1, 1)},
}


def dense(result):
    counts = np.zeros(result.shape)
    counts[tuple(result.grid.cells.T)] = result.grid.counts
    return counts


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_the_tables_equal_a_recount_of_the_log(model):
    log, solution = planted(**model)
    result = build_result(log, solution, {})
    grid = recounted(log, result)
    assert np.array_equal(grid.cells, result.grid.cells)
    assert np.array_equal(grid.counts, result.grid.counts)
    assert result.summary["criterion"] == pytest.approx(grid.criterion(), rel=1e-12)
    for start, first_rank in result.intervals.select("start", "first_rank").rows():
        assert first_rank == (rows_of(log)["time"] < start).sum()


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_the_referee_accepts_a_result_and_its_coarsening(model, shared, tmp_path):
    log, solution = planted(**model)
    rows_of(log).write_parquet(tmp_path / "log.parquet")
    result = build_result(log, solution, {})
    flags = ["--cyclic"] * ("cycle" in model) + ["--catch-all"] * ("catch_all" in model)
    for saved in result, result.coarsen(max_intervals=2, max_source_clusters=3):
        saved.save(tmp_path / "out")
        command = [
            sys.executable,
            "-B",
            shared / "referee/score.py",
            tmp_path / "log.parquet",
            tmp_path / "out",
            *flags,
        ]
        verdict = subprocess.run(command, capture_output=True, text=True)
        assert verdict.returncode == 0, verdict.stderr
        assert json.loads(verdict.stdout)["gain"] == pytest.approx(saved.summary["gain"], abs=1e-6)


def test_the_terms_add_up_to_the_two_mutual_informations():
    result = planted_result()
    cells = dense(result)
    pairs, intervals = cells.sum(axis=2), cells.sum(axis=(0, 1))
    between_vertices = entropy(pairs.sum(axis=0)) + entropy(pairs.sum(axis=1)) - entropy(pairs.ravel())
    with_time = entropy(pairs.ravel()) + entropy(intervals) - entropy(cells.ravel())
    assert result.pairs["mutual_information"].sum() == pytest.approx(between_vertices)
    assert result.triclusters["mutual_information"].sum() == pytest.approx(with_time)
    expected = pairs[:, :, None] * intervals / cells.sum()
    assert result.triclusters["expected"].to_numpy() == pytest.approx(expected[cells > 0])


@pytest.mark.parametrize("seed", range(3))
def test_every_merge_joins_neighbouring_numbers(seed):
    result = planted_result(seed, (8, 7, 4))
    for axis, parts in zip(("source", "destination", "time"), result.shape, strict=True):
        leaves = {part: [part] for part in range(parts)}
        for left, right, merged in result.hierarchy.filter(axis=axis).select("left", "right", "merged").rows():
            assert leaves[left][-1] + 1 == leaves[right][0]
            leaves[merged] = leaves.pop(left) + leaves.pop(right)
        assert list(leaves.values()) == [list(range(parts))]


def test_a_dissimilarity_per_edge_tends_to_the_jensen_shannon_limit():
    errors = []
    for weight in 1, 10**2, 10**4, 10**6:
        result = planted_result(shape=(4, 1, 3), weight=weight)
        row = result.hierarchy.filter(axis="source").row(0, named=True)
        before = result.coarsen(step=row["step"] - 1)
        merge = before.hierarchy.row(0, named=True)
        cells = dense(before)
        first, second = cells[merge["left"]], cells[merge["right"]]
        mixture = (first + second) / (first + second).sum()
        limit = sum(part.sum() / cells.sum() * rel_entr(part / part.sum(), mixture).sum() for part in (first, second))
        errors.append(abs(row["dissimilarity"] / cells.sum() / limit - 1))
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 1e-5 < errors[0]


def test_weights_of_a_trillion_stay_exact():
    light, heavy = planted_result(), planted_result(weight=250_000_001)
    assert heavy.summary["edges"] == light.summary["edges"] * 250_000_001 > 5 * 10**11
    for table in "sources", "intervals", "triclusters", "pairs":
        assert sorted(getattr(heavy, table)["edges"]) == sorted(getattr(light, table)["edges"] * 250_000_001)
    assert heavy.pairs["mutual_information"].sum() == pytest.approx(light.pairs["mutual_information"].sum())


def test_a_log_of_one_edge_has_no_nan():
    result = planted_result(shape=(1, 1, 1), rows=0, vertices=1, times=pl.Series([7]))
    assert (result.summary["criterion"], result.summary["level"], result.summary["informativity"]) == (0, 0, 1)
    assert result.hierarchy.is_empty()
    assert result.triclusters.rows() == [(0, 0, 0, 1, 1.0, 0.0)]


def test_previous_cluster_is_the_earlier_cluster_with_most_of_the_edges():
    log, solution = planted()
    today = build_result(log, solution, {})
    earlier = today.sources.with_columns(cluster=(pl.col("cluster") + 1) % 5)
    stray = earlier.filter(cluster=1)["vertex"][0]
    earlier = earlier.with_columns(cluster=pl.when(vertex=stray).then(3).otherwise("cluster").cast(pl.Int32))
    result = build_result(log, solution, {}, replace(today, sources=earlier.filter(pl.col("cluster") != 0)))
    matches = result.sources.select("cluster", "previous_cluster").unique().sort("cluster")
    assert matches.rows() == [(0, 1), (1, 2), (2, 3), (3, 4), (4, None)]
    assert result.destinations["previous_cluster"].equals(result.destinations["cluster"], check_names=False)
    assert result.coarsen(max_source_clusters=1).sources["previous_cluster"].n_unique() == 1
    assert "previous_cluster" not in today.sources


def test_the_digest_tells_logs_apart():
    log, _ = planted()
    others = [
        replace(log, count=log.count + (np.arange(len(log.count)) == 5)),
        replace(log, source=log.destination, destination=log.source),
        replace(log, source_ids=log.source_ids + "x"),
        replace(log, times=log.times + 1),
        replace(log, cycle="day"),
    ]
    assert log_digest(log) == log_digest(planted()[0])
    assert len({log_digest(other) for other in (log, *others)}) == 6
    dated = replace(log, times=log.times.cast(pl.Datetime("ms")))
    assert log_digest(dated) == log_digest(replace(log, times=dated.times.dt.cast_time_unit("ns")))
