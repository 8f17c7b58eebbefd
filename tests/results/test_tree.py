"""A tree's tables, hierarchy and storage, beside the edges counted afresh."""

import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from tests.fits import assert_same_tables
from tests.results.planted_tree import planted_tree, recounted
from tricluster_cli import TriclusterError, load

SEEDS = range(8)


def assert_true_to(log, result):
    criterion, context, gains = recounted(log, result)
    assert result.summary["criterion"] == pytest.approx(criterion, abs=1e-7)
    assert result.changes["gain"].to_list() == pytest.approx(gains, abs=1e-7)
    clusters = [table["cluster"].to_numpy() for table in (result.sources, result.destinations)]
    edges = pl.DataFrame(
        {"source_cluster": clusters[0][log.source], "destination_cluster": clusters[1][log.destination]}
    )
    cells = edges.with_columns(context=context, edges=log.count).group_by(pl.exclude("edges")).sum().sort(pl.all())
    assert result.cells[:, :4].rows() == cells.rows()
    assert result.contexts["edges"].to_list() == np.bincount(context, log.count).tolist()
    by_axis = result.context_values.group_by("axis", "context").agg(pl.sum("edges")).join(result.contexts, on="context")
    assert by_axis.height == len(log.values) * result.contexts.height
    assert (by_axis["edges"] == by_axis["edges_right"]).all()
    starts = {
        *result.changes["time"].drop_nulls(),
        *result.intervals.filter(first_rank=result.summary["opening_rank"])["start"],
    }
    assert sorted(starts) == result.intervals["start"].to_list()
    assert sum(axis["gain"] for axis in result.summary["axes"]) == pytest.approx(sum(gains), abs=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_level_of_the_hierarchy_is_exact_without_the_log(seed):
    log, result = planted_tree(seed)
    assert_true_to(log, result)
    assert result.hierarchy.height == sum(result.shape[:2]) - 2 + result.changes.height
    for row in result.hierarchy.rows(named=True):
        coarse = result.coarsen(step=row["step"])
        assert_true_to(log, coarse)
        assert coarse.summary["criterion"] == pytest.approx(row["criterion"], abs=1e-7)
        assert coarse.shape == (row["source_clusters"], row["destination_clusters"], row["intervals"])
        assert coarse.changes.height == row["changes"]
    assert coarse.summary["gain"] == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_coarsening_in_two_steps_is_coarsening_in_one(seed):
    _, result = planted_tree(seed)
    half = result.hierarchy.height // 2
    twice, once = result.coarsen(step=2).coarsen(step=half - 2), result.coarsen(step=half)
    assert_same_tables(twice, once)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("cap", ["max_changes", "max_intervals", "max_source_clusters"])
def test_a_cap_touches_only_what_is_over_it(seed, cap):
    log, result = planted_tree(seed)
    coarse = result.coarsen(**{cap: 1})
    assert_true_to(log, coarse)
    assert_true_to(log, coarse.coarsen(step=2))
    if cap == "max_source_clusters":
        assert (coarse.shape, coarse.changes.height) == ((1, *result.shape[1:]), result.changes.height)
    else:
        assert coarse.shape[:2] == result.shape[:2]
        assert (coarse.changes.height if cap == "max_changes" else coarse.shape[2]) == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_the_probabilities_add_up_to_one(seed):
    _, result = planted_tree(seed)
    cells = np.indices((*result.shape[:2], result.contexts.height), np.int32).reshape(3, -1)
    assert result.model.probabilities(*cells).sum() == pytest.approx(1)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("table_format", ["parquet", "json"])
def test_a_folder_gives_back_the_same_model(seed, table_format, tmp_path):
    _, result = planted_tree(seed)
    for each in result, result.coarsen(max_changes=0), result.coarsen(max_cells=1):
        each.save(tmp_path, table_format)
        stored = load(tmp_path)
        assert_same_tables(stored, each)
        assert stored.summary == each.summary
        assert stored.model.criterion() == pytest.approx(each.summary["criterion"], abs=1e-7)


def test_a_grid_and_a_tree_replace_each_other_and_spare_the_users_files(tmp_path):
    _, tree = planted_tree(0)
    grid = load(Path(__file__).with_name("version_1") / "parquet")
    tree.save(tmp_path)
    grid.save(tmp_path)
    assert len(list(tmp_path.iterdir())) == 8
    (tmp_path / "changes.parquet").write_text("mine")
    with pytest.raises(TriclusterError, match=r"changes\.parquet was not written by tricluster"):
        tree.save(tmp_path)
    assert (tmp_path / "changes.parquet").read_text() == "mine"


@pytest.mark.parametrize(
    ("file", "damage"),
    [
        ("changes", lambda rows: rows[:-1]),
        ("change_groups", lambda rows: [rows[0] | {"group": 9}, *rows[1:]]),
        ("hierarchy", lambda rows: [row | {"right_groups": [0]} for row in rows]),
        ("summary", lambda summary: summary | {"opening_rank": 1}),
        ("summary", lambda summary: summary | {"axes": summary["axes"][:1]}),
        ("summary", lambda summary: summary | {"axes": None}),
    ],
)
def test_damage_is_refused(file, damage, tmp_path):
    planted_tree(3)[1].save(tmp_path, "json")
    path = tmp_path / f"{file}.json"
    path.write_text(json.dumps(damage(json.loads(path.read_text()))))
    with pytest.raises(TriclusterError, match="is damaged"):
        load(tmp_path)
