"""The outcome of a search: what `search` hands to `results`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tricluster_cli.model.grid import Grid, Labels, Merges, Shape

Stopped = Literal["converged", "time-limit", "interrupted"]


class TraceStep(NamedTuple):
    seconds: float
    stage: str
    criterion: float
    best_criterion: float
    shape: Shape


@dataclass(frozen=True)
class Solution:
    """Clusters are numbered arbitrarily; vertices are in the order of the log's ids."""

    grid: Grid
    intervals: Labels  # of each distinct time: 0, 1, ... in order; a last interval that wraps also opens the array
    merges: Merges  # `grid.merges()`, which the search has already had to compute
    typicality: tuple[NDArray[np.float64], NDArray[np.float64]]
    trace: tuple[TraceStep, ...]
    stopped: Stopped
