"""Logs that are large enough for the kernels to work in pieces. Numpy recounts what they leave."""

from functools import cache

import numpy as np
import pytest

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.edges import GROUPED, LINE, RING, arranged
from tricluster_cli.engine.grid.bisection import bisect
from tricluster_cli.engine.grid.boundaries import slide
from tricluster_cli.engine.grid.clusters import merge_clusters
from tricluster_cli.engine.grid.cuts import best_cuts
from tricluster_cli.engine.grid.model import Model
from tricluster_cli.engine.grid.move_costs import MoveCosts
from tricluster_cli.engine.grid.moves import sweep

ROWS, TIMES, GROUPS, CHANGE = 300_000, 50_000, 4, 11_111
CROWDED, DENSE, REPETITIVE = 20_000, 800, 150  # vertices
EVERY_KIND = pytest.mark.parametrize("vertices", [CROWDED, DENSE, REPETITIVE])


@cache
def log(vertices):
    """Most edges stay in their group until the change, and go to the next one after it."""
    rng = np.random.default_rng(vertices)
    source, time = rng.permutation(ROWS) % vertices, np.arange(ROWS) * TIMES // ROWS
    group = np.where(rng.random(ROWS) < 0.8, source + (time >= CHANGE), rng.integers(GROUPS, size=ROWS)) % GROUPS
    destination = (group + GROUPS * rng.integers(vertices // GROUPS + 1, size=ROWS)) % vertices
    columns = source, np.unique(destination, return_inverse=True)[1], time
    return [column.astype(np.int32) for column in columns], rng.integers(1, 3, ROWS)


class Backwards:
    """A `map` that takes the pieces in the other order, as threads might."""

    pieces = 0

    def __call__(self, function, pieces):
        self.pieces += len(pieces)
        return [function(piece) for piece in reversed(pieces)][::-1]


def model_of(vertices, clusters, starts=(0, CHANGE), kind=LINE, mapper=map, misplaced=0.0):
    edges, rng = arranged(*log(vertices), (GROUPED, GROUPED, kind)), np.random.default_rng(0)
    model = Model(edges, False, Stop(), mapper)
    for axis in 0, 1:
        own = np.arange(edges.size(axis))
        own = np.where(rng.random(len(own)) < misplaced, rng.permutation(own), own)
        model.assign(axis, (own % clusters).astype(np.int32))
    model.assign(2, np.array(starts, np.int32))
    return model


def assert_counted(model, vertices):
    (source, destination, time), count = log(vertices)
    interval = (np.searchsorted(model.partition(2), time, "right") - 1) % model.shape[2]
    expected, found = np.zeros((2, *model.shape), np.int64)
    np.add.at(expected, (model.partition(0)[source], model.partition(1)[destination], interval), count)
    parts, counts = model.triclusters()
    found[tuple(parts.T)] = counts
    assert np.array_equal(found, expected)


@EVERY_KIND
@pytest.mark.parametrize("axis", [0, 1, 2])
@pytest.mark.parametrize("clusters", [4, 140])
def test_counts_from_any_axis_of_a_ring(vertices, axis, clusters):
    model = model_of(vertices, clusters, (4097, 4098, 4112, 30_000), RING, mapper := Backwards())
    model.counts(axis)
    assert mapper.pieces > 1
    assert_counted(model, vertices)


@EVERY_KIND
@pytest.mark.parametrize("temperature", [0, 0.7])
def test_the_order_of_the_pieces_changes_nothing(vertices, temperature):
    outcomes = []
    for mapper in map, (backwards := Backwards()):
        model = model_of(vertices, 128, range(0, TIMES, 5000), mapper=mapper, misplaced=0.3)
        sides = bisect(model, 1, 2)
        moved = [sweep(model, axis, 2, temperature, 2) for axis in (0, 1)]
        merge_clusters(model, 0, 128)
        slide(model, 2, 3, temperature, 15)
        cuts, costs = best_cuts(model, 2, np.arange(3)), MoveCosts(model, 1).averages()
        assert_counted(model, vertices)
        outcomes.append([*sides, moved, *cuts, costs, *map(model.partition, range(3)), model.work])
    assert backwards.pieces > 50
    assert all(map(np.array_equal, *outcomes))


@pytest.mark.parametrize(("vertices", "clusters"), [(CROWDED, GROUPS), (CROWDED, 40), (DENSE, 200)])
def test_a_sweep_in_pieces_lowers_the_criterion_and_finds_the_groups(vertices, clusters):
    model = model_of(vertices, clusters, (0, CHANGE, 30_000), misplaced=0.3)
    for seed in range(4):
        before = model.criterion()
        moved = sweep(model, seed % 2, seed, passes=2)
        assert (model.criterion() < before) == bool(moved)
    assert model.shape[:2] == (clusters, clusters)
    assert_counted(model, vertices)
    members = np.bincount(model.partition(0) * GROUPS + np.arange(vertices) % GROUPS, minlength=clusters * GROUPS)
    assert members.reshape(clusters, GROUPS).max(axis=1).sum() > 0.95 * vertices


def test_merges_that_wait_for_one_another_find_the_groups():
    model = model_of(DENSE, 400)
    merge_clusters(model, 0, 40)
    assert len(set(zip(model.partition(0), np.arange(DENSE) % GROUPS, strict=True))) == model.shape[0] == GROUPS
    assert_counted(model, DENSE)


@pytest.mark.parametrize(("kind", "starts"), [(LINE, (0, 40_000)), (RING, (30_000, 40_000))])
def test_a_long_interval_is_cut_at_its_change_for_the_stated_cost(kind, starts):
    model = model_of(DENSE, GROUPS, starts, kind)
    before, (position, cost) = model.criterion(), best_cuts(model, 2, np.array([int(kind == RING)]))
    assert min(abs(position[0] - change) for change in (CHANGE, *(0, TIMES) * (kind == RING))) <= 2
    model.assign(2, np.union1d(starts, position).astype(np.int32))
    assert model.criterion() - before == pytest.approx(cost[0], abs=1e-5)
