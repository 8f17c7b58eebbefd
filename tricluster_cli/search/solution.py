"""The outcome of a search: what `search` hands to `results`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tricluster_cli.model import Model
from tricluster_cli.model.arrays import Labels, Shape
from tricluster_cli.model.merges import Merges
from tricluster_cli.model.shifts import Shift

Stopped = Literal["converged", "time-limit", "interrupted"]


class TraceStep(NamedTuple):
    seconds: float
    stage: str
    criterion: float
    best_criterion: float
    shape: Shape


class MissedChange(NamedTuple):
    interval: int
    # As positions among the log's times: the first of all, the first on side 1, and the last.
    start: int
    time: int
    end: int
    gain: float
    edges: int
    first_edges: int
    shifts: list[Shift]


class Probe(NamedTuple):
    """A quick look inside a grid's intervals for a change that would pay."""

    intervals: int  # that were looked at
    change: MissedChange | None  # the strongest found


@dataclass(frozen=True)
class Solution:
    """Clusters are numbered arbitrarily; vertices are in the order of the log's ids."""

    model: Model
    intervals: Labels  # of each distinct time: 0, 1, ... in order; a last interval that wraps also opens the array
    merges: Merges  # `model.merges()`, which the search has already had to compute
    typicality: tuple[NDArray[np.float64], NDArray[np.float64]]
    trace: tuple[TraceStep, ...]
    stopped: Stopped
    probe: Probe | None = None
    rivals: Sequence[tuple[Labels, Labels]] = ()  # the clusters of the other repeats that ran to their end
