"""A fit on shards finds what one in memory does, and states the true criterion."""

import numpy as np
import polars as pl
import pytest

from tests.fits import assert_same_tables, groups, planted
from tests.naive import Log
from tricluster_cli import TriclusterError, fit
from tricluster_cli.explaining.bursts import bursts_advice
from tricluster_cli.explaining.summary import findings
from tricluster_cli.fitting import memory
from tricluster_cli.shards import runs

LOG = planted(edges=6000, vertices=120, clusters=4, noise=0.1)
QUICK = {"effort": 0.02}


def recomputed_criterion(frame, result):
    """Of the grid in the tables, from the rows."""
    ends = [
        table["vertex"].sort().search_sorted(frame[name]).to_numpy()
        for name, table in (("source", result.sources), ("destination", result.destinations))
    ]
    times, time = np.unique(frame["time"].to_numpy(), return_inverse=True)
    labels = [table.sort("vertex")["cluster"].to_numpy() for table in (result.sources, result.destinations)]
    labels.append(np.searchsorted(result.intervals["start"].to_numpy(), times, "right") - 1)
    assert result.intervals["end"].to_list() == [times[labels[2] == each].max() for each in range(result.shape[2])]
    return Log([*ends, time], np.ones(frame.height, int), False, False).criterion(labels)


@pytest.mark.parametrize("in_pieces", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"adaptive": True},
        {"cycle": "day", "time_format": "s"},
        {"adaptive": True, "cycle": "day", "time_format": "s"},
    ],
)
def test_shards_give_the_clusters_and_the_gain_of_memory(options, in_pieces, request):
    whole = fit(LOG, **options, **QUICK)
    if in_pieces:
        request.getfixturevalue("nothing_gathered")
    result = fit(LOG, sharded=True, **options, **QUICK)
    assert (result.summary["sharded"], whole.summary["sharded"]) == (True, False)
    assert (groups(result.sources), groups(result.destinations)) == (groups(whole.sources), groups(whole.destinations))
    assert result.shape == whole.shape
    assert result.summary["gain"] == pytest.approx(whole.summary["gain"], rel=2e-3)
    assert result.sources.sort("vertex")["typicality"].to_list() == pytest.approx(
        whole.sources.sort("vertex")["typicality"].to_list(), abs=0.02
    )


def test_with_stretches_the_criterion_and_the_times_are_still_those_of_the_rows(nothing_gathered, monkeypatch):
    monkeypatch.setattr(runs, "STRETCHES", 200)
    result = fit(LOG, sharded=True, **QUICK)
    assert (result.shape, result.summary["time_stretches"]) == ((4, 4, 2), 201)
    assert result.summary["criterion"] == pytest.approx(recomputed_criterion(LOG, result), abs=1e-6)
    assert "in shards. Time was cut into 201 stretches" in " ".join(findings(result))


def test_advice_says_that_joining_bursts_needs_memory():
    bursty = pl.concat([LOG.head(1000).with_columns(pl.col("time") * 100 + lag) for lag in range(3)])
    advice = bursts_advice(fit(bursty, sharded=True, effort=0.001))
    assert "--bursts auto" in advice
    assert "goes without --sharded" in advice


@pytest.mark.parametrize("adaptive", [False, True])
def test_threads_shards_and_row_order_change_nothing(adaptive, nothing_gathered, monkeypatch):
    faint = planted(edges=4000, vertices=200, clusters=4, noise=0.3)
    first = fit(faint, sharded=True, adaptive=adaptive, threads=1, **QUICK)
    monkeypatch.setattr(memory, "SMALLEST_SHARD", 50)
    monkeypatch.setattr(memory, "LARGEST_SHARD", 50)
    assert first.shape[0] > 1
    assert_same_tables(first, fit(faint.reverse(), sharded=True, adaptive=adaptive, threads=3, **QUICK))


def test_caps_weights_one_partition_and_an_earlier_model_hold(nothing_gathered):
    weighted = LOG.with_columns(n=pl.lit(2), destination=pl.col("destination").str.replace("d", "s"))
    options = {"weight": "n", "undirected": True, "catch_all": True, "sharded": True, **QUICK}
    capped = fit(weighted, max_source_clusters=3, max_intervals=1, **options)
    assert (capped.shape, capped.summary["edges"]) == ((3, 3, 1), 4 * LOG.height)
    freed = fit(weighted, init=capped, adaptive=True, max_changes=1, **options)
    assert (freed.shape[0] >= 4, freed.changes.height) == (True, 1)
    assert groups(freed.sources) == groups(freed.destinations)


def test_shards_are_chosen_unasked_under_a_limit(monkeypatch):
    monkeypatch.setattr(memory, "PER_EDGE", 10**6)
    assert fit(LOG, memory_limit="2GB", **QUICK).summary["sharded"]
    with pytest.raises(TriclusterError, match="Without --bursts, they could be kept on disk"):
        fit(LOG, memory_limit="2GB", bursts=0, **QUICK)


@pytest.mark.parametrize("flags", [["--auto"], ["--bursts", "1m"], ["--category", "kind"], ["--search", "greedy"]])
def test_an_option_that_needs_memory_is_refused_before_the_log_is_read(flags, run, tmp_path):
    done = run("fit", tmp_path / "missing.csv", "--sharded", *flags, "-o", tmp_path / "out")
    assert done.returncode == 2
    assert f"{flags[0]}" in done.stderr
    assert "goes without --sharded" in done.stderr


def test_a_log_without_rows_is_the_usual_error():
    with pytest.raises(TriclusterError, match="there are no rows"):
        fit(LOG.clear(), sharded=True)
