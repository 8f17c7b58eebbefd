"""Dask, on a real scheduler with two worker processes on this machine."""

import logging
import socket
import subprocess
import sys
import threading
import time

import pytest

from tests.fits import assert_same_tables, planted
from tests.publishing.folders import CHECKOUT
from tricluster_cli import TriclusterError, fit, load
from tricluster_cli.fitting.job import Job
from tricluster_cli.search.plan import Plan

distributed = pytest.importorskip("distributed", reason="needs the extra `cluster`")
LOG = planted(edges=9000, vertices=600, clusters=6, noise=0.1)


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0", silence_logs=50
    ) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def local():
    return fit(LOG, effort=0.3)


def test_a_cluster_gives_the_tables_of_a_local_run(cluster, local, run, tmp_path):
    LOG.write_parquet(tmp_path / "log.parquet")
    options = "--effort", 0.3, "--scheduler", cluster.scheduler_address, "--quiet"
    done = run("fit", tmp_path / "log.parquet", "-o", tmp_path / "out", *options)
    assert (done.returncode, done.stderr) == (0, "")
    assert_same_tables(local, load(tmp_path / "out"))
    with cluster.get_client() as client:
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_a_cluster_gives_the_same_tree(cluster):
    options = {"adaptive": True, "effort": 0.05}
    tree = fit(LOG, **options)
    assert tree.changes.height
    assert_same_tables(tree, fit(LOG, **options, scheduler=cluster.scheduler_address))


@pytest.mark.parametrize("victims", [1, 2])
def test_workers_killed_midway_change_nothing(cluster, local, monkeypatch, victims):
    cluster.wait_for_workers(2)
    fold, folds = Plan.fold, []

    def fold_and_kill(plan, outcome):
        folds.append(outcome)
        if len(folds) == 4:
            for nanny in list(cluster.workers.values())[:victims]:
                cluster.sync(nanny.process.process.kill)
        return fold(plan, outcome)

    monkeypatch.setattr(Plan, "fold", fold_and_kill)
    assert_same_tables(local, fit(LOG, effort=0.3, scheduler=cluster.scheduler_address))
    assert len(folds) > 6


def test_a_deadline_stops_the_workers(cluster):
    cluster.wait_for_workers(2)
    result = fit(LOG, effort=1e6, time_limit=4, scheduler=cluster.scheduler_address)
    assert result.summary["stopped"] == "time-limit"
    with cluster.get_client() as client:
        for _ in range(100):
            if not any(client.run(lambda dask_worker: len(dask_worker.data) + len(dask_worker.state.tasks)).values()):
                return
            time.sleep(0.1)
    pytest.fail("the workers still hold the edges")


def test_a_scheduler_that_goes_down_is_a_clear_error():
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(**options) as cluster:
        threading.Timer(2, cluster.close).start()
        with pytest.raises(TriclusterError, match="Dask cluster"):
            fit(LOG, effort=1e6, scheduler=cluster.scheduler_address)


def test_an_unreachable_scheduler_is_a_clear_error(run, tmp_path):
    LOG.write_parquet(tmp_path / "log.parquet")
    with socket.socket() as ours:  # bound, so that nobody else has the port, and not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        done = run("fit", tmp_path / "log.parquet", "-o", tmp_path / "out", "--scheduler", address)
    assert done.returncode == 1
    assert len(done.stderr.splitlines()) == 1
    assert f"{address} (--scheduler) cannot be reached" in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("ending", ["time-limit", "lost"])
def test_without_its_last_worker_a_fit_still_ends_as_told_and_quietly(ending, monkeypatch):
    """Were the search to wait for a worker, it would end with an error, and not with its best model."""
    monkeypatch.setattr("tricluster_cli.scheduler.WORKER_SECONDS", 0.3 if ending == "lost" else 20)
    supervise, glances = Job._supervise, []

    def supervise_and_kill(job, search):
        if search.leader.shape != (1, 1, 1):
            glances.append(logging.getLogger("distributed.client").isEnabledFor(logging.ERROR))
            worker.kill()
        if len(glances) == 15 and ending == "time-limit":
            job._deadline = time.monotonic()
        return supervise(job, search)

    monkeypatch.setattr(Job, "_supervise", supervise_and_kill)
    options = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(**options) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        worker = subprocess.Popen([*command, "--host=127.0.0.1", "--no-nanny", "--no-dashboard"], cwd=CHECKOUT)
        try:
            cluster.wait_for_workers(1, timeout=60)
            logging.getLogger("distributed.client").setLevel(logging.WARNING)  # as Dask sets it
            if ending == "lost":
                with pytest.raises(TriclusterError, match="lost all its workers"):
                    fit(LOG, effort=1e6, scheduler=cluster.scheduler_address)
            else:
                assert fit(LOG, effort=1e6, scheduler=cluster.scheduler_address).summary["stopped"] == ending
        finally:
            worker.kill()
            worker.wait()
    assert set(glances) == {False}
