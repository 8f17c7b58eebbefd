import random

import numpy as np
import polars as pl
import pytest

from tests.reading.formats.dialects import random_log
from tests.reading.logs import edges_of, read
from tricluster_cli.reading.bytes import lines
from tricluster_cli.results import log_digest


@pytest.mark.parametrize("seed", range(150))
def test_a_random_dialect_reads_back_the_same_edges(write, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setattr(lines, "BLOCK_BYTES", rng.choice([61, 400, 1 << 20]))
    data, edges = random_log(rng)
    log = read(write(data))
    assert edges_of(log) == edges
    assert (log.provenance["rows_read"], log.provenance["rows_left_out"]) == (edges.total(), {})


@pytest.mark.parametrize("seed", range(5))
def test_order_split_format_and_weights_leave_no_trace(tmp_path, seed):
    rng = np.random.default_rng(seed)
    frame = pl.DataFrame({name: rng.integers(12, size=3000) for name in ("src", "dst", "ts")})
    frame = frame.with_columns(ts=[pl.col("ts") / 3, pl.from_epoch("ts")][seed % 2])
    shuffled = frame.sample(fraction=1, shuffle=True, seed=seed)
    shuffled[:1000].write_csv(tmp_path / "a")
    shuffled[1000:2000].write_parquet(tmp_path / "b")
    shuffled[2000:].write_ndjson(tmp_path / "c")
    log = read(frame)
    weighted = read(frame.group_by("src", "dst", "ts").len(), weight="len")
    assert log_digest(log) == log_digest(read(tmp_path)) == log_digest(weighted)
    rows = list(zip(log.time.tolist(), log.source.tolist(), log.destination.tolist(), strict=True))
    assert rows == sorted(set(rows))
    assert log.source_ids.to_list() == sorted(map(str, range(12)))
