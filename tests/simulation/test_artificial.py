import io
import subprocess
import sys

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tricluster_cli.simulation import artificial
from tricluster_cli.simulation.artificial import draw_graph


def planted(kind, edges=200_000, clusters=5, **options):
    log = pl.concat(draw_graph(kind, edges, clusters=clusters, **options))
    return log.with_columns(pl.col("source", "destination").str.slice(1).cast(pl.Int64) % clusters)


def diagonal_line(log):
    """The slope and the intercept, against time, of the share of edges within a cluster."""
    return np.polyfit(log["time"], (log["source"] == log["destination"]).cast(pl.Float64), 1)


@pytest.mark.parametrize(
    ("kind", "noise", "slope", "intercept"),
    [
        ("drift", 0, 0.8, 0.1),
        ("drift", 0.5, 0.4, 0.15),
        ("drift", 1, 0, 0.2),
        ("stationary", 0, 0, 0.5),
        ("stationary", 0.5, 0, 0.35),
        ("random", 0, 0, 0.2),
    ],
)
def test_the_diagonal_follows_the_papers_formula(kind, noise, slope, intercept):
    assert diagonal_line(planted(kind, noise=noise)) == pytest.approx([slope, intercept], abs=0.015)


def test_pairs_off_the_diagonal_are_equally_likely():
    pairs = planted("drift", clusters=4).group_by("source", "destination").len()
    between = pairs.filter(pl.col("source") != pl.col("destination"))["len"]
    assert between.to_list() == pytest.approx([200_000 * 0.5 / 12] * 12, rel=0.05)


def test_every_vertex_is_used_when_the_clusters_are_uneven():
    log = pl.concat(draw_graph("drift", 5000, vertices=11, clusters=3))
    assert set(log["source"]) == {f"s{number}" for number in range(11)}
    assert set(log["destination"]) == {f"d{number}" for number in range(11)}


def test_batches_add_up_to_the_same_law(monkeypatch):
    monkeypatch.setattr(artificial, "BATCH_ROWS", 999)
    log = planted("drift", noise=0.5)
    assert log.height == log["time"].n_unique() == 200_000
    assert diagonal_line(log) == pytest.approx([0.4, 0.15], abs=0.015)


def test_a_seed_gives_the_same_rows_in_every_format(run, tmp_path):
    arguments = ("simulate", "drift", "--edges", 300, "--seed", 4)
    assert run(*arguments, "-o", tmp_path / "log.parquet", "--quiet").stderr == ""
    assert "300 rows" in run(*arguments, "-o", tmp_path / "log.csv").stderr
    expected = pl.concat(draw_graph("drift", 300, seed=4))
    assert_frame_equal(pl.read_parquet(tmp_path / "log.parquet"), expected)
    assert_frame_equal(pl.read_csv(tmp_path / "log.csv"), expected, check_exact=True)
    assert_frame_equal(pl.read_csv(io.StringIO(run(*arguments, "-o", "-").stdout)), expected, check_exact=True)
    assert not expected.equals(pl.concat(draw_graph("drift", 300, seed=5)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["drift", "--noise", "50"], "write 0.5"),
        (["drift", "--noise", "nan"], "not from 0 to 1"),
        (["drift", "--vertices", "3"], "at least as many --vertices"),
        (["random", "--clusters", "5"], "--clusters does not apply"),
        (["drift", "--from", "result"], "--from does not apply"),
        (["model", "--from", "result", "--edges", "9"], "--edges does not apply"),
        (["model"], "needs --from"),
    ],
)
def test_wrong_usage_writes_nothing(run, tmp_path, arguments, message):
    outcome = run("simulate", *arguments, "-o", tmp_path / "log.csv")
    assert outcome.returncode == 2
    assert message in outcome.stderr
    assert not list(tmp_path.iterdir())


def test_a_file_name_must_not_promise_another_format(run, tmp_path):
    assert run("simulate", "drift", "-o", tmp_path / "log.csv.gz").returncode == 2


def test_a_closed_pipe_is_silent():
    command = [sys.executable, "-u", "-m", "tricluster_cli", "simulate", "random", "--edges", "100000", "-o", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"source,destination,time\n"
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141
