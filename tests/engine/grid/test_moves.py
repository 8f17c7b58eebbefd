from itertools import combinations

import numpy as np
import pytest

from tests.naive import Log, dense, replaced
from tricluster_cli.engine.grid import vectors
from tricluster_cli.engine.grid.clusters import merge_clusters
from tricluster_cli.engine.grid.move_costs import MoveCosts
from tricluster_cli.engine.grid.moves import sweep


def moved(labels, axis, vertex, cluster):
    label = labels[axis].copy()
    label[vertex] = cluster
    return replaced(labels, axis, label)


@pytest.mark.parametrize("seed", range(16))
def test_every_predicted_move_cost_equals_the_recomputed_difference(seed):
    rng = np.random.default_rng(seed)
    log = Log.random(rng, vertices=[6, 16][seed % 2], cyclic=seed % 3 == 0, catch_all=seed % 4 == 3)
    labels, axis = log.random_labels(rng), seed // 8
    if log.catch_all:
        labels[axis] = dense(np.minimum(np.arange(log.sizes[axis]), 3))
    costs, before = MoveCosts(log.model(labels), axis), log.criterion(labels)
    mass = np.bincount(labels[axis][log.columns[axis]], log.count)
    for vertex, own in enumerate(labels[axis]):
        true = [log.criterion(moved(labels, axis, vertex, cluster)) - before for cluster in range(len(mass))]
        assert costs.of(vertex) == pytest.approx(true, abs=1e-9)
        if len(mass) > 1:
            assert costs.averages()[vertex] == pytest.approx(np.dot(true, mass) / (mass.sum() - mass[own]), abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_sweeps_descend_to_where_no_move_helps(seed):
    rng = np.random.default_rng(seed)
    log = Log.random(rng, edges=400, vertices=40, times=5 if seed % 2 else 50)
    labels, axis = log.random_labels(rng), seed % 2
    model, criterion = log.model(labels), log.criterion(labels)
    while sweep(model, axis, seed):
        before, criterion = criterion, log.criterion(log.labels_of(model))
        assert model.criterion() == pytest.approx(criterion, abs=1e-9)
        assert criterion < before
        model.forget_margins()
    costs, label = MoveCosts(model, axis), model.partition(axis)
    assert all(costs.of(vertex).min() > -0.05 for vertex in np.flatnonzero(np.bincount(label)[label] > 1))


@pytest.mark.parametrize("seed", range(12))
def test_one_axis_merges_its_cheapest_pair(seed):
    rng = np.random.default_rng(seed)
    log = Log.random(rng, edges=200, vertices=10)
    labels = replaced(log.random_labels(rng), 0, dense(np.arange(log.sizes[0]) % 6))
    model = log.model(labels)
    merge_clusters(model, 0, 5, 5)
    options = [replaced(labels, 0, np.where(labels[0] == a, b, labels[0])) for a, b in combinations(range(6), 2)]
    assert model.criterion() == pytest.approx(min(map(log.criterion, options)), abs=0.05)


@pytest.mark.parametrize("clusters", [2, 5, 16, 17, 70])
def test_every_vector_path_makes_the_same_moves(clusters):
    log = Log.random(np.random.default_rng(clusters), edges=6000, vertices=200)
    labels = [
        *(np.random.default_rng(axis).permutation(n) % clusters for axis, n in enumerate(log.sizes[:2])),
        np.arange(log.sizes[2]) // 4,
    ]
    outcomes = set()
    try:
        for path in vectors.available():
            vectors.use(path)
            model = log.model(labels)
            assert sum(sweep(model, step % 2, step, temperature=1 - step / 6) for step in range(7)) > 100
            merge_clusters(model, 0, clusters // 2 + 1, 2)
            outcomes.add((model.partition(0).tobytes(), model.partition(1).tobytes(), model.work))
    finally:
        vectors.use(vectors.available()[0])
    assert len(outcomes) == 1
