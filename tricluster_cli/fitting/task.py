"""A log and the options as the plain arrays that a search takes."""

from __future__ import annotations

import numpy as np

from tricluster_cli.edge_log import EdgeLog
from tricluster_cli.engine.criterion import axis_cost
from tricluster_cli.fitting.options import FitOptions
from tricluster_cli.model.arrays import tied_caps, totals
from tricluster_cli.search.problem import Task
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
    elif options.adaptive:
        axes = Axes((np.arange(len(log.times), dtype=np.int32),), (False,))
    edges = log.source, log.destination, points
    caps = tied_caps(options.caps) if undirected else options.caps
    return Task(edges, log.count, log.cycle is not None, caps, options.catch_all, axes, options.max_changes, undirected)
