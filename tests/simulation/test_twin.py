from collections import Counter
from datetime import date, datetime, time, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import tricluster_cli
from tests.results.planted_tree import planted_tree
from tricluster_cli.applying.labelling import labelled_log
from tricluster_cli.reading import ReadOptions
from tricluster_cli.simulation import twin
from tricluster_cli.simulation.twin import draw_twin

PARTS = ["source_cluster", "destination_cluster", "interval"]
START = datetime(2021, 3, 1)


def hours_later(step):
    return START + timedelta(hours=step)


# Each turns a step from 0 to 23 into a time, and has the options to fit it with.
CLOCKS = {
    "integers": (lambda step: 2**60 + 3 * step, {}),
    "floats": (lambda step: step / 7 - 1, {}),
    "dates": (lambda step: date(2021, 3, 1 + step), {}),
    "times": (lambda step: time(step, 30), {}),
    "datetimes": (hours_later, {}),
    "offsets": (lambda step: f"{hours_later(step)}+05:30", {}),
    "zone": (hours_later, {"timezone": "Europe/Oslo"}),
    "pattern": (lambda step: f"{hours_later(step):%d/%m/%Y %H:%M}", {"time_format": "%d/%m/%Y %H:%M"}),
    "unix": (lambda step: 1_600_000_000 + 1000 * step, {"resolution": "10m"}),
    "day": (hours_later, {"cycle": "day"}),
    "week": (lambda step: hours_later(7 * step), {"cycle": "week", "timezone": "America/Denver"}),
    "year": (lambda step: date(2021, 1, 1) + timedelta(days=15 * step), {"cycle": "year"}),
}


def planted_log(clock, edges=1500):
    """Two groups of sources with uneven degrees, which swap destinations in the middle of the time."""
    generator = np.random.default_rng(0)
    source, step = generator.geometric(0.3, edges) % 8, generator.integers(24, size=edges)
    swapped = (step >= 6) & (step < 17)
    destination = (source + swapped + (generator.random(edges) < 0.1)) % 2 + 2 * generator.integers(3, size=edges)
    return pl.DataFrame({"from": source, "to": destination, "time": [clock(int(value)) for value in step]})


def assert_is_twin(labelled, result):
    counts = labelled.group_by(PARTS).agg(edges=pl.len().cast(pl.Int64)).sort(PARTS)
    assert_frame_equal(counts, result.triclusters.select(*PARTS, "edges"), check_dtypes=False)
    for side, vertices in ("source", result.sources), ("destination", result.destinations):
        assert Counter(labelled[side]) == dict(vertices.select("vertex", "edges").rows())


@pytest.mark.parametrize("name", CLOCKS)
def test_a_twin_has_the_models_counts_and_degrees_for_any_kind_of_time(name, monkeypatch):
    monkeypatch.setattr(twin, "BATCH_ROWS", 400)
    clock, options = CLOCKS[name]
    result = tricluster_cli.fit(planted_log(clock), effort=0.1, **options)
    assert result.shape == (2, 2, 2 if "cycle" in options else 3)
    with labelled_log(result, pl.concat(draw_twin(result)), ReadOptions()) as log:
        assert_is_twin(pl.concat(log.frames()), result)


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_apply_counts_the_commands_twin_into_the_same_triclusters(run, tmp_path, suffix):
    log = planted_log(hours_later).with_columns(trips=pl.col("to") + 1)
    result = tricluster_cli.fit(log, cycle="day", weight="trips", undirected=True, effort=0.1)
    result.save(tmp_path / "model")
    drawn, labelled = tmp_path / f"twin.{suffix}", tmp_path / "labelled.parquet"
    assert run("simulate", "model", "--from", tmp_path / "model", "-o", drawn).returncode == 0
    assert run("apply", tmp_path / "model", drawn, "-o", labelled).returncode == 0
    assert_is_twin(pl.read_parquet(labelled), result)


def test_every_compatible_log_is_equally_likely(monkeypatch):
    """With degrees (2, 2) on both sides, a has both, one or none of x's edges with odds 1 : 4 : 1."""
    monkeypatch.setattr(twin, "BATCH_ROWS", 3)
    result = tricluster_cli.fit(pl.DataFrame({"source": [*"aabb"], "destination": [*"xxyy"], "time": 0}))
    result = result.coarsen(max_cells=1)
    twins = (pl.concat(draw_twin(result, seed)) for seed in range(400))
    seen = Counter(log.rows().count(("a", "x", 0)) for log in twins)
    assert [seen[edges] / 400 for edges in range(3)] == pytest.approx([1 / 6, 4 / 6, 1 / 6], abs=0.06)


