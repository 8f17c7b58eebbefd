"""Every release opens what the first one wrote. The folders in version_1/ are never to be written again."""

import json
import shutil
from datetime import time
from pathlib import Path

import polars as pl
import pytest

from tricluster_cli import load

STORED = Path(__file__).with_name("version_1")


@pytest.mark.parametrize("table_format", ["parquet", "json"])
def test_a_version_1_folder_opens_coarsens_and_is_replaced(table_format, tmp_path):
    folder = shutil.copytree(STORED / table_format, tmp_path / "out")
    result = load(folder)
    assert (result.summary["format_version"], result.shape, result.summary["edges"]) == (1, (2, 2, 2), 240)
    assert result.intervals["start", "end"].rows() == [(time(6, 30), time(19, 30)), (time(20, 30), time(5, 30))]
    clusters = {tuple(group["vertex"]) for group in result.sources.partition_by("cluster")}
    assert clusters == {("007", "7"), ("café", "dock")}
    assert result.grid.criterion() == pytest.approx(result.summary["criterion"], rel=1e-12)
    result.coarsen(max_intervals=1).save(folder)
    assert load(folder).shape == (2, 2, 1)


@pytest.mark.parametrize("table_format", ["parquet", "json"])
def test_a_fit_continues_from_one(table_format, run, tmp_path):
    outcome = run("fit", STORED / "log.csv", "--cycle", "day", "--init", STORED / table_format, "-o", tmp_path)
    assert outcome.returncode == 0, outcome.stderr
    assert (
        load(tmp_path).sources["previous_cluster"].to_list() == load(STORED / table_format).sources["cluster"].to_list()
    )


def test_an_undirected_one_keeps_its_two_partitions_and_both_directions(run):
    folder, result = STORED / "undirected", load(STORED / "undirected")
    assert result.summary == json.loads((folder / "summary.json").read_text())
    for name in "sources", "destinations", "triclusters", "hierarchy":
        assert result.tables[name].to_dicts() == json.loads((folder / f"{name}.json").read_text())
    assert (result.sources["cluster"] != result.destinations["cluster"]).all()
    assert result.coarsen(max_source_clusters=1).shape == (1, 2, 2)
    shown = " ".join(run("show", folder).stdout.split())
    rows = pl.read_csv(STORED / "contacts.csv").height
    assert f"2 destination clusters × 2 intervals, in {2 * rows} edges (each row in both directions)" in shown
    assert shown.count("most typical") == 2


def test_one_partition_is_not_believed_of_tables_that_the_first_release_coarsened(tmp_path):
    result = load(STORED / "undirected")
    result.summary["one_partition"] = True
    result.save(tmp_path)
    assert not load(tmp_path).summary["one_partition"]
