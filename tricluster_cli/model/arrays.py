"""The integer arrays that models are made of."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

AXES = ("source", "destination", "time")
Labels = NDArray[np.int32]
Counts = NDArray[np.int64]
Reals = NDArray[np.float64]
Flags = NDArray[np.bool_]
Shape = tuple[int, int, int]
Caps = tuple[int | None, int | None, int | None]


def totals(labels: NDArray[Any], counts: Counts) -> Counts:
    """Sums by label in integers; `bincount` would go through floats."""
    sums = np.zeros(int(labels.max()) + 1, np.int64)
    np.add.at(sums, labels, counts)
    return sums


def dense(labels: NDArray[Any]) -> Labels:
    """Numbered from 0 with no gap, in the same order."""
    return np.unique(labels, return_inverse=True)[1].astype(np.int32)


def run_starts(sorted_keys: NDArray[Any]) -> NDArray[np.intp]:
    return np.flatnonzero(np.diff(sorted_keys, prepend=-1))


def pooled(parts: tuple[Labels, Labels, Labels], counts: Counts) -> tuple[Labels, Counts]:
    """The distinct rows of three columns in order, each with its total."""
    key = np.ravel_multi_index(parts, [int(part.max()) + 1 for part in parts])
    order = np.argsort(key)
    firsts = run_starts(key[order])
    return np.column_stack([part[order[firsts]] for part in parts]), np.add.reduceat(counts[order], firsts)


def tied_caps(caps: Caps) -> Caps:
    """One partition of both sides obeys the lower of their caps."""
    clusters = min(filter(None, caps[:2]), default=None)
    return clusters, clusters, caps[2]
