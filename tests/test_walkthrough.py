"""Runs docs/walkthrough.md as it is written, and checks what it says will be seen."""

import os
import re
import subprocess
import sys

import polars as pl

import tricluster_cli
from tricluster_cli.explaining.contrasts import time_contrasts


def test_the_walkthrough_reaches_its_finding(sample_data, tmp_path):
    page = (sample_data.parent / "docs" / "walkthrough.md").read_text(encoding="utf-8")
    (tmp_path / "sample_data").symlink_to(sample_data)
    script = 'tricluster() { "$PYTHON" -m tricluster_cli "$@"; }\n' + "".join(
        re.findall(r"```sh\n(.*?)```", page, re.S)
    )
    environment = {**os.environ, "PYTHON": sys.executable, "PYTHONPATH": str(sample_data.parent)}
    outcome = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stderr
    assert outcome.stdout.endswith(re.search(r"```text\n(.*?)```", page, re.S)[1])

    assert min(tricluster_cli.load(tmp_path / "out" / "flights").shape) > 4
    coarse = tricluster_cli.load(tmp_path / "out" / "flights-4")
    west = coarse.sources.filter(pl.col("vertex").is_in(["LAX", "SFO", "LAS"]))["cluster"].unique().item()
    excess, lack = time_contrasts(coarse, excesses=1, lacks=1)
    assert excess.source_cluster == lack.source_cluster == west
    assert excess.edges > 2 * excess.expected
    assert "LAX" not in coarse.destinations.filter(cluster=excess.destination_cluster)["vertex"]
    night, before = (coarse.intervals["start"][contrast.interval].hour for contrast in (excess, lack))
    assert 11 <= before < 20 <= (night if night > 3 else 24)


def test_the_simulated_sample_has_its_planted_clusters(sample_data):
    result = tricluster_cli.fit(sample_data / "drift.csv")
    assert result.shape[:2] == (5, 5)
    assert result.shape[2] > 1
