"""Sequences of merges as trees: their leaf order, their cuts, and the table that stores them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.model.grid import AXES, Labels, Merges, Shape
from tricluster_cli.results import schema


def leaf_numbers(merges: Merges, axis: int, parts: int) -> Labels:
    """Each part's place among the leaves of its axis's tree, from left to right."""
    children = _children(merges, axis)
    leaves, pending = [], [parts + len(children) - 1]
    while pending:
        node = pending.pop()
        if node < parts:
            leaves.append(node)
        else:
            pending += reversed(children[node - parts])
    return np.argsort(leaves).astype(np.int32)


def renumbered(merges: Merges, numbers: Sequence[Labels], shape: Shape) -> Merges:
    """The same merges, from a grid of `shape`.

    `numbers[axis]` gives the new number of every node that exists before the first of these merges.
    """
    left, right = merges.left.copy(), merges.right.copy()
    for axis, existing in enumerate(numbers):
        rows = merges.axis == axis
        new_number = np.concatenate([existing, shape[axis] + np.arange(rows.sum())])
        left[rows], right[rows] = new_number[left[rows]], new_number[right[rows]]
    return Merges(merges.axis, left, right, merges.criterion)


def informativity(criterion: NDArray[np.float64], null: float, best: float) -> NDArray[np.float64]:
    """The share of the best model's gain that is kept. Where there was none to lose, all of it is."""
    return (null - criterion) / (null - best) if null > best else np.ones_like(criterion)


def hierarchy_table(merges: Merges, shape: Shape, criterion: float, null: float, best: float) -> pl.DataFrame:
    steps = np.arange(len(merges.axis))
    after = merges.criterion.copy()
    after[-1:] = null  # free of the rounding that the merges gathered, so that informativity ends on 0
    done = np.cumsum(merges.axis[:, None] == np.arange(len(AXES)), axis=0)
    return schema.table(
        "hierarchy",
        {
            "step": steps + 1,
            "axis": pl.Series(AXES).gather(merges.axis),
            "left": merges.left,
            "right": merges.right,
            "merged": np.array(shape)[merges.axis] + done[steps, merges.axis] - 1,
            "dissimilarity": np.diff(after, prepend=criterion),
            "criterion": after,
            "informativity": informativity(after, null, best),
            **{column: shape[axis] - done[:, axis] for axis, column in enumerate(schema.SHAPE_COLUMNS)},
        },
    )


def stored_merges(hierarchy: pl.DataFrame) -> Merges:
    axis = np.array([AXES.index(name) for name in hierarchy["axis"]], np.int32)
    return Merges(axis, *(hierarchy[column].to_numpy() for column in ("left", "right", "criterion")))


def _children(merges: Merges, axis: int) -> list[tuple[int, int]]:
    rows = merges.axis == axis
    return list(zip(merges.left[rows].tolist(), merges.right[rows].tolist(), strict=True))
