"""Each cost that a kernel of the tree predicts, beside the one that is recomputed from the edges."""

from itertools import combinations, product

import numpy as np
import pytest

from tests.naive import dense
from tests.naive_tree import change_cost, varied_log
from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.grid.move_costs import MoveCosts
from tricluster_cli.engine.tree.regrouping import Depth
from tricluster_cli.engine.tree.vertices import TreeCoupling
from tricluster_cli.search.problem import TIME
from tricluster_cli.search.tree.growing import ALL_STARTS, Bud
from tricluster_cli.search.tree.nodes import Branch, folded
from tricluster_cli.search.tree.reshaping import rotate

SEEDS = range(8)


def close(value):
    return pytest.approx(value, abs=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_criterion_of_a_random_tree(seed):
    rng, log = varied_log(seed)
    walker = log.random_walker(rng)
    assert walker.changes.size >= 2
    assert walker.blocks.costs().tolist() == close(log.change_costs(walker.clusters, walker.changes))
    assert walker.criterion() == close(log.criterion_of(walker))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("axis", [0, 1])
def test_every_move_of_a_vertex_also_one_that_empties_its_cluster(seed, axis):
    rng, log = varied_log(seed)
    walker = log.random_walker(rng)
    before, clusters = log.criterion_of(walker), list(walker.clusters)
    costs = MoveCosts(walker.model, axis, TreeCoupling(walker.model, axis, walker.blocks, walker.leaves.of_point))
    for vertex, target in product(range(len(clusters[axis])), range(walker.shape[axis])):
        label = walker.clusters[axis]
        label[vertex] = target
        clusters[axis], changes = dense(label), walker.changes.with_clusters(axis, np.unique(label))
        assert costs.of(vertex)[target] == close(log.criterion(clusters, changes) - before)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_blocks_follow_sweeps_and_slides_which_only_descend(seed):
    rng, log = varied_log(seed)
    walker = log.random_walker(rng)
    first = criterion = log.criterion_of(walker)
    for step in range(9):
        moved = walker.slide() if step % 3 == TIME else walker.move(step % 3)
        before, criterion = criterion, log.criterion_of(walker)
        assert walker.criterion() == close(criterion)
        assert criterion < before if moved else criterion == close(before)
    assert criterion < first


@pytest.mark.parametrize("seed", SEEDS)
def test_after_sliding_no_threshold_gains_by_a_step(seed):
    rng, log = varied_log(seed)
    walker = log.random_walker(rng)
    while walker.slide():
        pass
    changes, criterion, tried = walker.changes, log.criterion_of(walker), 0
    for change, step in product(range(changes.size), (-1, 1)):
        threshold = changes.threshold.copy()
        threshold[change] += step
        neighbour = changes._replace(threshold=threshold)
        if threshold[change] > 0 and np.diff(walker.problem.space.leaves(neighbour).start).all():
            tried += 1
            assert log.criterion(walker.clusters, neighbour) > criterion - 1e-5
    assert tried


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("depth", Depth)
def test_regrouping(seed, depth):
    rng, log = varied_log(seed)
    walker = log.random_walker(rng)
    before, changes = log.change_costs(walker.clusters, walker.changes), walker.changes
    found = walker.regrouped(
        list(zip(changes.skeleton().spans(), zip(*changes.groups, strict=True), strict=True)), depth
    )
    groups = tuple(np.array([one[axis] for _, one in found]) for axis in (0, 1))
    after = log.change_costs(walker.clusters, changes._replace(groups=groups))
    assert [cost for cost, _ in found] == close(after - changes.naming)
    assert (np.array(after) < np.array(before) + 1e-8).all()
    assert sum(after) < sum(before)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("start", ALL_STARTS[1:])
def test_the_change_that_each_start_finds(seed, start):
    rng, log = varied_log(seed)
    walker = log.random_walker(rng)
    for axis in 0, 1:
        walker.assign(axis, np.arange(walker.problem.sizes[axis], dtype=np.int32))
    grower, points = walker.grower(), np.arange(walker.problem.space.points.count, dtype=np.int32)
    grower.starts, grower.opening = [start] * 8, 0
    for axis in range(len(log.values)):
        node, sides, opening = grower.divide([Bud(Branch(), points, (), (axis,))], reopen=log.cyclic)[0]
        changes = folded(Branch(node), opening, walker.changes.clusters)
        assert [node.cost] == close(log.change_costs(walker.clusters, changes))
        assert np.sort(sides[1]).tolist() == np.flatnonzero(walker.problem.space.leaves(changes).of_point).tolist()
        assert 2 * len(node.named) <= log.values[axis].max() + 1


@pytest.mark.parametrize("seed", SEEDS)
def test_rotations_descend(seed):
    rng, log = varied_log(seed)
    walker = log.random_walker(rng)
    for axis in 0, 1:
        walker.assign(axis, np.arange(walker.problem.sizes[axis], dtype=np.int32))
    walker.regroup(Depth.AFRESH)
    for _ in range(4):
        before = log.criterion_of(walker)
        rotate(walker)
        assert walker.criterion() == close(log.criterion_of(walker))
        assert walker.criterion() < before + 1e-8


@pytest.mark.parametrize("seed", SEEDS)
def test_a_round_of_merges_and_removals(seed):
    rng, log = varied_log(seed)
    walker = log.random_walker(rng)
    changes, before = walker.changes, log.criterion_of(walker)
    steps = walker.counts().round((2, 2, 3), np.ones(changes.size), Stop()).steps
    assert len(steps.axis) > 1
    for taken, change in enumerate(steps.criterion, 1):
        so_far = steps.between(0, taken)
        numbers = [dense(so_far.roots(axis, walker.shape[axis])) for axis in (0, 1)]
        clusters = [number[label] for number, label in zip(numbers, walker.clusters, strict=True)]
        assert before + change == close(log.criterion(clusters, changes.merged(so_far, numbers)[0]))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_single_merge_is_the_cheapest_of_all_pairs_and_choices_of_groups(seed):
    rng, log = varied_log(seed)
    walker = log.random_walker(rng)
    (sources, destinations), changes, options = walker.clusters, walker.changes, []
    for left, right in combinations(range(walker.shape[0]), 2):
        clusters = dense(np.where(sources == right, left, sources)), destinations
        origins = (np.delete(np.arange(walker.shape[0]), right) for _ in range(2))
        either = [
            changes.with_clusters(0, np.where(each == left, kept, each))
            for each, kept in zip(origins, (left, right), strict=True)
        ]
        costs = np.minimum(*(log.change_costs(clusters, each) for each in either))
        options.append(log.timeless_criterion(clusters) + costs.sum())
    steps = walker.counts().round((1, 0, 0), np.empty(0), Stop()).steps
    assert log.criterion_of(walker) + steps.criterion[0] == pytest.approx(min(options), abs=1e-3)


def test_one_block_costs_what_the_formula_says():
    one, edges = np.zeros(1, np.int32), np.zeros(2, np.int32)
    cost = change_cost(edges, edges, np.array([False, True]), np.array([3, 4]), (one, one))
    assert cost == close(np.log(4 * 8))
