"""Shards on a real Dask cluster of four worker processes on this machine."""

import copy
import os
import signal
import time
from contextlib import ExitStack

import numpy as np
import polars as pl
import pytest

from tests.fits import assert_same_tables, planted
from tricluster_cli import TriclusterError, fit
from tricluster_cli.fitting.job import Observer
from tricluster_cli.fitting.sharding import read_by_workers
from tricluster_cli.reading import ReadOptions
from tricluster_cli.scheduler import Scheduler
from tricluster_cli.search.sharded import pieces
from tricluster_cli.shards.held import HeldShards

distributed = pytest.importorskip("distributed", reason="needs the extra `cluster`")
LOG = planted(edges=6000, vertices=120, clusters=2, noise=0.1)
OPTIONS = {"sharded": True, "effort": 0.001}
USUAL_MAP = HeldShards.map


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


def before_each_round(monkeypatch, act):
    """`act` is given the shards, and the number of the round. Returns the calls so far."""
    calls = []

    def act_and_map(shards, *call):
        calls.append(call)
        act(shards, len(calls))
        return USUAL_MAP(shards, *call)

    monkeypatch.setattr(HeldShards, "map", act_and_map)
    return calls


def kill_a_worker(cluster):
    """Its nanny starts another."""
    os.kill(cluster.workers[0].pid, signal.SIGKILL)


def assert_soon_empty(work):
    for _ in range(100):
        if not list(work.iterdir()):
            break
        time.sleep(0.05)
    assert not list(work.iterdir())


def test_workers_share_the_edges_and_one_that_is_killed_changes_nothing(cluster, files, nothing_gathered, monkeypatch):
    """A round on Dask is slow, so the fit starts warm, and one round of each piece of a cold start is added to it."""
    cold, shares = {}, []

    def record(shards, _):
        if (call := calls[-1])[0] in (pieces.pulls, pieces.medians) and call[:2] not in cold:
            cold[call[:2]] = copy.deepcopy(call), np.concatenate(USUAL_MAP(shards, *call))

    def replay_and_kill(shards, number):
        shares.append([kept / sum(shards.kept) for kept in shards.kept])
        for call, answer in cold.values() if number == 1 else ():
            np.testing.assert_array_equal(np.concatenate(USUAL_MAP(shards, *call)), answer)
        if number == 10:
            kill_a_worker(cluster)

    calls = before_each_round(monkeypatch, record)
    fit(files, **OPTIONS)
    options = {"adaptive": True, "init": fit(LOG.head(1000), adaptive=True, effort=0.001)}
    local = fit(files, **options, **OPTIONS)
    calls = before_each_round(monkeypatch, replay_and_kill)
    remote = on(cluster, files, **options)
    assert_same_tables(local, remote)
    assert local.changes.height
    assert local.summary["criterion"] < local.trace["criterion"][1]
    for key in "log_digest", "rows_read", "distinct_edges", "inputs", "reading":
        assert remote.summary[key] == local.summary[key]
    assert len({call[0] for call in (*cold, *calls[10:])}) == 5
    assert len(shares[0]) == 4
    assert max(shares[0]) < 0.3
    assert_soon_empty(files.parent / "work")


def test_a_worker_may_have_only_empty_files_and_work_dir_is_the_clients(cluster, files, monkeypatch):
    monkeypatch.chdir(files.parent)
    (files / "0.csv").write_text("")
    (files / "1.csv").write_text("source,destination,time\n")
    (files / "3.csv").write_text("")
    options = {"scheduler": cluster.scheduler_address, "work_dir": "work", "init": fit(LOG, effort=0.001), **OPTIONS}
    cluster.wait_for_workers(4)
    assert fit([f"log/{number}.csv" for number in range(4)], **options).summary["edges"] == 750
    with pytest.raises(TriclusterError, match=r"^log/0\.csv and 1 more: there are no rows"):
        fit(["log/0.csv", "log/3.csv"], **options)


def test_a_client_that_goes_without_a_word_leaves_no_folder(cluster, files):
    cluster.wait_for_workers(4)
    scheduler, work = Scheduler(cluster.scheduler_address), files.parent / "work"
    _, shares = read_by_workers(scheduler, files, ReadOptions(), str(work), ExitStack(), lambda _: None)(lambda _: None)
    assert len(list(work.iterdir())) == 4
    assert shares[0].provenance["burst_check"]["sample"] == "files"
    scheduler.close()
    assert_soon_empty(work)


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


def test_an_interrupted_fit_does_not_wait_for_lost_shards(cluster, files, monkeypatch):
    """It is last, so that no test waits for the new worker to start."""

    def interrupt_and_kill(_shards, number):
        if number == 1:
            kill_a_worker(cluster)
            monkeypatch.setattr(Observer, "interrupted", True)

    before_each_round(monkeypatch, interrupt_and_kill)
    with pytest.raises(TriclusterError, match="A worker was lost, and the fit had to end"):
        on(cluster, files)
