"""Every release opens what the first one wrote. The folders in version_1/ are never to be written again."""

import shutil
from datetime import time
from pathlib import Path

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
