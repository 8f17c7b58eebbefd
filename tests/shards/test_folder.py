"""The work folder, however a run ends."""

import resource
import shutil
import signal
import subprocess
import sys
import time

import pytest

from tests.fits import planted
from tests.publishing.folders import CHECKOUT
from tricluster_cli import TriclusterError, fit, load
from tricluster_cli.reading.bytes.skipping import WORK_FOLDER_PREFIX
from tricluster_cli.shards.folder import WorkFolder

LOG = planted(edges=20_000)


@pytest.fixture
def work(tmp_path):
    LOG.write_parquet(tmp_path / "log.parquet")
    (tmp_path / "work").mkdir()
    return tmp_path / "work"


def arguments(work, *more):
    return ["fit", work.parent / "log.parquet", "--sharded", "--work-dir", work, "-o", work.parent / "out", "-q", *more]


def endless_fit(work):
    """Once it has its shards."""
    command = [sys.executable, "-m", "tricluster_cli", *map(str, arguments(work, "--effort", 1e9))]
    process = subprocess.Popen(command, cwd=CHECKOUT, stderr=subprocess.PIPE, text=True)
    while process.poll() is None and not list(work.glob("*/times-*")):
        time.sleep(0.02)
    return process


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_nothing(work, number):
    process = endless_fit(work)
    assert [folder.stat().st_mode & 0o777 for folder in work.iterdir()] == [0o700]
    process.send_signal(number)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 128 + number
    assert not list(work.iterdir())


def test_the_next_run_clears_what_a_killed_one_left_and_nothing_else(work):
    process = endless_fit(work)
    living = WorkFolder(str(work))
    assert len(list(work.iterdir())) == 2
    process.kill()
    process.communicate()
    (foreign := work / f"{WORK_FOLDER_PREFIX}notes").mkdir()
    (foreign / "mine.txt").touch()
    fit(LOG, sharded=True, work_dir=work, effort=0.01)
    assert {*work.iterdir()} == {living.path, foreign}


def test_the_shards_of_another_run_are_no_part_of_a_log(work):
    living = WorkFolder(str(work.parent))
    living.append("run-0", LOG["time"].to_numpy())
    assert fit(work.parent, effort=0.001).summary["edges"] == LOG.height


def test_a_deadline_gives_the_best_model_so_far(work):
    result = fit(LOG, sharded=True, work_dir=work, effort=1e9, time_limit=3)
    assert result.summary["stopped"] == "time-limit"
    assert not list(work.iterdir())


def test_a_failed_write_is_one_error_and_the_earlier_result_stays(work, run):
    (earlier := fit(LOG, effort=0.01)).save(work.parent / "out")
    done = run(*arguments(work), preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)))
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "no room for the shards" in done.stderr
    assert load(work.parent / "out").summary["criterion"] == earlier.summary["criterion"]
    assert not list(work.iterdir())


def test_a_full_or_missing_folder_is_refused_before_the_log_is_read(work, monkeypatch):
    for sharded in True, False:
        with pytest.raises(TriclusterError, match=r"cannot be kept in .*nowhere.*--work-dir"):
            fit(work / "missing.csv", sharded=sharded, work_dir=work / "nowhere")
    nearly_full = shutil.disk_usage(work)._replace(free=10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: nearly_full)
    with pytest.raises(TriclusterError, match=r"has 1 MB free"):
        fit(work / "missing.csv", sharded=True, work_dir=work)
