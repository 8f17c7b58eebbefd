"""The Python API, as docs/python.md shows it."""

import re
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import tricluster_cli
from tests.publishing.kill_fit import write_log

CHECKOUT = Path(__file__).parents[2]


def test_importing_the_package_loads_nothing_heavy():
    script = "import sys, tricluster_cli; print({'numpy', 'polars'} & set(sys.modules), 'load' in dir(tricluster_cli))"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=CHECKOUT, text=True) == "set() True\n"
    with pytest.raises(AttributeError):
        tricluster_cli.build_result  # noqa: B018


def test_a_frame_a_file_and_the_command_give_one_result(run, tmp_path, capfd):
    write_log(tmp_path / "log.csv", 3)
    run("fit", "log.csv", "-o", "out", cwd=tmp_path)
    stored = tricluster_cli.load(tmp_path / "out")
    assert stored.shape == (3, 3, 1)
    for log in tmp_path / "log.csv", pl.read_csv(tmp_path / "log.csv"), pl.scan_csv(tmp_path / "log.csv"):
        result = tricluster_cli.fit(log)
        assert isinstance(result, tricluster_cli.Result)
        assert result.sources.equals(stored.sources)
        assert result.triclusters.equals(stored.triclusters)
    assert capfd.readouterr() == ("", "")


def test_a_missing_file_is_a_tricluster_error(tmp_path):
    for function in tricluster_cli.fit, tricluster_cli.load:
        with pytest.raises(tricluster_cli.TriclusterError, match="nowhere"):
            function(tmp_path / "nowhere")


def test_the_documented_example_runs(tmp_path, monkeypatch, sample_data):
    (tmp_path / "sample_data").symlink_to(sample_data)
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", (CHECKOUT / "docs/python.md").read_text(), re.DOTALL)), {})
    assert tricluster_cli.load("flights-coarse").summary["informativity"] >= 0.7
