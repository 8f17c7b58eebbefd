"""Single files."""

import os

import pytest

from tests.publishing.folders import contents, files
from tricluster_cli import TriclusterError
from tricluster_cli.publishing import output_file, publish_folder


def test_a_link_stays_and_its_target_keeps_its_mode(tmp_path):
    (tmp_path / "private").write_text("old")
    (tmp_path / "private").chmod(0o600)
    (tmp_path / "labels.csv").symlink_to("private")
    with output_file(tmp_path / "labels.csv") as temporary:
        assert temporary.name == "labels.csv"
        temporary.write_text("new")
        assert (tmp_path / "private").read_text() == "old"
    assert (tmp_path / "labels.csv").is_symlink()
    assert (tmp_path / "private").read_text() == "new"
    assert (tmp_path / "private").stat().st_mode & 0o777 == 0o600


def test_a_failure_leaves_nothing(tmp_path):
    with pytest.raises(KeyError), output_file(tmp_path / "new/page.html") as temporary:
        temporary.write_text("half")
        raise KeyError
    assert not list(tmp_path.iterdir())


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with output_file(tmp_path / "pipe") as path:
        assert path == tmp_path / "pipe"
    assert (tmp_path / "pipe").is_fifo()


@pytest.mark.parametrize(
    ("name", "message"), [("out", "is a folder"), ("new/", "is a folder"), ("out/pairs.parquet", "part of a result")]
)
def test_places_that_are_refused(name, message, tmp_path):
    publish_folder(tmp_path / "out", files("old"))
    with pytest.raises(TriclusterError, match=message), output_file(f"{tmp_path}/{name}"):
        pass
    assert contents(tmp_path / "out") == files("old")


def test_two_writers_cannot_mix(tmp_path):
    with output_file(tmp_path / "page") as first:
        first.write_text("first")
        with pytest.raises(TriclusterError, match="Another run"), output_file(tmp_path / "page"):
            pass
    assert contents(tmp_path) == {"page": b"first"}


def test_a_report_that_is_being_written_into_a_result_survives_its_replacement(tmp_path):
    publish_folder(tmp_path / "out", files("old"))
    with output_file(tmp_path / "out/page") as temporary:
        temporary.write_text("report")
        publish_folder(tmp_path / "out", files("new"))
    assert contents(tmp_path / "out") == files("new") | {"page": b"report"}
