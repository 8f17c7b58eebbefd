from itertools import combinations

import numpy as np
import pytest

from tests.naive import Log, replaced
from tricluster_cli.engine.control import Stop


def allowed_merges(log, labels, axis):
    if axis < 2:
        return list(combinations(np.unique(labels[axis]).tolist(), 2))
    times = labels[2].tolist()
    return [(a, b) for a, b in zip(times, times[1:] + times[: int(log.cyclic)], strict=False) if a != b]


def merged(labels, axis, left, right, name):
    return replaced(labels, axis, np.where(np.isin(labels[axis], (left, right)), name, labels[axis]))


@pytest.mark.parametrize("seed", range(48))
def test_each_merge_is_the_cheapest_that_a_naive_algorithm_finds(seed):
    rng = np.random.default_rng(seed)
    log = Log.random(rng, vertices=rng.integers(2, 12), cyclic=seed % 2, catch_all=seed % 4 == 3)
    labels = log.random_labels(rng) if seed % 3 else [np.arange(n, dtype=np.int32) for n in log.sizes]
    caps = (1, 1, 1) if seed % 5 else (2, None, 3)
    grid = log.grid(labels)
    names = list(grid.shape)

    def open_axes():
        return [axis for axis, cap in enumerate(caps) if cap and len(np.unique(labels[axis])) > cap]

    for axis, left, right, criterion in zip(*grid.merges(caps)[:4], strict=True):
        cheapest = min(
            log.criterion(merged(labels, each, *pair, -1))
            for each in open_axes()
            for pair in allowed_merges(log, labels, each)
        )
        assert axis in open_axes()
        assert ((left, right) if axis == 2 else tuple(sorted((left, right)))) in allowed_merges(log, labels, axis)
        labels = merged(labels, axis, left, right, names[axis])
        names[axis] += 1
        assert criterion == pytest.approx(log.criterion(labels), abs=1e-9)
        assert criterion == pytest.approx(cheapest, abs=1e-9)
    assert not open_axes()


def test_a_stopped_merger_returns_at_once():
    log, stop = Log.random(np.random.default_rng(0)), Stop()
    stop.set()
    assert len(log.grid([np.arange(n, dtype=np.int32) for n in log.sizes]).merges(stop=stop).axis) == 0
