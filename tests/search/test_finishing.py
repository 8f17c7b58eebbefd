import numpy as np
import pytest

from tricluster_cli.search.finishing import finish
from tricluster_cli.search.problem import Goal, Task


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_better_level_keeps_the_hierarchy_that_it_would_have_got_by_itself(seed, cyclic):
    rng = np.random.default_rng(seed)
    time, source, destination = np.indices((24, 12, 12), np.int32).reshape(3, -1)
    period = (time + 4 * cyclic) % 24 // 8
    counts = 1 + rng.poisson(rng.gamma(2, 10, (3, 4, 3))[source % 3, destination % 4, period])
    problem = Task((source, destination, time), counts, Goal(cyclic=cyclic)).problem()
    alone = np.arange(12, dtype=np.int32)
    too_fine = problem.candidate(problem.model((alone, alone, np.arange(0, 24, 2, dtype=np.int32))))

    grid, intervals, merges, typicality = finish(problem, too_fine, map)
    assert grid.shape == (3, 4, 3)
    assert len(set(zip(intervals[time], period, strict=True))) == 3
    afresh = grid.merges()
    assert merges.criterion == pytest.approx(afresh.criterion, abs=1e-6)
    assert merges.axis.tolist() == afresh.axis.tolist()
    assert np.array_equal(np.sort([merges.left, merges.right], 0), np.sort([afresh.left, afresh.right], 0))
    starts = np.flatnonzero(intervals != np.roll(intervals, 1)).astype(np.int32)
    direct = finish(problem, problem.candidate(problem.model((*grid.clusters, starts))), map)
    assert np.array_equal(typicality, direct.typicality)
