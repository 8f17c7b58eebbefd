"""Runs docs/walkthrough.md as it is written, and checks what it says will be seen."""

import os
import re
import subprocess
import sys
from datetime import datetime, timedelta

import polars as pl

import tricluster_cli
from tricluster_cli.explaining.changes import strongest_changes
from tricluster_cli.explaining.vertices.details import VertexDetails


def test_the_walkthrough_reaches_its_findings(sample_data, tmp_path):
    page = (sample_data.parent / "docs" / "walkthrough.md").read_text(encoding="utf-8")
    (tmp_path / "sample_data").symlink_to(sample_data)
    script = 'tricluster() { "$PYTHON" -m tricluster_cli "$@"; }\n' + "".join(
        re.findall(r"```sh\n(.*?)```", page, re.S)
    )
    environment = {**os.environ, "PYTHON": sys.executable, "PYTHONPATH": str(sample_data.parent)}
    outcome = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stderr
    example, counted, _ = re.findall(r"```text\n(.*?)```", page, re.S)
    assert counted in outcome.stdout
    times = pl.read_csv(sample_data / "flights.csv")["date"]
    sides = re.findall(r": ([\d,]+) edges, (.*) to (.*)\.", example)
    assert [f"{times.is_between(pl.lit(start), pl.lit(end)).sum():,}" for _, start, end in sides] == ["1,282", "388"]

    changes, closed = (tricluster_cli.load(tmp_path / "out" / name) for name in ("changes", "closed"))
    red_eyes = {
        time.day
        for finding in strongest_changes(changes, VertexDetails(), 10)
        if (time := changes.changes["time"][finding.change]).hour >= 20 and re.search("LAX[^;]* rises", finding.claim)
    }
    assert 15 in red_eyes
    assert len(red_eyes) > 2
    closure = strongest_changes(closed, VertexDetails())[0]
    assert re.search(r"from SEA falls from [\d.]+% to 0%", closure.claim)
    assert abs(closed.changes["time"][closure.change] - datetime(2001, 5, 17, 12)) < timedelta(minutes=30)


def test_the_simulated_sample_has_its_planted_clusters(sample_data):
    result = tricluster_cli.fit(sample_data / "drift.csv")
    assert result.shape[:2] == (5, 5)
    assert result.shape[2] > 1
