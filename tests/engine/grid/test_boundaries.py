from itertools import combinations

import numpy as np
import pytest

from tests.naive import Log, replaced
from tricluster_cli.engine.grid.boundaries import slide
from tricluster_cli.engine.grid.cuts import best_cuts
from tricluster_cli.engine.grid.intervals import merge_intervals


def with_starts(log, labels, starts):
    return log.criterion(replaced(labels, 2, log.intervals(np.array(sorted(starts)))))


@pytest.fixture(params=range(24))
def case(request):
    rng = np.random.default_rng(request.param)
    log = Log.random(rng, edges=150, vertices=4, times=[9, 30][request.param % 3 > 0], cyclic=request.param % 2)
    labels = log.random_labels(rng)
    starts = rng.choice(log.sizes[2], size=rng.integers(2, 8), replace=False)
    labels[2] = log.intervals(np.union1d(starts, starts if log.cyclic else [0]))
    return log, labels, log.model(labels)


def test_a_cut_is_the_best_one_and_costs_what_was_predicted(case):
    log, labels, model = case
    starts, before = model.partition(2).tolist(), log.criterion(labels)
    for interval, (position, cost) in enumerate(zip(*best_cuts(model, 2, np.arange(len(starts))), strict=True)):
        inside = set(np.flatnonzero(labels[2] == interval).tolist()) - set(starts)
        true = {time: with_starts(log, labels, [*starts, time]) - before for time in inside}
        assert cost == pytest.approx(min(true.values(), default=np.inf), abs=1e-9)
        assert cost == pytest.approx(true[position], abs=1e-9) if inside else position == -1


@pytest.mark.parametrize("temperature", [0, 3])
def test_a_slide_costs_what_was_predicted(case, temperature):
    log, labels, model = case
    change = slide(model, 2, 1, temperature)
    after = log.criterion(log.labels_of(model))
    assert after - log.criterion(labels) == pytest.approx(change, abs=1e-9)
    assert log.cells(log.labels_of(model)) == {tuple(at): n for at, n in zip(*model.triclusters(), strict=True)}


def test_slides_end_with_each_boundary_at_its_best_place(case):
    log, labels, model = case
    while slide(model, 2):
        pass
    starts, intervals = model.partition(2).tolist(), log.labels_of(model)[2]
    for i in range(0 if log.cyclic else 1, len(starts)):
        for time in set(np.flatnonzero(np.isin(intervals, (i, (i - 1) % len(starts)))).tolist()) - set(starts):
            assert with_starts(log, labels, [*starts[:i], time, *starts[i + 1 :]]) > model.criterion() - 1e-8


def test_the_best_subset_of_boundaries_is_kept(case):
    log, labels, model = case
    starts = model.partition(2).tolist()
    merge_intervals(model, 2, len(starts), len(starts))
    subsets = [subset for size in range(len(starts)) for subset in combinations(starts, size + 1)]
    criteria = {subset: with_starts(log, labels, subset) for subset in subsets}
    anchors = starts if log.cyclic else starts[:1]  # one boundary always stays
    best = [min(value for subset, value in criteria.items() if anchor in subset) for anchor in anchors]
    assert model.criterion() == pytest.approx(log.criterion(log.labels_of(model)), abs=1e-9)
    assert np.abs(np.array(best) - model.criterion()).min() < 1e-9


def test_a_cap_on_intervals_takes_the_cheapest_merges(case):
    log, labels, model = case
    most = max(1, model.shape[2] - 3)
    expected = log.grid(labels).merges((None, None, most)).criterion[-1]
    merge_intervals(model, 2, most, 1)
    assert model.shape[2] == most
    assert model.criterion() == pytest.approx(expected, abs=1e-9)
