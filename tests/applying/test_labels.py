"""What `apply` computes, on models that are planted and so need no search."""

import itertools
import math
from datetime import UTC, date, datetime, time, timedelta

import numpy as np
import polars as pl
import pytest

from tests.results.planted import build_result, planted, rows_of
from tricluster_cli.applying import placement
from tricluster_cli.applying.intervals import Intervals
from tricluster_cli.applying.labelling import labelled_log
from tricluster_cli.errors import TriclusterError
from tricluster_cli.model.grid import Grid
from tricluster_cli.reading import ReadOptions
from tricluster_cli.reading.formats import frames

PARTS = ["source_cluster", "destination_cluster", "interval"]


@pytest.fixture(scope="module")
def fitted():
    log, solution = planted()
    return rows_of(log), build_result(log, solution, {})


def labelled(model, inputs, prefix="", **options):
    with labelled_log(model, inputs, ReadOptions(**options), prefix) as log:
        return pl.concat(log.frames())


def test_surprise_is_the_stated_formula_also_in_empty_triclusters(fitted):
    _, model = fitted
    one_each = [table.unique("cluster")["vertex"] for table in (model.sources, model.destinations)]
    rows = pl.DataFrame(itertools.product(*one_each, model.intervals["start"]), ["src", "dst", "ts"], orient="row")
    counts = {row[:3]: row[3] for row in model.triclusters.select(*PARTS, "edges").rows()}
    edges = sum(counts.values())
    assert len(counts) < len(rows)
    for *cell, surprise in labelled(model, rows).select(*PARTS, "surprise").rows():
        margins = [sum(n for other, n in counts.items() if other[axis] == cell[axis]) for axis in range(3)]
        expected = math.prod(margins) / edges**2
        assert surprise == pytest.approx(math.log((expected + 1) / (counts.get(tuple(cell), 0) + 1)))


@pytest.mark.parametrize("seed", range(8))
def test_a_new_vertex_goes_where_the_criterion_is_lowest(fitted, seed):
    _, model = fitted
    rng, grid, axis = np.random.default_rng(seed), model.grid, seed % 2
    far = (model.destinations, model.sources)[axis].sample(6, seed=seed)
    intervals, weights = rng.integers(grid.shape[2], size=6), rng.integers(1, 90, 6)
    ends = ["new", far["vertex"]][:: 1 - 2 * axis]
    rows = pl.DataFrame({"src": ends[0], "dst": ends[1], "ts": model.intervals["start"][intervals], "n": weights})

    def criterion_in(cluster):
        added = np.column_stack([*[np.full(6, cluster), far["cluster"]][:: 1 - 2 * axis], intervals])
        cells, inverse = np.unique(np.concatenate([grid.cells, added]), axis=0, return_inverse=True)
        counts = np.bincount(inverse, np.concatenate([grid.counts, weights])).astype(np.int64)
        clusters, degrees = list(grid.clusters), [degree.copy() for degree in grid.degrees]
        clusters[axis] = np.append(clusters[axis], cluster).astype(np.int32)
        degrees[axis] = np.append(degrees[axis], weights.sum())
        degrees[1 - axis][(model.destinations, model.sources)[axis]["vertex"].search_sorted(far["vertex"])] += weights
        return Grid(cells.astype(np.int32), counts, tuple(clusters), tuple(degrees)).criterion()

    found = labelled(model, rows, weight="n")
    assert found[PARTS[axis]].to_list() == [min(range(grid.shape[axis]), key=criterion_in)] * 6
    assert found.select("new_source", "new_destination").unique().rows() == [(axis == 0, axis == 1)]


def test_placement_ignores_row_order_and_batches(fitted, monkeypatch):
    rows, model = fitted
    rows = rows.with_columns(pl.col("source", "destination").str.replace(r"[137]$", "$0-new")).with_row_index()
    whole = labelled(model, rows)
    assert (whole["new_source"] & whole["new_destination"]).any()
    assert whole["surprise"].is_finite().all()
    monkeypatch.setattr(frames, "BATCH_ROWS", 500)
    monkeypatch.setattr(placement, "_SCORES_AT_ONCE", 100)
    monkeypatch.setattr("tricluster_cli.applying.tally._MERGE_ROWS", 100)
    assert labelled(model, rows.reverse()).reverse().equals(whole)


def test_an_edge_between_two_strangers_is_labelled(fitted):
    found = labelled(fitted[1], pl.DataFrame({"src": "x", "dst": "y", "ts": 0}))
    assert found.null_count().sum_horizontal().item() == 0


