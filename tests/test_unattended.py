"""The crontab line and the Makefile rule of docs/unattended.md, run as they are written."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.conftest import CHECKOUT
from tests.fits import planted
from tricluster_cli import load


def recipe(language):
    return re.search(f"```{language}\n(.*?)```", (CHECKOUT / "docs" / "unattended.md").read_text(), re.DOTALL)[1]


@pytest.fixture
def shell(tmp_path):
    """Runs a line in ~/trips, with as bare an environment as cron's."""
    (tmp_path / "trips" / "logs").mkdir(parents=True)
    planted().write_csv(tmp_path / "trips" / "logs" / "monday.csv")
    command = tmp_path / "tricluster"
    command.write_text(f'#!/bin/sh\nPYTHONPATH="{CHECKOUT}" exec "{sys.executable}" -m tricluster_cli "$@"\n')
    command.chmod(0o755)
    options = {"env": {"HOME": str(tmp_path), "PATH": f"{tmp_path}:{os.environ['PATH']}"}, "cwd": tmp_path / "trips"}
    return lambda line: subprocess.run(line, shell=True, check=True, capture_output=True, text=True, **options)


def test_the_crontab_line_refits_in_silence(shell, tmp_path):
    shell("tricluster fit logs -o model")
    planted(seed=1).write_csv(tmp_path / "trips" / "logs" / "tuesday.csv")
    done = shell(recipe("crontab").split(maxsplit=5)[5])
    model = load(tmp_path / "trips" / "model")
    assert (done.stdout, done.stderr, model.summary["edges"]) == ("", "", 8000)
    assert model.sources["previous_cluster"].null_count() == 0


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_the_make_rule_runs_once_and_resumes(shell, tmp_path):
    trips = tmp_path / "trips"
    (trips / "Makefile").write_text(recipe("make"))
    assert "tricluster fit" in shell("make").stdout
    assert "tricluster fit" not in shell("make").stdout
    (trips / "model").rename(trips / "model.partial")
    shell("make")
    assert load(trips / "model").summary["options"]["init"] == "model.partial"
    assert not (trips / "model.partial").exists()
