"""Compression, folders, pipes and the limits."""

import bz2
import gzip
import io
import lzma
import os
import shutil
from collections import namedtuple
from datetime import date

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import tricluster_cli
from tests.reading.formats.writers import parquet
from tests.reading.logs import edges_of, read
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import ReadOptions, limits, read_log, warning
from tricluster_cli.reading.bytes import inputs
from tricluster_cli.reading.bytes.compression import zstd

TEXT = b"src,dst,ts\n" + b"".join(b"a%d,b,%d\n" % (row % 7, row * row) for row in range(30_000))
COMPRESSORS = {
    "gzip": gzip.compress,
    "bz2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zstd": lambda data: pa.compress(data, "zstd", asbytes=True),
}


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_compressed_files_and_pipes_of_several_members(write, pipe, kind):
    packed = COMPRESSORS[kind](TEXT[:1000]) + COMPRESSORS[kind](TEXT[1000:])
    assert edges_of(read(write(packed, "log.csv"))) == edges_of(read(pipe(packed))) == edges_of(read(write(TEXT)))


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_a_truncated_or_damaged_member_is_never_taken_for_the_end(write, kind):
    first, second = COMPRESSORS[kind](TEXT[:100_000]), COMPRESSORS[kind](TEXT[100_000:])
    with pytest.raises(TriclusterError, match=r"line \d+: the \w+ data is truncated"):
        read(write(first + second[:-20]))
    log = read(write(first + second[:-20]), skip_bad_rows=True)
    assert edges_of(log) <= edges_of(read(write(TEXT)))
    assert "truncated" in warning(log)
    with pytest.raises(TriclusterError, match="damaged"):
        read(write(first + b"?" + second[1:]), skip_bad_rows=True)


def test_a_folder_of_unlike_files_is_one_log(write, tmp_path):
    write(parquet({"src": pa.array([1], pa.int8()), "dst": [2], "ts": pa.array([5], pa.int32())}), "log/a.parquet")
    write(parquet({"TS": [5.0, 6.0], "Dst": ["2", "2"], "SRC": [1.0, float("nan")], "x": [[1], []]}), "log/b.parquet")
    write("dst;ts;src\n2;5;1\n", "log/deeper/e[1].csv")
    for name, content in ("header.csv", "src,dst,ts\n"), ("empty", ""), ("_SUCCESS", "?"), (".a.crc", "\0\1"):
        write(content, f"log/{name}")
    log = read(tmp_path / "log")
    assert edges_of(log) == {("1", "2", 5): 3}
    assert log.provenance["rows_left_out"] == {"empty_source": 1}


def test_zstd_with_a_long_window(write):
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 28})
    assert edges_of(read(write(packer.compress(TEXT) + packer.flush()))) == edges_of(read(write(TEXT)))


def test_a_cut_second_frame_keeps_the_rows_of_the_first(write):
    log = read(write(zstd.compress(b"a,b,1\n" * 1500) + zstd.compress(TEXT)[:200]), skip_bad_rows=True)
    assert (edges_of(log), log.provenance["rows_left_out"]) == ({("a", "b", 1): 1500}, {"truncated_file": 1})


def test_results_and_notes_in_a_folder_are_no_logs(write, tmp_path):
    write("a,b,1\n", "logs/a.csv")
    write('{"src":"c","dst":"d","ts":2}\n', "other/summary.json")
    write("All our trips.", "logs/README.txt")
    result = tricluster_cli.fit(tmp_path / "logs")
    result.save(tmp_path / "logs/model")
    write("<html>", "logs/model/report.html")
    write("x,y,3\n", "logs/export/sources.csv")
    write("", "logs/export/.tricluster-export")
    assert edges_of(read(tmp_path / "logs")) == {("a", "b", 1): 1}
    archive = shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "logs")
    assert edges_of(read(archive)) == {("a", "b", 1): 1}
    assert edges_of(read(tmp_path / "other")) == {("c", "d", 2): 1}
    result.save(tmp_path / "model")
    with pytest.raises(TriclusterError, match=r"holds no log.*results are skipped"):
        read(tmp_path / "model")


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_file_under_two_names_is_pointed_out(write, tmp_path, link):
    path = write("a,b,1\n", "logs/a.csv")
    write("a,b,1\n", "logs/copy.csv")
    assert warning(read(tmp_path / "logs")) is None
    link(path, tmp_path / "logs/latest.csv")
    assert f"a.csv is given 2 times (also as {tmp_path}/logs/latest.csv)" in warning(read(tmp_path / "logs"))


def test_a_file_that_lacks_a_column_is_named(write):
    with pytest.raises(TriclusterError, match=r"b\.csv: its source 'src_name' may not have the ids of 'src_id'"):
        read([write("src_id,dst,ts\n1,2,3\n"), write("src_name,dst,ts\nx,2,3\n", "b.csv")])


def test_later_pieces_of_a_split_file_share_its_header(write):
    assert edges_of(read([write("2,b,a\n"), write("ts,dst,src\n1,b,a\n")])) == {("a", "b", 1): 1, ("a", "b", 2): 1}


