"""The check that every fit makes, its advice, and `--bursts auto`."""

import numpy as np
import polars as pl
import pytest

import tricluster_cli
from tests.bursts.logs import changing_partners, log_of, random_events, repeated
from tricluster_cli.explaining.summary import summary_lines
from tricluster_cli.fitting.source import LogSource
from tricluster_cli.reading import ReadOptions
from tricluster_cli.reading.counting import route_sample
from tricluster_cli.reading.formats import frames


def check_of(log, **options):
    return LogSource(log, ReadOptions(**options), lambda *_: None).edge_log().provenance["burst_check"]


def words(result):
    return " ".join(summary_lines(result, "out", 10_000))


@pytest.mark.parametrize("wait", [0, 20, 0.25])
def test_the_gap_covers_the_wait(wait):
    log = repeated(random_events(2000), wait)
    check = check_of(log)
    assert wait <= check["gap"] <= 2 * wait
    assert (check["sample"], check["rows_joined"]) == ("all", pytest.approx(log.height - 2000, abs=2))


@pytest.mark.parametrize(
    "log",
    [
        random_events(5000),
        changing_partners(8000),
        random_events(20_000).with_columns(pl.col("time") // 864_000),  # most rows have a twin, by chance
        log_of(["a"] * 100, ["b"] * 100, [1] * 100),
        log_of(["a"], ["b"], [1]),
    ],
    ids=["random", "changes", "coarse times", "one edge", "one row"],
)
def test_chance_and_changes_are_no_bursts(log):
    assert check_of(log)["gap"] is None


def test_answers_are_bursts_only_when_undirected():
    events = random_events(3000, vertices=200)
    log = pl.concat([events, log_of(events["destination"], events["source"], events["time"] + 30)])
    assert check_of(log)["rows_joined"] < 50
    assert check_of(log, undirected=True)["rows_joined"] == 3000


@pytest.mark.parametrize(("vertices", "extent"), [(40, "routes"), (4, "earliest")])
def test_the_sample_is_bounded_and_free_of_row_order(monkeypatch, vertices, extent):
    monkeypatch.setattr(route_sample, "SAMPLE_ROWS", 1000)
    monkeypatch.setattr(frames, "BATCH_ROWS", 700)
    log = repeated(random_events(2000, vertices=vertices), 20)
    check = check_of(log)
    assert check == check_of(log[np.random.default_rng(0).permutation(log.height)])
    assert (check["sample"], check["gap"]) == (extent, 20)
    assert 900 < check["rows"] <= 1000


def test_bursts_fool_a_fit_which_says_so_and_joining_them_cures_it():
    log = repeated(random_events(1500), 20, most=9)
    fooled, cured = tricluster_cli.fit(log, effort=0.1), tricluster_cli.fit(log, bursts="auto", effort=0.1)
    assert fooled.shape != (1, 1, 1) == cured.shape
    assert "--bursts auto" in fooled.summary["advice"]
    assert f"{1 - 1500 / log.height:.0%} of the rows follow another of the same route within 20 units" in words(fooled)
    assert (cured.summary["bursts"], cured.summary["advice"]) == ({"gap": 20, "rows_joined": log.height - 1500}, [])
    assert f"(--bursts 20): {log.height - 1500:,} rows followed another" in words(cured)


def test_a_few_repeats_get_no_advice_and_none_lose_no_row():
    events = random_events(2000)
    few = tricluster_cli.fit(pl.concat([events, events.head(80)]), effort=0.1).summary
    assert (few["burst_check"]["rows_joined"], few["advice"]) == (80, [])
    none = tricluster_cli.fit(events, bursts="auto", effort=0.1)
    assert (none.summary["bursts"], none.summary["edges"]) == (None, 2000)
    assert "found no bursts among the rows" in words(none)


def test_the_check_finds_the_same_before_the_search_and_beside_it():
    log = repeated(random_events(2000), 20)
    before, beside = (tricluster_cli.fit(log, threads=threads, effort=0.1).summary for threads in (1, 2))
    assert before["burst_check"] == beside["burst_check"] == check_of(log)
    assert before["advice"] == beside["advice"] != []


def test_a_check_that_is_put_off_gives_way_to_a_signal_and_to_the_deadline():
    log = repeated(random_events(2000), 20)
    pending = LogSource(log, ReadOptions(), lambda *_: None, may_put_off=True).pending
    assert pending.run(lambda: False).gap == 20
    assert pending.run(lambda: True) is None
    assert pending._replace(deadline=0).run(lambda: False) is None
