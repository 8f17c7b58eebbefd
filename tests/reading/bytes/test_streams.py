"""The real command on real pipes, and under signals."""

import gzip
import os
import signal
import subprocess
import sys

import polars as pl
import pytest

import tricluster_cli


def test_a_pipe_a_file_and_parquet_give_the_same_tables(run, tmp_path):
    run("simulate", "drift", "--edges", 4096, "-o", tmp_path / "log.csv")
    text = (tmp_path / "log.csv").read_bytes()
    pl.read_csv(text).write_parquet(tmp_path / "log.parquet")
    run("fit", "-", "-o", tmp_path / "piped", input=gzip.compress(text))
    piped = tricluster_cli.load(tmp_path / "piped")
    assert piped.shape != (1, 1, 1)
    for name in "log.csv", "log.parquet":
        other = tricluster_cli.fit(tmp_path / name)
        for table in "sources", "destinations", "intervals", "triclusters", "pairs", "hierarchy":
            assert getattr(piped, table).equals(getattr(other, table))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_ends_a_read_of_an_open_pipe_and_leaves_no_copy(tmp_path, number):
    (scratch := tmp_path / "scratch").mkdir()
    command = [sys.executable, "-m", "tricluster_cli", "fit", "-", "-o", tmp_path / "out"]
    environment = os.environ | {"TMPDIR": str(scratch)}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, env=environment) as process:
        process.stdin.write(b"a-source,a-destination,1\n" * 500_000)  # more than is kept in memory
        process.stdin.flush()
        process.send_signal(number)
        assert process.wait(60) == (-number if number == signal.SIGKILL else 128 + number)
        assert b"Traceback" not in process.stderr.read()
    assert not list(scratch.iterdir())
