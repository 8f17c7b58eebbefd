"""Parquet and Arrow IPC."""

import gzip
import io
import random
from datetime import UTC, datetime, time
from decimal import Decimal

import polars as pl
import pyarrow as pa
import pytest

from tests.reading.formats.whole import whole_rows
from tests.reading.formats.writers import arrow, parquet, zipped
from tests.reading.logs import edges_of, read
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import describe, warning

ONE_EDGE = {"src": ["a"], "dst": ["b"], "ts": [1]}
TRIPS = {
    "ts": [datetime(2020, 1, day) for day in (1, 2, 2, 3, 3)],
    "fare": [1.5] * 5,
    "dst": pa.array(["007", "7", "7", None, "7"]).dictionary_encode(),
    "src": [2**62 + 1] * 5,
}


def test_parquet_from_a_file_a_pipe_or_gzip(write, pipe):
    data = parquet({"src": ["a"], "dst": [7], "ts": [1]})
    for path in write(data), pipe(data), write(gzip.compress(data)):
        assert edges_of(read(path)) == {("a", "7", 1): 1}
    with pytest.raises(TriclusterError, match="truncated or damaged"):
        read(write(data[:-5]))


def test_a_fixed_offset_in_parquet_keeps_its_clock(write, capfd):
    path = write(parquet({"src": ["a"], "dst": ["b"], "ts": pa.array([0], pa.timestamp("s", "+05:30"))}))
    assert read(path, cycle="day").times.to_list() == [time(5, 30)]
    assert read(path).times.to_physical().to_list() == [0]
    assert capfd.readouterr().err == ""


def test_the_year_9999_in_a_spark_timestamp(write):
    table = {"src": ["a"], "dst": ["b"], "ts": [datetime(9999, 12, 31)]}
    path = write(parquet(table, use_deprecated_int96_timestamps=True, store_schema=False))
    assert read(path).times.to_list() == [datetime(9999, 12, 31)]


@pytest.mark.usefixtures("any_batches")
@pytest.mark.parametrize("stream", [False, True])
@pytest.mark.parametrize("compression", [None, "lz4", "zstd"])
def test_arrow_from_a_file_a_pipe_or_an_archive(write, pipe, stream, compression):
    data = arrow(TRIPS, stream, 3, compression)
    edges = {
        (str(2**62 + 1), end, datetime(2020, 1, day)): count
        for end, day, count in [("007", 1, 1), ("7", 2, 2), ("7", 3, 1)]
    }
    for path in write(data), pipe(data), write(gzip.compress(data)), write(zipped({"a": data})):
        log = read(path)
        assert edges_of(log) == edges
        assert log.provenance["rows_left_out"] == {"empty_destination": 1}
        assert "Arrow" in describe(log)
    with pytest.raises(TriclusterError, match="Arrow file is truncated or damaged"):
        read(write(data[:-30]), skip_bad_rows=True)


@pytest.mark.parametrize("method", ["write_ipc", "write_ipc_stream", "write_parquet"])
def test_what_polars_writes(write, method):
    getattr(pl.DataFrame(ONE_EDGE).cast({"src": pl.Categorical, "dst": pl.Enum(["x", "b"])}), method)(
        buffer := io.BytesIO()
    )
    assert edges_of(read(write(buffer.getvalue()))) == {("a", "b", 1): 1}


def test_integers_of_128_bits(write):
    pl.DataFrame(ONE_EDGE | {"src": pl.Series([2**100], dtype=pl.Int128)}).write_parquet(buffer := io.BytesIO())
    assert edges_of(read(write(buffer.getvalue()))) == {(str(2**100), "b", 1): 1}


@pytest.mark.parametrize("writer", [parquet, arrow])
def test_types_that_polars_lacks(write, writer, capfd):
    odd = {
        "src": pa.array([Decimal(10**50)], pa.decimal256(60, 0)),
        "ts": pa.array([0], pa.timestamp("us", "Z")),
        "price": pa.array([Decimal("1.25")], pa.decimal256(10, 2)),
        "extra": pa.array(['{"a": 1}'], pa.json_()),
        "stops": pa.array([[0]], pa.list_(pa.timestamp("us", "+05:30"))),
    }
    path, start = write(writer(ONE_EDGE | odd)), datetime(1970, 1, 1, tzinfo=UTC)
    assert edges_of(read(path)) == {(str(10**50), "b", start): 1}
    assert list(whole_rows(path)[0].values())[3:] == [Decimal("1.25"), '{"a": 1}', [start]]
    assert capfd.readouterr().err == ""


def test_an_unknown_zone_is_pointed_out(write):
    log = read(write(parquet(ONE_EDGE | {"ts": pa.array([0], pa.timestamp("us", "Mars/Olympus"))})))
    assert log.times.to_list() == [datetime(1970, 1, 1, tzinfo=UTC)]
    assert "'Mars/Olympus'" in warning(log) and "--timezone" in warning(log)


def test_damaged_parquet_is_refused_without_a_panic(write, capfd):
    frame = pl.DataFrame({"src": [f"a{row % 7}" for row in range(30)], "dst": range(30), "ts": range(30)})
    frame.write_parquet(buffer := io.BytesIO(), compression="uncompressed")
    data, rng, refused = buffer.getvalue(), random.Random(0), 0
    for at in rng.sample(range(5, len(data)), 250):
        try:
            assert read(write(data[:at] + rng.randbytes(1) + data[at + 1 :])).provenance["rows_read"] == 30
        except TriclusterError:
            refused += 1
    assert refused > 50
    assert capfd.readouterr().err == ""
