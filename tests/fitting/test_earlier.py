import polars as pl
import pytest

from tests.fits import groups, planted
from tricluster_cli import fit
from tricluster_cli.fitting.job import Job
from tricluster_cli.search.executors import Threads

QUICK = {"effort": 0.05}


@pytest.mark.parametrize("cycle", [None, "day"])
def test_going_on_never_ends_worse(cycle):
    log = planted(edges=9000, vertices=600, clusters=5, noise=0.1)
    first = fit(log, cycle=cycle, effort=0.3)
    again = fit(log, cycle=cycle, init=first, seed=1, effort=1e-6)
    assert first.summary["gain"] > 0
    assert again.trace["criterion"][1] == pytest.approx(first.summary["criterion"], abs=1e-6)
    assert again.summary["criterion"] <= first.summary["criterion"] + 1e-6


def test_a_search_that_is_stopped_at_once_keeps_the_earlier_model(monkeypatch):
    first = fit(planted(), **QUICK)
    monkeypatch.setattr(Job, "_supervise", lambda _job, _search: "time-limit")
    monkeypatch.setattr(Threads, "submit", lambda _threads, _unit: lambda _seconds: None)
    again = fit(planted(), init=first)
    assert (again.shape, again.summary["stopped"]) == ((3, 3, 2), "time-limit")
    assert again.summary["criterion"] == pytest.approx(first.summary["criterion"], abs=1e-6)


def test_todays_log_has_new_and_vanished_vertices_and_a_longer_span():
    log = planted(edges=9000)
    earlier = fit(log.filter(pl.col("time") < 40000, ~pl.col("source").is_in(["s0", "s1"])), **QUICK)
    today = fit(log.filter(pl.col("source") != "s29"), init=earlier, **QUICK)
    assert (earlier.shape, today.shape) == ((3, 3, 1), (3, 3, 2))
    assert groups(today.sources) == {frozenset(f"s{i}" for i in range(first, 29, 3)) for first in range(3)}
    both = today.sources.join(earlier.sources, on="vertex")
    assert both["previous_cluster"].to_list() == both["cluster_right"].to_list()


@pytest.mark.parametrize("options", [{"cycle": "day"}, {"max_source_clusters": 2}, {"source": 2, "destination": 1}])
def test_an_earlier_model_of_another_kind_is_only_a_hint(options):
    log = planted()
    result = fit(log, init=fit(log, **QUICK), **options, **QUICK)
    assert result.summary["gain"] >= fit(log, **options, **QUICK).summary["gain"] - 3
    assert result.shape[0] == options.get("max_source_clusters", 3)
