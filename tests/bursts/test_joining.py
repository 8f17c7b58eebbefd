"""`--bursts GAP` against the rule written out row by row."""

import random
from collections import Counter
from datetime import time

import polars as pl
import pytest

from tests.reading.logs import edges_of, read
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.counting import edge_counter
from tricluster_cli.reading.formats import frames


def joined(rows, gap, undirected):
    last, edges = {}, Counter()
    for source, destination, moment in sorted(rows, key=lambda row: row[2]):
        route = frozenset([source, destination]) if undirected else (source, destination)
        if route not in last or moment - last[route] > gap:
            edges.update([(source, destination, moment), (destination, source, moment)][: 1 + undirected])
        last[route] = moment
    return edges


def frame(rows):
    return pl.DataFrame(rows, ["source", "destination", "time"], orient="row")


@pytest.mark.parametrize("undirected", [False, True])
@pytest.mark.parametrize("gap", [0, 3, 1000])
def test_rows_join_in_any_order_and_across_files(tmp_path, monkeypatch, gap, undirected):
    monkeypatch.setattr(frames, "BATCH_ROWS", 50)
    monkeypatch.setattr(edge_counter, "FIRST_MERGE_ROWS", 60)
    rng = random.Random(gap)
    rows = [(rng.choice("abc"), rng.choice("bcd"), rng.randrange(-50, 100)) for _ in range(400)]
    for number in range(3):
        frame(rows[number::3]).write_csv(tmp_path / f"{number}.csv")
    expected = joined(rows, gap, undirected)
    for inputs in frame(rows), tmp_path:
        log = read(inputs, bursts=str(gap), undirected=undirected)
        assert edges_of(log) == expected
        assert log.provenance["bursts"] == {"gap": gap, "rows_joined": 400 - expected.total() // (1 + undirected)}


def test_the_gap_is_in_real_time_before_the_cycle_and_the_resolution():
    times = "01 23:59", "02 00:01", "03 23:59", "05 10:01", "05 10:59"
    log = read(frame([("a", "b", f"2024-01-{at}") for at in times]), bursts="5m", cycle="day", resolution="1h")
    assert edges_of(log) == {("a", "b", time(23)): 2, ("a", "b", time(10)): 2}
    assert log.provenance["bursts"] == {"gap": 300, "rows_joined": 1}


@pytest.mark.parametrize(
    ("times", "gap", "edges"),
    [
        ([0.7, 0.8, 0.95], "0.1", 2),
        ([-(2**63), 2**63 - 1], "5", 2),
        (["2024-01-01", "2024-01-02", "2024-01-04"], "1d", 2),
        (["2024-01-01T10:00:00.000000001", "2024-01-01T10:00:00.000000003", "2024-01-01T10:00:01"], "2ns", 2),
        (["2024-01-01T10:00+01:00", "2024-01-01T09:01Z"], "60", 1),
    ],
)
def test_every_kind_of_time(times, gap, edges):
    assert read(frame([("a", "b", moment) for moment in times]), bursts=gap).count.sum() == edges


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bursts": "5m"}, "the times are plain numbers"),
        ({"bursts": "-1"}, "--bursts takes auto"),
        ({"bursts": "soon"}, "--bursts takes auto"),
        ({"bursts": "0", "weight": "n"}, "goes without --weight"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(TriclusterError, match=message):
        read(frame([("a", "b", 1)]), **options)
