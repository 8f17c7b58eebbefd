"""The shards hold the edges that the reader gives in memory, on each of the three axes."""

from collections import Counter
from contextlib import closing

import numpy as np
import polars as pl
import pytest

from tricluster_cli.errors import TriclusterError
from tricluster_cli.fitting.sharding import read_here
from tricluster_cli.fitting.source import LogSource
from tricluster_cli.reading import ReadOptions, read_log
from tricluster_cli.reading.counting import edge_counter
from tricluster_cli.shards import runs
from tricluster_cli.shards.held import HeldShards
from tricluster_cli.shards.keeper import Keeper
from tricluster_cli.shards.layout import lay_out


def log_of(kind, rows=3000):
    rng = np.random.default_rng(len(kind))
    source, destination = rng.zipf(1.5, (2, rows)) % 40
    time = {
        "few times": rng.choice([-5, 0, 7], rows, p=[0.9, 0.05, 0.05]),
        "far apart": rng.integers(-(2**62), 2**62, rows) * 2,
        "fractions": rng.normal(size=rows),
    }.get(kind, rng.integers(500, size=rows))
    weight = rng.choice([1, 3, 3 * 10**9], rows)
    return pl.DataFrame({"source": source, "destination": destination + 20, "time": time, "n": weight})


def sharded(keeper, frame, reading, shard_edges=100):
    source = LogSource(frame, reading, lambda *_: None, overflow=keeper.runs)
    return HeldShards(read_here(keeper, source), reading, shard_edges, *[lambda _: None] * 3)


def edges_on(keeper, axis):
    edges = Counter()
    for shard in keeper._shards[axis]:
        listing = shard.open(keeper._folder())
        columns = [listing.one, listing.other]
        columns.insert(axis, listing.first + np.repeat(np.arange(shard.elements), np.diff(listing.start)))
        for *edge, count in np.column_stack([*columns, listing.count]).tolist():
            edges[tuple(edge)] += count
    return edges


@pytest.mark.parametrize("stretches", [16, 1 << 16])
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("plain", {}),
        ("plain", {"undirected": True}),
        ("plain", {"weight": "n"}),
        ("few times", {"weight": "n", "undirected": True}),
        ("far apart", {}),
        ("fractions", {}),
        ("plain", {"time_format": "s", "cycle": "day", "resolution": "1m"}),
    ],
)
def test_each_axis_has_every_edge_once(kind, options, stretches, monkeypatch, tmp_path):
    monkeypatch.setattr(runs, "STRETCHES", stretches)
    monkeypatch.setattr(runs, "RUN_ROWS", 700)
    frame, reading = log_of(kind, 1500), ReadOptions(**options)
    whole = read_log(frame, reading)
    with closing(Keeper(str(tmp_path), 2)) as keeper:
        log = sharded(keeper, frame, reading).log
        stretch = log.times.search_sorted(whole.times, "right").to_numpy() - 1
        expected = Counter()
        for *edge, count in np.column_stack(
            [whole.source, whole.destination, stretch[whole.time], whole.count]
        ).tolist():
            expected[tuple(edge)] += count
        assert [edges_on(keeper, axis) for axis in range(3)] == [expected] * 3
    assert log.source_ids.equals(whole.source_ids)
    assert log.destination_ids.equals(whole.destination_ids)
    assert log.distinct_edges == len(whole.count)
    assert min(len(whole.times), stretches) <= len(log.times) <= stretches + 1
    assert log.times.equals(whole.times.filter(np.diff(stretch, prepend=-1) > 0))
    assert log.last_times.equals(whole.times.filter(np.diff(stretch, append=len(stretch)) > 0))
    assert not list(tmp_path.iterdir())


def test_row_order_and_shard_size_leave_no_trace_and_one_edge_does(monkeypatch, tmp_path):
    monkeypatch.setattr(runs, "STRETCHES", 16)
    monkeypatch.setattr(runs, "RUN_ROWS", 700)
    frame, logs = log_of("plain"), []
    for each, shard_edges in (frame, 100), (frame.reverse(), 37), (frame.with_columns(pl.col("time").reverse()), 100):
        with closing(Keeper(str(tmp_path), 1)) as keeper:
            logs.append(sharded(keeper, each, ReadOptions(), shard_edges).log)
    assert logs[0].times.equals(logs[1].times)
    assert logs[0].digest == logs[1].digest != logs[2].digest


@pytest.mark.parametrize("spare", [0, -1])
def test_a_log_overflows_by_its_distinct_edges(spare, monkeypatch, tmp_path):
    monkeypatch.setattr(edge_counter, "FIRST_MERGE_ROWS", 64)
    monkeypatch.setattr("tricluster_cli.reading.formats.frames.BATCH_ROWS", 50)
    frame = log_of("few times")
    distinct = len(read_log(frame, ReadOptions()).count)
    with closing(Keeper(str(tmp_path), 1, distinct + spare)) as keeper:
        source = LogSource(frame, ReadOptions(), lambda *_: None, overflow=keeper.runs)
        assert source.has_overflowed == bool(list(tmp_path.iterdir())) == bool(spare)
        assert keeper.runs.edges == frame.height * bool(spare)


def test_a_bucket_that_was_cleared_away_is_an_error(monkeypatch, tmp_path):
    sort_others = Keeper.sort_others

    def clear_one_first(keeper, *buckets):
        next(tmp_path.glob("*/by-time-*")).unlink()
        sort_others(keeper, *buckets)

    monkeypatch.setattr(Keeper, "sort_others", clear_one_first)
    with closing(Keeper(str(tmp_path), 1)) as keeper, pytest.raises(TriclusterError, match="gone from the work folder"):
        sharded(keeper, log_of("plain"), ReadOptions())


def test_a_busy_time_is_spread_over_shards_and_keepers():
    layout = lay_out(np.array([10, 9000, 10, 980]), 100, 4, divisible=True)
    sources = np.arange(9000)
    shards = layout.shard_of(np.ones(9000, int), sources, 9000)
    assert np.bincount(shards).max() <= 100
    assert (np.diff(shards) >= 0).all()
    assert layout.first_shard[0] < shards[0] <= shards[-1] < layout.first_shard[2]
    assert np.bincount(layout.keeper[shards]).max() < 0.3 * 9000