def test_partition_keys_are_text_columns(write, tmp_path):
    for key in "007", "7", "a%2Fb", "__HIVE_DEFAULT_PARTITION__":
        write(parquet({"dst": ["x"]}), f"log/date=2020-01-31/src={key}/part-0.parquet")
    log = read(tmp_path / "log")
    assert set(edges_of(log)) == {(key, "x", date(2020, 1, 31)) for key in ("007", "7", "a/b")}


def test_names_are_no_patterns(write):
    write(parquet({"*": ["wrong"], "^x$": ["b"], "ts": [1]}), "e1.parquet")
    path = write(parquet({"*": ["a"], "^x$": ["b"], "x": ["c"], "ts": [1]}), "e[1].parquet")
    for source in path, pl.from_arrow(pq.read_table(io.BytesIO(path.read_bytes()))):
        assert edges_of(read(source, source="*", destination="^x$")) == {("a", "b", 1): 1}
    lines = write('{"*":"a","^x$":"b","x":"c","ts":1}\n')
    assert edges_of(read(lines, source="*", destination="^x$")) == {("a", "b", 1): 1}


def test_unusual_id_types():
    frame = pl.DataFrame({"src": [b"\xff\x01", b"a"], "dst": pl.Series(["x", "y"], dtype=pl.Categorical), "ts": 1})
    assert set(edges_of(read(frame.lazy()))) == {("0xff01", "x", 1), ("a", "y", 1)}
    with pytest.raises(TriclusterError, match="cannot be the source"):
        read(frame.with_columns(src=pl.Series([{"id": 1}, {"id": 2}])))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\xd0\xcf\x11\xe0", "old or encrypted Excel"),
        (b"<!DOCTYPE html>", "web page"),
        (b'[["a","b",1]]', "array of arrays"),
    ],
)
def test_other_files_are_named_for_what_they_are(write, content, message):
    with pytest.raises(TriclusterError, match=message):
        read(write(content))


def test_a_missing_file_and_an_empty_folder(tmp_path):
    with pytest.raises(TriclusterError, match=r"nothing\.csv: no such file"):
        read(tmp_path / "nothing.csv")
    with pytest.raises(TriclusterError, match="holds no log"):
        read(tmp_path)


@pytest.mark.usefixtures("small_batches")
def test_a_late_row_in_a_pipe_corrects_the_guess_or_stops_the_run(pipe, monkeypatch):
    text = b"a,b,01/02/2020\n" * 3 + b"a,b,02/13/2020\n"
    assert read(pipe(text)).times[0] == date(2020, 1, 2)
    monkeypatch.setattr(limits, "SPARE_COPY_BYTES", 1 << 17)
    monkeypatch.setattr("tricluster_cli.reading.bytes.lines.BLOCK_BYTES", 1 << 15)
    long = b"a,b,01/02/2020\n" * 20_000
    assert read(pipe(long + b"a,b,13/02/2020\n")).times[0] == date(2020, 2, 1)
    with pytest.raises(TriclusterError, match=r"line 20004.*--time-format month-first.*second time"):
        read(pipe(long + text))


def test_a_nearly_full_disk_is_left_alone(pipe, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: namedtuple("Disk", "total free")(1 << 40, 1 << 20))
    monkeypatch.setattr(inputs, "_COPY_IN_MEMORY_BYTES", 1 << 18)
    assert read(pipe(TEXT)).count.sum() == 30_000
    with pytest.raises(TriclusterError, match="TMPDIR"):
        read(pipe(parquet({"src": ["a"], "dst": ["b"], "ts": [1]})))


@pytest.mark.parametrize("start", [b"", TEXT])
def test_an_endless_line_is_refused_long_before_its_end(write, start):
    ticks = []
    path = write(gzip.compress(start) + gzip.compress(b"x" * (1 << 22), 1) * 1000)  # 4 GB
    with pytest.raises(TriclusterError, match="longer than 16 MB"):
        read_log(path, ReadOptions(skip_bad_rows=True), lambda *_: ticks.append(1))
    assert len(ticks) < 300


def test_limits_on_columns_weight_and_edges(write, monkeypatch):
    with pytest.raises(TriclusterError, match="more than 10,000 columns"):
        read(write("1," * 20_000 + "1\n"))
    with pytest.raises(TriclusterError, match=r"line 3: the weights add up"):
        read(write("src,dst,ts,n\na,b,1,5\na,b,1,1e30\n"), weight="n")
    monkeypatch.setattr(limits, "DISTINCT_EDGES", 1000)
    with pytest.raises(TriclusterError, match="more than 1,000 distinct edges"):
        read(write(TEXT))


def test_watch_can_stop_a_read_of_a_silent_pipe(tmp_path):
    os.mkfifo(tmp_path / "silent")

    def deadline(_rows, _edges):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        read_log(tmp_path / "silent", ReadOptions(), deadline)
