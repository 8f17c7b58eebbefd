"""Stops a write before each of its calls to the file system in turn."""

import errno
import itertools
import multiprocessing
import os
import signal
import sys

import pytest

from tests.publishing.folders import contents, files
from tricluster_cli import TriclusterError
from tricluster_cli.errors import Interrupted
from tricluster_cli.publishing import claim_folder, output_file, publish_folder, recover, remove_result, system

CALLS = ("open", "os.rename", "os.remove", "os.rmdir", "os.mkdir", "os.link", "ctypes.dlsym")
OLD, NEW = files("old"), files("new", "json")
NOTE, PLOT = {"note": b"mine"}, {"plots/a": b"mine too"}


def stopped_at(moment, how, action):
    """Runs the action in a child that is stopped at that call. False if the action has fewer calls."""

    def child():
        calls = itertools.count()

        def stop(event, _):
            if event in CALLS and next(calls) == moment:
                if how == "kill":
                    os.kill(os.getpid(), signal.SIGKILL)
                raise Interrupted(signal.SIGTERM) if how == "signal" else OSError(errno.ENOSPC, "No space")

        sys.addaudithook(stop)
        try:
            action()
        except (Interrupted, TriclusterError):
            os._exit(3)
        os._exit(3 if next(calls) > moment else 0)

    # Forking is safe here, as the child needs nothing but the standard library.
    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join()
    assert process.exitcode in (0, 3, -signal.SIGKILL)
    return process.exitcode != 0


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)


def earlier_result(parent):
    out = parent / "out"
    publish_folder(out, OLD)
    (out / "plots").mkdir()
    for name, content in (NOTE | PLOT).items():
        (out / name).write_bytes(content)
    return out


@pytest.mark.parametrize("how", ["kill", "signal", "full disk"])
@pytest.mark.parametrize("way", ["exchange", "two renames", "in place"])
def test_a_folder_is_the_old_one_or_the_new_one(way, how, tmp_path, monkeypatch):
    (tmp_path / "a").mkdir(), (tmp_path / "b").mkdir()
    if way == "exchange" and not system.exchange(tmp_path / "a", tmp_path / "b"):
        pytest.skip("this file system cannot swap two folders in one step")
    if way == "two renames":
        monkeypatch.setattr(system, "exchange", lambda *_: False)
    outcomes = []
    for moment in itertools.count():
        out = earlier_result(tmp_path / str(moment))
        monkeypatch.chdir(out if way == "in place" else tmp_path)
        if not stopped_at(moment, how, lambda out=out: publish_folder(out, NEW)):
            break
        at_once = contents(out)
        assert not {b"old", b"new"} <= set(at_once.values())
        if way == "exchange":
            assert at_once | PLOT in (OLD | NOTE | PLOT, NEW | NOTE | PLOT)
        recover(out)
        outcomes.append(contents(out) == NEW | NOTE | PLOT)
        assert outcomes[-1] or contents(out) == OLD | NOTE | PLOT
        assert [path.name for path in out.parent.iterdir()] == ["out"]
    assert set(outcomes) == {False, True}


def test_recovery_survives_a_kill_too_and_a_folder_made_anew(tmp_path, monkeypatch):
    monkeypatch.setattr(system, "exchange", lambda *_: False)
    for between_the_renames in range(200):
        out = earlier_result(tmp_path / f"probe{between_the_renames}")
        stopped_at(between_the_renames, "kill", lambda out=out: publish_folder(out, NEW))
        if not out.exists():
            break
    assert not out.exists()
    for moment in itertools.count():
        out = earlier_result(tmp_path / str(moment))
        stopped_at(between_the_renames, "kill", lambda out=out: publish_folder(out, NEW))
        out.mkdir()
        stopped = stopped_at(moment, "kill", lambda out=out: recover(out))
        with claim_folder(out):
            assert contents(out) == NEW | NOTE | PLOT
        if not stopped:
            break


def test_a_removal_leaves_the_whole_result_or_none_of_it(tmp_path):
    for moment in itertools.count():
        out = earlier_result(tmp_path / str(moment))
        if not stopped_at(moment, "kill", lambda out=out: remove_result(out)):
            break
        recover(out)
        visible = {name: content for name, content in contents(out).items() if not name.startswith(".")}
        assert visible in (OLD | NOTE | PLOT, NOTE | PLOT)
        publish_folder(out, NEW)
        assert contents(out.parent) == {f"out/{name}": content for name, content in (NEW | NOTE | PLOT).items()}
    assert moment > 10


@pytest.mark.parametrize("how", ["kill", "signal", "full disk"])
def test_a_file_is_the_old_one_or_the_new_one(how, tmp_path):
    def write(content):
        with output_file(tmp_path / "page.html") as temporary:
            temporary.write_bytes(content[:1])
            temporary.write_bytes(content)

    for moment in itertools.count():
        write(b"old")
        assert [path.name for path in tmp_path.iterdir()] == ["page.html"]
        if not stopped_at(moment, how, lambda: write(b"new")):
            break
        assert (tmp_path / "page.html").read_bytes() in (b"old", b"new")
    assert moment > 5