@pytest.mark.parametrize(
    ("bounds", "cycle", "times", "expected"),
    [
        ([(10, 20), (30, 30)], None, [-5, 10, 20, 25, 26, 30, 99], [0, 0, 0, 0, 1, 1, 1]),
        ([(10, 20), (30, 30)], None, [24.9, 25.1], [0, 1]),
        ([(-(2**63), -(2**63)), (2**63 - 1, 2**63 - 1)], None, [-5, 5], [0, 1]),
        ([(2**60, 2**60), (2**60 + 1, 2**60 + 1)], None, [2**60, 2**60 + 1], [0, 1]),
        ([(time(6), time(17)), (time(19), time(4))], "day", [time(0), time(4, 59), time(5, 1), time(23)], [1, 1, 0, 1]),
        ([(time(1), time(9)), (time(10), time(20))], "day", [time(22), time(23), time(0)], [1, 0, 0]),
        ([(timedelta(0), timedelta(1)), (timedelta(2), timedelta(4))], "week", [timedelta(5), timedelta(6)], [1, 0]),
        ([(date(2020, 1, 1),) * 2, (date(2020, 1, 2),) * 2], None, [datetime(2020, 1, 1, 23)], [0]),
        ([(datetime(2020, 1, day, tzinfo=UTC),) * 2 for day in (1, 9)], None, [date(2020, 1, 6)], [1]),
    ],
)
def test_a_time_goes_to_the_nearest_interval(bounds, cycle, times, expected):
    intervals = Intervals(pl.DataFrame(bounds, ["start", "end"], orient="row"), cycle)
    assert intervals.of(pl.Series(times)).tolist() == expected


def test_units_of_time_may_differ():
    ends = pl.Series([datetime(2020, 1, 1), datetime(2020, 1, 3)], dtype=pl.Datetime("ns"))
    times = pl.Series([datetime(1, 1, 1), datetime(2020, 1, 2, 1), datetime(9999, 1, 1)])
    assert Intervals(pl.DataFrame({"start": ends, "end": ends}), None).of(times).tolist() == [0, 1, 1]


def test_times_of_another_kind_are_refused(fitted):
    rows = pl.DataFrame({"src": "a", "dst": "b", "ts": "2020-01-01 10:00"})
    with pytest.raises(TriclusterError, match="plain numbers, and this log's are dates"):
        labelled(fitted[1], rows)
    with pytest.raises(TriclusterError, match="without --cycle"):
        labelled(fitted[1], rows, cycle="day")


def test_files_that_differ_give_one_table(fitted, tmp_path):
    first = {"src": ["a"], "dst": ["b"], "ts": pl.Series([1], dtype=pl.Int8), "*": [1], "at": [datetime(2020, 1, 1)]}
    pl.DataFrame(first).write_parquet(tmp_path / "1")
    late = pl.Series([1], dtype=pl.Datetime("ns"))
    pl.DataFrame({"TS": [2**40], "*": ["x"], "DST": ["b"], "SRC": ["a"], "at": late, "^n$": [[1]]}).write_parquet(
        tmp_path / "2"
    )
    found = labelled(fitted[1], tmp_path)
    assert found.columns[:6] == ["src", "dst", "ts", "*", "at", "^n$"]
    assert [found.get_column(name).to_list() for name in ("ts", "*", "^n$")] == [[1, 2**40], ["1", "x"], [None, [1]]]
    assert found["at"].to_physical()[1] == 1


def test_names_that_repeat_or_come_late_are_kept(fitted, tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text("src,dst,ts,x,X,x\na,b,1,p,q,r\n")
    assert labelled(fitted[1], tmp_path / "a.csv").select("x", "X", "x_2").rows() == [("p", "q", "r")]
    monkeypatch.setattr("tricluster_cli.reading.bytes.lines.BLOCK_BYTES", 5000)
    (tmp_path / "a.jsonl").write_text('{"src":"a","dst":"b","ts":1}\n' * 3000 + '{"src":"a","dst":"b","ts":1,"z":2.5}')
    assert labelled(fitted[1], tmp_path / "a.jsonl")["z"].to_list() == [None] * 3000 + [2.5]


def test_a_log_that_changes_between_the_passes_is_refused(fitted, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("a,b,1\n")
    for addition in "a,b,2\n", "c,b,2\n":
        with labelled_log(fitted[1], path, ReadOptions()) as log, pytest.raises(TriclusterError, match="changed"):
            path.write_text(path.read_text() + addition)
            list(log.frames())
