"""--repeats keeps the best of several searches, and says how well the others agree with it."""

import numpy as np
import polars as pl
import pytest

from tests.fits import planted
from tricluster_cli import TriclusterError, fit, load


def ring_road(edges=4000, stops=60):
    """Trips between nearby stops of a ring: every way to cut it into arcs is about as good."""
    rng = np.random.default_rng(0)
    source = rng.integers(stops, size=edges)
    destination = (source + rng.normal(0, 5, edges).round().astype(int)) % stops
    return pl.DataFrame({"source": source, "destination": destination, "time": rng.integers(100, size=edges)})


def members(vertices):
    return [set(vertices.filter(cluster=cluster)["vertex"]) for cluster in vertices["cluster"]]


def test_stability_is_the_mean_jaccard_index_with_the_other_seeds(tmp_path):
    singles = [fit(ring_road(), effort=0.05, seed=seed) for seed in (5, 6, 7)]
    best, *others = sorted(singles, key=lambda result: result.summary["criterion"])
    result = fit(ring_road(), effort=0.05, seed=5, repeats=3)
    assert (result.summary["criterion"], result.summary["searches"]) == (best.summary["criterion"], 3)
    assert result.sources.drop("stability").equals(best.sources)
    for side in "sources", "destinations":
        own, *rivals = (members(getattr(each, side)) for each in (best, *others))
        expected = np.mean([[len(a & b) / len(a | b) for a, b in zip(own, rival, strict=True)] for rival in rivals], 0)
        assert getattr(result, side)["stability"].to_list() == pytest.approx(expected)
        assert expected.min() < 0.8
    for table_format in "parquet", "json":
        result.save(tmp_path / table_format, table_format)
        assert load(tmp_path / table_format).sources.equals(result.sources)


@pytest.mark.parametrize("adaptive", [False, True])
def test_clear_clusters_are_wholly_stable(adaptive):
    result = fit(planted(), effort=0.05, repeats=2, adaptive=adaptive)
    assert set(result.sources["stability"]) == set(result.destinations["stability"]) == {1}


def test_a_deadline_counts_only_the_searches_that_ended():
    result = fit(planted(), effort=0.05, repeats=100_000, time_limit=2)
    assert result.summary["stopped"] == "time-limit"
    assert result.summary["searches"] < 100_000
    assert ("stability" in result.sources) == (result.summary["searches"] > 1)


def test_repeats_of_one_start_are_refused():
    with pytest.raises(TriclusterError, match="goes without --repeats"):
        fit(planted(), repeats=2, init=fit(planted(), effort=0.05))
