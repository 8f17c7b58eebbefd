"""A coarsened result is a true result of the same log."""

from dataclasses import replace
from math import prod

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.results.planted import build_result, planted, planted_result, recounted, rows_of
from tricluster_cli import TriclusterError

SHAPE = ("source_clusters", "destination_clusters", "intervals")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "model", [{}, {"cycle": "day"}, {"cycle": "day", "wrap": True}, {"catch_all": True, "vertices": 100}], ids=str
)
def test_every_step_equals_a_recount_of_the_log(seed, model):
    log, solution = planted(seed, **model)
    result, times = build_result(log, solution, {}), rows_of(log)["time"]
    for row in result.hierarchy.iter_rows(named=True):
        coarse = result.coarsen(step=row["step"])
        grid = recounted(log, coarse)
        assert np.array_equal(grid.cells, coarse.grid.cells)
        assert np.array_equal(grid.counts, coarse.grid.counts)
        assert coarse.shape == tuple(row[column] for column in SHAPE)
        assert coarse.summary["criterion"] == pytest.approx(grid.criterion(), rel=1e-11)
        assert coarse.summary["informativity"] == row["informativity"]
        assert coarse.intervals["first_rank"].to_list() == [
            (times < start).sum() for start in coarse.intervals["start"]
        ]
        assert coarse.sources["typicality"].equals(result.sources["typicality"])
    assert coarse.intervals.select("start", "end", "first_rank").rows() == [(times.min(), times.max(), 0)]
    assert coarse.summary["informativity"] == 0


@pytest.mark.parametrize("seed", range(4))
def test_two_coarsenings_equal_one(seed):
    result = planted_result(seed, cycle="day")
    for first in range(9):
        twice, once = result.coarsen(step=first).coarsen(step=9 - first), result.coarsen(step=9)
        for table in "sources", "destinations", "intervals", "triclusters", "pairs", "hierarchy":
            assert_frame_equal(getattr(twice, table), getattr(once, table), check_exact=True)
        assert twice.summary["best_criterion"] == result.summary["criterion"]


def test_informativity_takes_the_last_step_that_keeps_it_even_after_a_dip():
    result = planted_result()
    kept = [0.9, 0.6, 0.7, 0.5] + [0.1] * (result.hierarchy.height - 4)
    dipping = replace(result, hierarchy=result.hierarchy.with_columns(informativity=pl.Series(kept)))
    assert dipping.coarsen(informativity=0.7).shape == result.coarsen(step=3).shape
    assert dipping.coarsen(informativity=1).shape == result.shape
    assert result.coarsen(informativity=0).shape == (1, 1, 1)


def test_max_cells_takes_the_first_step_within_them():
    result = planted_result()
    shapes = [result.shape, *result.hierarchy.select(SHAPE).rows()]
    for cells in 1, 7, 24, 119, 120, 10**30:
        assert result.coarsen(max_cells=cells).shape == next(shape for shape in shapes if prod(shape) <= cells)


def test_a_cap_merges_only_its_own_axis_and_rebuilds_the_hierarchy():
    log, solution = planted(cycle="day", wrap=True)
    result = build_result(log, solution, {})
    coarse = result.coarsen(max_source_clusters=2, max_destination_clusters=2, max_intervals=50)
    assert coarse.shape == (2, 2, 6)
    assert_frame_equal(coarse.intervals, result.intervals)
    assert coarse.summary["criterion"] == pytest.approx(recounted(log, coarse).criterion(), rel=1e-11)
    assert coarse.hierarchy["criterion"].to_numpy() == pytest.approx(coarse.grid.merges().criterion, rel=1e-11)
    assert coarse.summary["coarsened"] == [
        {"max_source_clusters": 2, "max_destination_clusters": 2, "max_intervals": 50}
    ]
    assert result.summary["coarsened"] == []


def test_limits_that_cannot_all_be_met_are_refused():
    result = planted_result()
    with pytest.raises(TriclusterError, match=r"informativity of 0\.9"):
        result.coarsen(informativity=0.5).coarsen(informativity=0.9)
    with pytest.raises(TriclusterError, match=r"informativity of 0\.9"):
        result.coarsen(max_cells=2, informativity=0.9)
    with pytest.raises(TriclusterError, match="ends at --step 12"):
        result.coarsen(step=13)


@pytest.mark.parametrize(
    "limits",
    [{"informativity": 70}, {"informativity": np.nan}, {"max_cells": 0}, {"step": 1.5}, {"step": 1, "max_cells": 4}],
    ids=str,
)
def test_senseless_limits_are_value_errors(limits):
    with pytest.raises(ValueError, match=next(iter(limits))):
        planted_result().coarsen(**limits)