def test_a_model_too_heavy_to_spell_out_is_refused(run, tmp_path):
    log = pl.DataFrame({"source": "a", "destination": "b", "time": 1, "bytes": [10**12]})
    tricluster_cli.fit(log, weight="bytes").save(tmp_path / "model")
    outcome = run("simulate", "model", "--from", tmp_path / "model", "-o", tmp_path / "twin.csv")
    assert outcome.returncode == 1
    assert "1,000,000,000,000 edges" in outcome.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["model"]


@pytest.mark.parametrize(
    ("first", "step", "count", "options"),
    [
        (date(2024, 1, 3), timedelta(days=1), 31, {}),
        (datetime(2024, 5, 1, 8), timedelta(minutes=1), 481, {"cycle": "day"}),
        (datetime(2024, 5, 1, 8), timedelta(minutes=1), 481, {}),
        (datetime(2024, 5, 1, 8), timedelta(seconds=1), 121, {"cycle": "week"}),
        (datetime(2024, 5, 1, 8), timedelta(minutes=15), 33, {"resolution": "15m"}),
    ],
)
def test_times_spread_over_an_interval_whose_ends_are_round(first, step, count, options):
    times = [first + number * step for number in range(count)]
    log = pl.DataFrame({"source": "a", "destination": "b", "time": times, "weight": 30})
    drawn = pl.concat(draw_twin(tricluster_cli.fit(log, weight="weight", effort=0.1, **options)))["time"]
    assert drawn.unique().sort().diff().drop_nulls().to_list() == [step] * (count - 1)


@pytest.mark.parametrize("seed", [1, 3, 5, 7])
def test_a_twin_with_further_axes_has_the_models_cells_and_each_contexts_values(seed, monkeypatch):
    monkeypatch.setattr(twin, "BATCH_ROWS", 100)
    _, result = planted_tree(seed)
    drawn = pl.concat(draw_twin(result))
    times = drawn["time"].dt.time() if result.summary["cycle"] else drawn["time"]
    interval = (result.intervals["start"].search_sorted(times, "right").cast(int) - 1) % result.shape[2]
    codes = [scale.search_sorted(drawn[f"axis{at}"], "right") - 1 for at, scale in enumerate(result.scales, 1)]
    drawn = drawn.with_columns(
        pl.col("source").replace_strict(*result.sources[:, :2]).alias("source_cluster"),
        pl.col("destination").replace_strict(*result.destinations[:, :2]).alias("destination_cluster"),
        interval=interval,
        context=result.model.locate(interval.to_numpy(), [code.to_numpy() for code in codes]),
    )
    assert Counter(drawn[result.cells.columns[:3]].rows()) == {row[:3]: row[3] for row in result.cells.rows()}
    for axis, column, own in ("time", "interval", "interval"), ("axis1", "value", "axis1"):
        rows = result.context_values.filter(axis=axis)["context", column, "edges"].rows()
        assert Counter(drawn["context", own].rows()) == {row[:2]: row[2] for row in rows}


@pytest.mark.parametrize(("suffix", "measure"), [("csv", "duration"), ("parquet", "date"), ("csv", "end_time")])
def test_the_twin_of_derived_axes_fits_again_from_its_model(run, tmp_path, suffix, measure):
    log = planted_log(hours_later).with_columns(pl.col("time") + pl.duration(days=pl.col("from") % 2 * 5))
    log = log.with_columns(end_time=pl.col("time") + pl.duration(minutes=5 + 20 * pl.col("to")))
    options = {"cycle": "day", "category": ["weekday"], "measure": [measure], "effort": 0.05}
    result = tricluster_cli.fit(log, time="time", **options)
    result.save(tmp_path / "model")
    assert run("simulate", "model", "--from", "model", "-o", f"twin.{suffix}", cwd=tmp_path).returncode == 0
    again = tricluster_cli.fit(tmp_path / f"twin.{suffix}", time="time", init=result, **options)
    start = again.summary["null_criterion"] - again.trace["criterion"][1]
    assert start == pytest.approx(result.summary["gain"], abs=1e-6)
    if measure != "date":
        with labelled_log(result, tmp_path / f"twin.{suffix}", ReadOptions()) as labelled:
            cells = Counter(pl.concat(labelled.frames())[result.cells.columns[:3]].rows())
        assert cells == {row[:3]: row[3] for row in result.cells.rows()}
