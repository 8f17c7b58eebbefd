import itertools

import numpy as np
import polars as pl
import pytest

import tricluster_cli
from tests.applying.test_labels import labelled
from tests.fits import planted


@pytest.fixture(scope="module", params=[False, True], ids=["grid", "tree"])
def result(request):
    log = planted().with_columns(time=pl.from_epoch("time"))
    result = tricluster_cli.fit(log, cycle="day", adaptive=request.param, effort=0.1)
    assert min(result.shape) > 1
    return result


def every_route(result, *strangers):
    ends = [[*table["vertex"], *strangers] for table in (result.sources, result.destinations)]
    rows = pl.DataFrame(itertools.product(*ends, result.intervals["start"]), ["src", "dst", "ts"], orient="row")
    return labelled(result, rows.with_columns(pl.date(2024, 1, 1).dt.combine(pl.col("ts")).alias("ts")))


def test_a_contexts_table_holds_the_models_probabilities(result):
    model, tables = result.model, dict(result.model.context_tables())
    cells = np.indices(model.shape, np.int32).reshape(3, -1)
    assert np.dstack([tables[at] for at in range(len(tables))]).ravel() == pytest.approx(model.probabilities(*cells))


def test_rarity_is_a_probability_of_both_ends_at_each_time(result):
    sums = every_route(result).group_by("interval").agg((-pl.col("rarity")).exp().sum())["rarity"]
    assert sums.is_between(0.995, 1, closed="none").all()  # the rest is kept for new vertices


def test_within_a_tricluster_rarity_follows_the_vertices_own_edges(result):
    edges = [
        dict(table.select("vertex", "edges").rows()) | {"new": 0} for table in (result.sources, result.destinations)
    ]
    found = every_route(result, "new")
    shares = [(pl.col(end).replace_strict(own) + 1).log() for end, own in zip(("src", "dst"), edges, strict=True)]
    rest = pl.col("rarity") + shares[0] + shares[1]
    spread = found.group_by("source_cluster", "destination_cluster", "interval").agg(rest.max() - rest.min())
    assert found["rarity"].is_finite().all() and spread["rarity"].max() < 1e-9
