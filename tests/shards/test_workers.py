"""Shards on a real Dask cluster of four worker processes on this machine."""

import time

import polars as pl
import pytest

from tests.fits import assert_same_tables, planted
from tricluster_cli import TriclusterError, fit
from tricluster_cli.shards.held import HeldShards

distributed = pytest.importorskip("distributed", reason="needs the extra `cluster`")
LOG = planted(edges=6000, vertices=120, clusters=2, noise=0.1)
OPTIONS = {"sharded": True, "effort": 0.001}


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=4, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0", silence_logs=50
    ) as cluster:
        yield cluster


@pytest.fixture
def files(tmp_path):
    for folder in "log", "work":
        (tmp_path / folder).mkdir()
    for number, part in enumerate(LOG.sort("source").iter_slices(750)):  # so that each has ids of its own
        part.write_csv(tmp_path / "log" / f"{number}.csv")
    return tmp_path / "log"


def on(cluster, files, **options):
    cluster.wait_for_workers(4)
    return fit(files, scheduler=cluster.scheduler_address, work_dir=files.parent / "work", **OPTIONS, **options)


def test_workers_share_the_edges_and_one_that_is_killed_changes_nothing(cluster, files, nothing_gathered, monkeypatch):
    local = fit(files, adaptive=True, **OPTIONS)
    usual, shares = HeldShards.map, []

    def map_and_kill(shards, *arguments):
        shares.append([kept / sum(shards.kept) for kept in shards.kept])
        if len(shares) == 30:
            cluster.sync(next(iter(cluster.workers.values())).process.process.kill)
        return usual(shards, *arguments)

    monkeypatch.setattr(HeldShards, "map", map_and_kill)
    remote = on(cluster, files, adaptive=True)
    assert_same_tables(local, remote)
    assert local.changes.height
    for key in "log_digest", "rows_read", "distinct_edges", "inputs", "reading":
        assert remote.summary[key] == local.summary[key]
    assert len(shares) > 60
    assert len(shares[0]) == 4
    assert max(shares[0]) < 0.3
    for _ in range(100):
        if not list((files.parent / "work").iterdir()):
            break
        time.sleep(0.05)
    assert not list((files.parent / "work").iterdir())


def test_files_that_workers_read_differently_are_refused(cluster, files):
    for name in "6.csv", "7.csv":
        pl.read_csv(files / name).with_columns(pl.col("time") + 0.5).write_csv(files / name)
    with pytest.raises(TriclusterError, match="found different kinds of time"):
        on(cluster, files)


def test_a_bad_row_is_the_usual_error_and_a_frame_is_refused(cluster, files):
    (files / "7.csv").write_text((files / "7.csv").read_text() + "s1,d1,soon\n")
    with pytest.raises(TriclusterError, match=r"7\.csv, line 752"):
        on(cluster, files)
    with pytest.raises(TriclusterError, match="must be in files"):
        fit(LOG, scheduler=cluster.scheduler_address, **OPTIONS)
