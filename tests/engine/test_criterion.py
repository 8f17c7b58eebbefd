import mpmath
import numpy as np
import pytest

from tests.naive import Log
from tricluster_cli.model.grid import Grid


def test_the_papers_worked_example():
    counts = np.array([[[5, 2, 0], [1, 2, 0]], [[2, 2, 1], [0, 5, 0]], [[4, 5, 1], [0, 5, 15]]])
    grid = Grid(
        np.argwhere(counts).astype(np.int32),
        counts[counts > 0],
        (np.array([0, 0, 0, 1, 1, 2]), np.array([0, 0, 0, 0, 0, 1, 1, 1])),
        (np.array([3, 6, 1, 2, 8, 30]), np.array([3, 6, 2, 6, 5, 13, 8, 7])),
    )
    assert grid.criterion() == pytest.approx(334.6072044873576, abs=1e-11)
    assert grid.null_criterion() == pytest.approx(331.2318056727887, abs=1e-11)


@pytest.mark.parametrize("seed", range(24))
def test_the_criterion_equals_the_exact_one(seed):
    rng = np.random.default_rng(seed)
    log = Log.random(rng, edges=300, vertices=[3, 9, 60][seed % 3], cyclic=seed % 2, catch_all=seed % 4 > 1)
    labels = log.random_labels(rng)
    labels[0] = np.unique(labels[0] * (rng.random(len(labels[0])) < 0.3), return_inverse=True)[1]
    assert log.grid(labels).criterion() == pytest.approx(log.criterion(labels), abs=1e-9)
    assert log.model(labels).criterion() == pytest.approx(log.criterion(labels), abs=1e-9)


def precise_criterion(grid):
    def log_factorial(n):
        return mpmath.loggamma(int(n) + 1)

    m, triclusters = int(grid.counts.sum()), int(np.prod(grid.shape))
    cost = mpmath.log(m) + log_factorial(m + triclusters - 1) - log_factorial(triclusters - 1)
    cost -= sum(map(log_factorial, grid.counts))
    for axis, parts in enumerate(grid.shape):
        for part in range(parts):
            size = (grid.clusters[axis] == part).sum() if axis < 2 else 1
            cost += log_factorial(grid.counts[grid.cells[:, axis] == part].sum() + size - 1) - log_factorial(size - 1)
        if axis < 2:
            n = len(grid.degrees[axis])
            cost += mpmath.log(n * sum(mpmath.stirling2(n, k) for k in range(1, parts + 1)))
            cost -= sum(map(log_factorial, grid.degrees[axis]))
    return cost


@pytest.mark.parametrize("seed", range(4))
def test_weights_that_total_a_trillion(seed):
    rng = np.random.default_rng(seed)
    log = Log.random(rng, edges=200)
    log.count[::2] *= 10**12 // log.count[::2].sum()
    labels = log.random_labels(rng)
    grid = log.grid(labels)
    with mpmath.workdps(50):
        exact = float(precise_criterion(grid))
    assert grid.criterion() == pytest.approx(exact, rel=2e-15)
    assert log.model(labels).criterion() == pytest.approx(exact, rel=2e-15)
