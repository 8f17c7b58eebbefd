"""An undirected log has one partition for both sides, at every level."""

import numpy as np
import polars as pl
import pytest

from tests.fits import assert_same_tables, groups
from tricluster_cli import fit, load

COMMUNITIES = 6


def contacts(edges=6000, seed=0):
    """People meet within their community. After time 600, the first two communities mix."""
    rng = np.random.default_rng(seed)
    time, one = rng.integers(1000, size=edges), rng.integers(COMMUNITIES, size=edges)
    other = np.where(rng.random(edges) < 0.8, one, rng.integers(COMMUNITIES, size=edges))
    other = np.where((time >= 600) & (other < 2), rng.integers(2, size=edges), other)
    source, destination = (ends + COMMUNITIES * rng.integers(8, size=edges) for ends in (one, other))
    return pl.DataFrame({"source": source, "destination": destination, "time": time})


def assert_one_partition(result):
    assert result.summary["one_partition"]
    assert result.sources.select("vertex", "cluster").equals(result.destinations.select("vertex", "cluster"))
    assert result.summary["criterion"] == pytest.approx(result.model.criterion(), abs=1e-6)


@pytest.mark.parametrize("options", [{}, {"adaptive": True}, {"search": "greedy"}])
def test_every_level_has_one_partition_and_an_exact_criterion(options, tmp_path):
    fit(contacts(), undirected=True, effort=0.05, **options).save(tmp_path / "result")
    result = load(tmp_path / "result")
    assert groups(result.sources) == {frozenset(map(str, range(first, 48, COMMUNITIES))) for first in range(6)}
    assert result.shape[2] == 2 or "search" in options  # the greedy baseline merges the change away
    for step in range(result.hierarchy.height + 1):
        assert_one_partition(result.coarsen(step=step))
    for limit in {"max_cells": 35}, {"informativity": 0.75}, {"max_destination_clusters": 3}:
        assert_one_partition(coarse := result.coarsen(**limit))
        assert 1 < coarse.shape[0] < COMMUNITIES


def test_the_lower_cap_holds_for_both_sides():
    result = fit(contacts(), undirected=True, max_source_clusters=3, max_destination_clusters=5, effort=0.05)
    assert_one_partition(result)
    assert result.shape[:2] == (3, 3)


@pytest.mark.parametrize("adaptive", [False, True])
def test_a_start_with_two_partitions_ends_with_one(adaptive):
    earlier = fit(contacts(), max_source_clusters=2, effort=0.05)
    assert_one_partition(fit(contacts(), undirected=True, init=earlier, adaptive=adaptive, effort=0.05))


def test_the_direction_of_a_row_leaves_no_trace():
    log = contacts()
    turned = log.select(source="destination", destination="source", time="time")
    assert_same_tables(*(fit(each, undirected=True, effort=0.05) for each in (log, turned)))
