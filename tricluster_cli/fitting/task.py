"""A log and the options as the plain arrays that a search takes."""

from __future__ import annotations

import numpy as np

from tricluster_cli.edge_log import EdgeLog, Log
from tricluster_cli.engine.criterion import axis_cost
from tricluster_cli.fitting.options import FitOptions
from tricluster_cli.model.arrays import tied_caps, totals
from tricluster_cli.search.problem import Goal, Task
from tricluster_cli.search.space import Axes


def task_of(log: EdgeLog, options: FitOptions, undirected: bool = False) -> Task:
    points, axes = log.time, None
    if log.axes:
        columns = log.time, *(axis.codes for axis in log.axes)
        opens = np.zeros(len(log.count), bool)
        opens[0] = True
        for column in columns:
            opens[1:] |= column[1:] != column[:-1]
        points = np.cumsum(opens, dtype=np.int32) - 1
        categorical = False, *(axis.unit is None for axis in log.axes)
        cost = sum(axis_cost(totals(axis.codes, log.count), axis.unit is None) for axis in log.axes)
        axes = Axes(tuple(column[opens] for column in columns), categorical, cost)
    return Task((log.source, log.destination, points), log.count, goal_of(log, options, undirected, axes))


def goal_of(log: Log, options: FitOptions, undirected: bool, axes: Axes | None = None) -> Goal:
    return Goal(
        cyclic=log.cycle is not None,
        caps=tied_caps(options.caps) if undirected else options.caps,
        catch_all=options.catch_all,
        axes=axes or (Axes.of_time(len(log.times)) if options.adaptive else None),
        max_changes=options.max_changes,
        one_partition=undirected,
    )
