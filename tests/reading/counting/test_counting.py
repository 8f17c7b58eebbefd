from collections import Counter

import numpy as np
import polars as pl
import pytest

from tests.reading.logs import edges_of, read
from tricluster_cli.reading import ReadOptions, read_log
from tricluster_cli.reading.counting import edge_counter, vocabulary
from tricluster_cli.reading.counting.distinct import sort_and_count
from tricluster_cli.reading.formats import frames


@pytest.mark.parametrize("seed", range(60))
def test_sort_and_count_equals_a_counter_at_any_width(seed):
    rng = np.random.default_rng(seed)
    top = [2 ** int(rng.choice(bits)) - 1 for bits in ([0, 8, 40, 63], [0, 3, 31], [0, 3, 31], [1, 3, 40])]
    times = rng.integers(-top[0], top[0], 5, endpoint=True) // (step := rng.choice([1, 60])) * step
    pools = [times, *(rng.integers(0, high, 5, np.int32, endpoint=True) for high in top[1:3])]
    columns = [rng.choice(pool, 200) for pool in pools] + [rng.integers(1, top[3], 200, endpoint=True)] * (seed % 2)
    expected = Counter()
    for row in zip(*(column.tolist() for column in columns), strict=True):
        expected[row[:3]] += row[3] if seed % 2 else 1
    found = zip(*(column.tolist() for column in sort_and_count(columns)), strict=True)
    assert list(found) == sorted((*edge, count) for edge, count in expected.items())


@pytest.mark.parametrize("hash_bits", [64, 4])
def test_codes_stand_for_their_ids_even_when_hashes_collide(monkeypatch, hash_bits):
    monkeypatch.setattr(vocabulary, "_hashes", lambda ids: ids.hash().to_numpy().view(np.int64) >> (64 - hash_bits))
    rng, known, seen = np.random.default_rng(0), vocabulary.Vocabulary(), set()
    for size in 1, 5, 40, 3, 300, 300, 300, 2000:
        ids = pl.Series(rng.integers(1000, size=size)).cast(pl.String)
        codes = known.codes(ids)
        seen.update(ids)
        assert known.ids.gather(codes).to_list() == ids.to_list()
        assert sorted(known.ids) == sorted(seen)


@pytest.mark.usefixtures("any_batches")
def test_undirected_doubles_each_row_and_each_loop():
    frame = pl.DataFrame({"src": ["a", "c", "b"], "dst": ["b", "c", "a"], "ts": 1, "n": [2, 3, 1]})
    assert edges_of(read(frame, undirected=True)) == {("a", "b", 1): 2, ("b", "a", 1): 2, ("c", "c", 1): 2}
    assert edges_of(read(frame, undirected=True, weight="n")) == {("a", "b", 1): 3, ("b", "a", 1): 3, ("c", "c", 1): 6}


def test_small_integer_weights_do_not_wrap():
    frame = pl.DataFrame({"src": "a", "dst": "b", "ts": 1, "n": pl.Series([2**31 - 1] * 500, dtype=pl.Int32)})
    assert read(frame, weight="n").count.tolist() == [500 * (2**31 - 1)]


def test_what_is_held_follows_distinct_edges_and_not_rows(monkeypatch):
    monkeypatch.setattr(frames, "BATCH_ROWS", 1000)
    monkeypatch.setattr(edge_counter, "FIRST_MERGE_ROWS", 2000)
    rows = np.arange(50_000)
    seen = []
    log = read_log(
        pl.DataFrame({"src": rows % 7, "dst": rows % 11, "ts": rows % 3}), ReadOptions(), lambda *n: seen.append(n)
    )
    assert (len(log.count), log.count.sum(), seen[-1][0]) == (7 * 11 * 3, 50_000, 50_000)
    assert max(held for _, held in seen) < 4000
