"""A zip archive is a folder."""

import gzip
import struct
import subprocess
import sys
import tempfile
import zipfile

import pytest

from tests.reading.formats.writers import parquet, zipped
from tests.reading.logs import edges_of, read
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import describe, limits, warning

LOG = "src,dst,ts\na,b,1\n"
OTHER = "ts;dst;src\n2;d;c\n"
BOTH = {("a", "b", 1): 1, ("c", "d", 2): 1}


def with_entry_field(data, offset, value):
    at = data.index(b"PK\1\2") + offset
    return data[:at] + value + data[at + len(value) :]


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_the_members_are_one_log_also_from_a_pipe(write, pipe, method):
    clutter = {"__MACOSX/d/._a.csv": b"\0\5\26\7", "d/.DS_Store": b"\0\0", "d/README.txt": "Trips.", "d/": ""}
    data = zipped({"./d/a.csv": LOG + "a,b,1\n" * 70_000, "d\\b.csv": OTHER, **clutter}, method)
    for path in write(data), pipe(data), write(gzip.compress(data, 1)):
        log = read(path)
        assert (edges_of(log), warning(log)) == (BOTH | {("a", "b", 1): 70_001}, None)
        assert "2 files of text" in describe(log)


def test_members_of_every_kind_and_an_archive_in_a_folder(write, tmp_path):
    members = {
        "a.csv.gz": gzip.compress(LOG.encode()),
        "src=e/part.parquet": parquet({"dst": ["f"], "ts": [3]}),
        "inner.zip": zipped({"b.csv": OTHER}),
    }
    write(zipped(members), "logs/all.zip")
    assert edges_of(read(tmp_path / "logs")) == BOTH | {("e", "f", 3): 1}


def test_a_path_leads_into_an_archive(write):
    members = {"d/_a.csv": LOG, "d/films.csv": "film,title,year\n1,x,1999\n", "e/in.zip": zipped({"b.csv": OTHER})}
    path = write(zipped(members), "all.zip")
    assert (
        edges_of(read([path / "d/_a.csv", path / "e"]))
        == edges_of(read([path / "d/_a.csv", path / "e/in.zip/b.csv"]))
        == BOTH
    )
    assert "given 2 times" in warning(read([path / "e", path / "e/in.zip"]))
    with pytest.raises(TriclusterError, match=r"all\.zip/d/films\.csv: .*such as .*all\.zip/e/in\.zip/b\.csv"):
        read(path)
    with pytest.raises(TriclusterError, match=r"no member d/x\.csv\. It holds 'd/films\.csv'"):
        read(path / "d/x.csv")
    with pytest.raises(TriclusterError, match="no folder or zip archive"):
        read(write(LOG) / "a.csv")


def test_a_bad_row_is_named_by_its_member(write):
    with pytest.raises(TriclusterError, match=r"all\.zip/d/a\.csv, line 3"):
        read(write(zipped({"d/a.csv": LOG + "a,b\n"}), "all.zip"))


def test_no_name_in_an_archive_reaches_the_disk(write, tmp_path, monkeypatch):
    (scratch := tmp_path / "deep/scratch").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.chdir(scratch)
    path = write(zipped({"../a.zip": zipped({"a": LOG}), f"{tmp_path}/b.zip": zipped({"b": OTHER})}))
    before = set(tmp_path.rglob("*"))
    assert edges_of(read(path)) == BOTH
    assert set(tmp_path.rglob("*")) == before


def test_many_members_need_few_descriptors(write):
    path = write(zipped({f"{number}.zip": zipped({"a.csv": LOG}) for number in range(100)}))
    script = (
        "import resource, sys; from tests.reading.logs import read; "
        "resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64)); print(read(sys.argv[1]).count.sum())"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path]) == b"100\n"


STORED = zipped({"a.csv": LOG}, zipfile.ZIP_STORED)
REFUSED = {
    "truncated or damaged .its list": STORED[:-30],
    "damaged .Bad CRC": STORED.replace(b"a,b,1", b"a,b,2"),
    "members overlap": with_entry_field(STORED, 20, struct.pack("<I", 10**6)),
    "encrypted": with_entry_field(STORED, 8, b"\1"),
    "Deflate64": with_entry_field(STORED, 10, b"\x09"),
    "holds no log": zipped({".hidden": LOG}),
    "more than 3 deep": zipped({"1": zipped({"2": zipped({"3": STORED})})}),
    "more than 10,000 entries": STORED[:-12] + struct.pack("<H", 10_001) + STORED[-10:],
    "OpenDocument": zipped({"META-INF/manifest.xml": ""}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_refused_for_its_true_reason(write, message):
    with pytest.raises(TriclusterError, match=message):
        read(write(REFUSED[message]), skip_bad_rows=True)


def test_inner_archives_share_the_limits(write, monkeypatch):
    monkeypatch.setattr(limits, "ARCHIVE_ENTRIES", 5)
    with pytest.raises(TriclusterError, match="more than 5 entries"):
        read(write(zipped(dict.fromkeys("abc", STORED))))
    monkeypatch.setattr(limits, "COPY_GRACE_BYTES", 1 << 20)
    inner = zipped({"a.csv": LOG + "\n" * 700_000}, zipfile.ZIP_STORED)
    assert read(write(zipped({"a": inner}))).count.sum() == 1
    with pytest.raises(TriclusterError, match="more than 200 times its size"):
        read(write(zipped({"a": inner, "b": inner})))
