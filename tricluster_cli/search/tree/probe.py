"""After a plain fit: a quick look inside its intervals for a change that the grid could not afford."""

from __future__ import annotations

import math

import numpy as np

from tricluster_cli.engine.control import Stop
from tricluster_cli.engine.tree.cells import by_leaf, count_cells
from tricluster_cli.model.arrays import Labels, totals
from tricluster_cli.model.grid import Grid
from tricluster_cli.model.shifts import strongest_shifts
from tricluster_cli.search.finishing import Finished
from tricluster_cli.search.problem import TIME, Mapper, Problem
from tricluster_cli.search.solution import MissedChange, Probe
from tricluster_cli.search.tree.growing import Bud, Found, Grower
from tricluster_cli.search.tree.nodes import Branch

SHARE = 0.03  # of the search's work
BATCH = 4  # intervals between two looks at the work


def probe(problem: Problem, finished: Finished, search_work: float, mapper: Mapper) -> Probe:
    """Takes the busiest intervals first. A change must also pay for naming its interval."""
    grid, intervals = finished.model.grid, finished.intervals
    if grid.shape[:TIME] == (1, 1):
        return Probe(0, None)
    boundaries = np.flatnonzero(intervals != np.roll(intervals, 1)) if intervals.any() else np.zeros(1)
    closeup = problem.model(grid.clusters).closeup(boundaries.astype(np.int32), np.random.default_rng(0))
    if closeup is None:
        return _probe(problem, grid, grid.clusters, intervals, search_work, mapper)
    sources, destinations = (np.arange(size, dtype=np.int32) for size in grid.shape[:TIME])
    found = _probe(closeup.problem, grid, (sources, destinations), intervals[closeup.times], search_work, mapper)
    if found.change is None:
        return found
    first = [*closeup.times.tolist(), len(intervals)]
    start, time, end = first[found.change.start], first[found.change.time], first[found.change.end + 1] - 1
    return found._replace(change=found.change._replace(start=start, time=time, end=end))


def _probe(
    problem: Problem, grid: Grid, clusters: tuple[Labels, Labels], intervals: Labels, search_work: float, mapper: Mapper
) -> Probe:
    count = grid.shape[TIME]
    times, start = by_leaf(intervals, count)
    grower = Grower(problem, clusters, int(times[0]), np.random.default_rng(0), Stop(), mapper)
    busiest = np.argsort(-totals(grid.cells[:, TIME], grid.counts), kind="stable").tolist()
    found: dict[int, Found | None] = {}
    while len(found) < count and grower.work <= SHARE * search_work:
        batch = busiest[len(found) : len(found) + BATCH]
        buds = [Bud(Branch(), times[start[interval] : start[interval + 1]], owing=True) for interval in batch]
        found |= zip(batch, grower.divide(buds, reopen=problem.goal.cyclic and count == 1), strict=True)
    paying = [(one.node.cost, at, one) for at, one in found.items() if one and one.node.cost < -math.log(count)]
    return Probe(len(found), _described(problem, clusters, *min(paying)[1:]) if paying else None)


def _described(problem: Problem, clusters: tuple[Labels, Labels], interval: int, found: Found) -> MissedChange:
    node, (first, second), _ = found
    start = np.cumsum([0, len(first), len(second)])
    cells, counts = count_cells(problem.edges, clusters, np.concatenate([first, second]), start).arrays()
    times, later = (int(first[0]), int(second[0]), int(second[-1])), cells[:, 2] == 1
    shifts = strongest_shifts(cells[:, :2], later, counts, node.groups, problem.goal.one_partition)
    return MissedChange(interval, *times, -node.cost, int(counts.sum()), int(counts[~later].sum()), shifts)
