"""A model's merges as the table that stores them, and back."""

from __future__ import annotations

import numpy as np
import polars as pl

from tricluster_cli.model import Model
from tricluster_cli.model.arrays import AXES, Reals
from tricluster_cli.model.merges import CONTEXT, Merges, merges_of_parts
from tricluster_cli.results import schema

STEP_AXES = (*AXES, "context")


def informativity(criterion: Reals, null: float, best: float) -> Reals:
    """The share of the best model's gain that is kept. Where there was none to lose, all of it is."""
    return (null - criterion) / (null - best) if null > best else np.ones_like(criterion)


def hierarchy_table(
    merges: Merges, model: Model, criterion: float, null: float, best: float, version: int
) -> pl.DataFrame:
    steps = np.arange(len(merges.axis))
    after = merges.criterion.copy()
    after[-1:] = null  # free of the rounding that the merges gathered, so that informativity ends on 0
    done = np.cumsum(merges.axis[:, None] == np.arange(len(STEP_AXES)), axis=0)
    merged = np.array([*model.shape, 0])[merges.axis] + done[steps, merges.axis] - 1
    columns = {
        "step": steps + 1,
        "axis": pl.Series(STEP_AXES).gather(merges.axis),
        "left": schema.or_null(merges.left),
        "right": schema.or_null(merges.right),
        "merged": schema.or_null(np.where(merges.axis == CONTEXT, -1, merged)),
        "dissimilarity": np.diff(after, prepend=criterion),
        "criterion": after,
        "informativity": informativity(after, null, best),
        **{column: model.shape[axis] - done[:, axis] for axis, column in enumerate(schema.SHAPE_COLUMNS)},
        "change": schema.or_null(merges.change),
        "changes": model.changes.size - np.cumsum(merges.change >= 0),
        "right_groups": pl.Series([changes.tolist() for changes in merges.right_groups], dtype=pl.List(pl.Int32)),
    }
    return schema.table("hierarchy", columns, version)


def stored_merges(hierarchy: pl.DataFrame) -> Merges:
    axis = np.array([STEP_AXES.index(name) for name in hierarchy["axis"]], np.int32)
    left, right = (hierarchy[column].fill_null(-1).to_numpy() for column in ("left", "right"))
    merges = merges_of_parts(axis, left, right, hierarchy["criterion"].to_numpy())
    if "change" not in hierarchy:
        return merges
    right_groups = [changes.to_numpy() for changes in hierarchy["right_groups"]]
    return merges._replace(change=hierarchy["change"].fill_null(-1).to_numpy(), right_groups=right_groups)
