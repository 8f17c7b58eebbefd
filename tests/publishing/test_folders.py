"""Whose files are replaced, and how an output may be spelt."""

import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.publishing.folders import CHECKOUT, contents, files
from tricluster_cli import TriclusterError
from tricluster_cli.publishing import (
    claim_folder,
    output_file,
    partial_path,
    publish_folder,
    recover,
    remove_result,
    system,
)


@pytest.fixture(params=["exchange", "two renames", "in place"])
def out(request, tmp_path, monkeypatch):
    """An earlier result, on a system that replaces folders in each of the three ways."""
    publish_folder(tmp_path / "out", files("old"))
    if request.param == "two renames":
        monkeypatch.setattr(system, "exchange", lambda *_: False)
    if request.param == "in place":
        monkeypatch.chdir(tmp_path / "out")
    yield tmp_path / "out"
    assert not list(tmp_path.rglob("*tricluster-work*"))


def test_the_users_files_survive_and_the_other_formats_tables_go(out):
    (out / "plots").mkdir()
    mine = {"note.txt": b"note", ".hidden": b"", "plots/a.png": b"png", "pairs.csv": b"mine"}
    for name, content in mine.items():
        (out / name).write_bytes(content)
    (out / "link").symlink_to("nowhere")
    out.chmod(0o750)
    (out / "summary.json").chmod(0o600)
    publish_folder(out, files("new", "json"))
    assert contents(out) == files("new", "json") | mine
    assert (out / "link").readlink() == Path("nowhere")
    assert (out.stat().st_mode & 0o777, (out / "summary.json").stat().st_mode & 0o777) == (0o750, 0o600)


def test_the_folder_is_newer_than_the_log_for_make(out):
    os.utime(out, (0, 0))
    os.utime(out / "summary.json", (0, 0))
    publish_folder(out, files("new"))
    assert min(out.stat().st_mtime, (out / "summary.json").stat().st_mtime) > 1e9


def test_a_users_file_with_a_tables_name_is_not_overwritten(out):
    (out / "sources.json").write_bytes(b"mine")
    with pytest.raises(TriclusterError, match=r"sources\.json was not written"), claim_folder(out, "json"):
        pass
    with pytest.raises(TriclusterError, match=r"sources\.json was not written"):
        publish_folder(out, files("new", "json"))
    publish_folder(out, files("new"))
    assert contents(out) == files("new") | {"sources.json": b"mine"}


@pytest.mark.parametrize(
    "theirs",
    [
        {"thesis.tex": b"x"},
        {"summary.json": b'{"format_version": 1}', "sources.parquet": b"x"},
        {"summary.json": b"[", "sources.parquet": b"x"},
        files("later") | {"summary.json": json.dumps({"program": "tricluster", "format_version": 2}).encode()},
    ],
    ids=["other files", "another summary", "a few of our names", "a later release"],
)
def test_any_other_folder_is_refused_and_never_removed(theirs, tmp_path):
    (tmp_path / "out").mkdir()
    for name, content in theirs.items():
        (tmp_path / "out" / name).write_bytes(content)
    with pytest.raises(TriclusterError, match="left alone"), claim_folder(tmp_path / "out"):
        pass
    remove_result(tmp_path / "out")
    assert contents(tmp_path) == {f"out/{name}": content for name, content in theirs.items()}


def test_a_damaged_result_is_replaced(out):
    (out / "summary.json").write_bytes(b'{"prog')
    publish_folder(out, files("new"))
    (out / "pairs.parquet").unlink()
    publish_folder(out, files("newer"))
    assert contents(out) == files("newer")


def test_a_file_is_no_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log").write_bytes(b"edges")
    for path, message in ("log", "is a file"), ("log/out", "Cannot write .*Not a directory"), ("-", "standard output"):
        with pytest.raises(TriclusterError, match=message), claim_folder(path):
            pass
    assert contents(tmp_path) == {"log": b"edges"}


@pytest.mark.parametrize("spelling", ["out/", "./out/.", "link", "link/", "out/../out", "new/deep/out", "x" * 255])
def test_spellings(spelling, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("link").symlink_to("out")
    for version in "old", "new":
        publish_folder(spelling, files(version))
        assert contents(Path(spelling)) == files(version)
    assert Path("link").is_symlink()
    assert len(list(tmp_path.iterdir())) == 2


def test_the_working_folder_stays_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for version in "old", "new":
        publish_folder(".", files(version))
        assert contents(Path()) == files(version)
    assert partial_path(".") == partial_path(f"{tmp_path}/") == Path(f"{tmp_path}.partial")


def test_a_claim_that_writes_nothing_leaves_nothing(tmp_path):
    with claim_folder(tmp_path / "a/b/out"):
        assert not (tmp_path / "a/b/out").exists()
    assert not list(tmp_path.iterdir())


def test_a_second_run_is_kept_out_however_it_spells_the_folder(tmp_path):
    (tmp_path / "link").symlink_to("out")
    script = "import sys; from tricluster_cli.publishing import claim_folder as c; c(sys.argv[1]).__enter__()"
    second = [sys.executable, "-c", script, tmp_path / "link"]
    with claim_folder(tmp_path / "out"):
        publish_folder(tmp_path / "out", files("first"))
        assert "Another run is writing" in subprocess.run(second, cwd=CHECKOUT, capture_output=True, text=True).stderr
    assert subprocess.run(second, cwd=CHECKOUT).returncode == 0


def test_removing_a_result(tmp_path):
    partial = tmp_path / "out.partial"
    remove_result(partial)
    publish_folder(partial, files("old"))
    remove_result(partial)
    assert not list(tmp_path.iterdir())

    publish_folder(partial, files("old"))
    (partial / "note").write_bytes(b"mine")
    remove_result(partial)
    assert [path.name for path in partial.glob("[!.]*")] == ["note"]
    publish_folder(partial, files("new"))
    assert contents(partial) == files("new") | {"note": b"mine"}


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_without_locks_outputs_are_written_and_a_reader_leaves_a_writer_alone(number, tmp_path, monkeypatch):
    def unsupported(*_arguments):
        raise OSError(number, "no locks")

    monkeypatch.setattr("fcntl.flock", unsupported)
    for version in "old", "new":
        publish_folder(tmp_path / "out", files(version))
    with output_file(tmp_path / "page") as temporary:
        temporary.write_text("whole")
        recover(tmp_path / "page")
    assert contents(tmp_path) == {f"out/{name}": content for name, content in files("new").items()} | {"page": b"whole"}
