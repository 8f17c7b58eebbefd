"""The five tables that only a tree has, from the model and back to it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.model import Grid, Tree
from tricluster_cli.model.arrays import AXES, Labels, totals
from tricluster_cli.model.changes import ON_TIME, ROOT, Changes, points_of
from tricluster_cli.model.merges import NOTHING
from tricluster_cli.model.tree import Axis, Tally
from tricluster_cli.results import schema
from tricluster_cli.results.rules import Rules

Summary = dict[str, Any]
Scales = Sequence[pl.Series]  # for each further axis, the sorted values that its codes stand for


def tree_tables(tree: Tree, intervals: pl.DataFrame, scales: Scales, summary: Summary) -> tuple[schema.Tables, Summary]:
    """Also the keys of the summary that follow from the changes."""
    changes, gains = tree.changes, tree.gains()
    axes = [
        axis | {"changes": int((changes.axis == number).sum()), "gain": float(gains[changes.axis == number].sum())}
        for number, axis in enumerate(summary["axes"])
    ]
    context_edges = totals(tree.axes[ON_TIME].tally.context, tree.axes[ON_TIME].tally.edges)
    slots = changes.skeleton().leaf_slots()[np.argsort(tree.contexts)]
    rules = Rules(changes, intervals, scales, summary)
    contexts = {"context": np.arange(len(slots)), **_parents(slots), "edges": context_edges}
    tables = {
        "changes": _changes(tree, intervals, scales, summary),
        "change_groups": _groups(changes),
        "contexts": schema.table("contexts", contexts | {"rule": [rules.of_slot(slot) for slot in slots.tolist()]}),
        "cells": _cells(tree),
        "context_values": _context_values(tree, scales, summary),
    }
    return tables, {"axes": axes, "opening_rank": intervals["first_rank"][changes.opening]}


def _parents(slots: Labels) -> dict[str, pl.Series]:
    return {"parent": schema.or_null(slots >> 1), "side": schema.or_null(np.where(slots == ROOT, -1, slots & 1))}


def _changes(tree: Tree, intervals: pl.DataFrame, scales: Scales, summary: Summary) -> pl.DataFrame:
    changes, time = tree.changes, tree.axes[ON_TIME].tally
    before = np.concatenate([[0], np.cumsum(totals(time.context, time.edges)[tree.contexts])])
    first, middle, end = before[changes.skeleton().spans().reshape(-1, 3).T]
    rules = list(zip(changes.axis.tolist(), changes.threshold.tolist(), changes.named, strict=True))
    is_measure = [number != ON_TIME and not axis.categorical for number, axis in enumerate(tree.axes)]
    values = [scales[axis - 1].gather(named).to_list() if len(named) else None for axis, _, named in rules]
    columns = {
        "change": np.arange(changes.size),
        **_parents(changes.slot),
        "axis": [summary["axes"][axis]["name"] for axis, _, _ in rules],
        "edges": end - first,
        "first_edges": middle - first,
        "time": intervals["start"].gather(schema.or_null(np.where(changes.axis == ON_TIME, changes.threshold, -1))),
        "threshold": [scales[axis - 1][code] if is_measure[axis] else None for axis, code, _ in rules],
        "values": pl.Series(values, dtype=pl.List(pl.String)),
        "gain": tree.gains(),
        **{f"{AXES[axis]}_groups": groups.max(axis=1) + 1 for axis, groups in enumerate(changes.groups)},
    }
    return schema.table("changes", columns)


def _groups(changes: Changes) -> pl.DataFrame:
    groups, sources = np.hstack(changes.groups), changes.groups[0].shape[1]
    change, column = np.indices(groups.shape).reshape(2, -1)
    axis = pl.Series(AXES).gather((column >= sources).astype(np.int32))
    cluster = column - sources * (column >= sources)
    return schema.table("change_groups", {"change": change, "axis": axis, "cluster": cluster, "group": groups.ravel()})


def _cells(tree: Tree) -> pl.DataFrame:
    cells, edges = tree.context_cells
    source, destination, context = np.ascontiguousarray(cells.T)
    pair_edges = tree.timeless.fitted(source, destination, np.zeros_like(context))
    columns = {
        **dict(zip(schema.CELL_COLUMNS, (source, destination, context), strict=True)),
        "edges": edges,
        "expected": pair_edges * (totals(context, edges) / edges.sum())[context],
        "fitted": tree.fitted(source, destination, context),
    }
    return schema.table("cells", columns)


def _context_values(tree: Tree, scales: Scales, summary: Summary) -> pl.DataFrame:
    tables = []
    for number, (axis, described) in enumerate(zip(tree.axes, summary["axes"], strict=True)):
        context, low, high, edges = axis.tally
        columns: dict[str, Any] = dict.fromkeys(("interval", "value", "low", "high"), [None] * len(edges))
        if number == ON_TIME:
            columns["interval"] = low
        elif axis.categorical:
            columns["value"] = scales[number - 1].gather(low)
        else:
            columns |= {"low": scales[number - 1].gather(low), "high": scales[number - 1].gather(high)}
        columns |= {"context": context, "axis": [described["name"]] * len(edges), "edges": edges}
        tables.append(schema.table("context_values", columns))
    return pl.concat(tables)


def stored_scales(context_values: pl.DataFrame, summary: Summary) -> Scales:
    """A category's has every value of the log, and a measure's the lowest and the highest of each context."""
    scales = []
    for axis in summary["axes"][1:]:
        rows = context_values.filter(axis=axis["name"])
        values = rows["value"] if axis["kind"] == "category" else pl.concat([rows["low"], rows["high"]])
        scales.append(values.unique().sort())
    return scales


def stored_tree(grid: Grid, tables: schema.Tables, scales: Scales, summary: Summary) -> Tree:
    def codes(axis: int, values: pl.Series) -> Labels:
        return scales[axis - 1].search_sorted(values).to_numpy().astype(np.int32)

    axes = []
    for number, described in enumerate(summary["axes"]):
        rows, categorical = tables["context_values"].filter(axis=described["name"]), described["kind"] == "category"
        if number == ON_TIME:
            size, low, high = grid.shape[2], rows["interval"].to_numpy(), rows["interval"].to_numpy()
        else:
            size = len(scales[number - 1])
            low, high = (codes(number, rows["value" if categorical else end]) for end in ("low", "high"))
        axes.append(Axis(categorical, size, Tally(rows["context"].to_numpy(), low, high, rows["edges"].to_numpy())))

    table, intervals, names = tables["changes"], tables["intervals"], [axis["name"] for axis in summary["axes"]]
    axis = np.array([names.index(name) for name in table["axis"]], np.int32)
    threshold, named = np.zeros(table.height, np.int32), [NOTHING] * table.height
    threshold[axis == ON_TIME] = intervals["start"].search_sorted(table["time"].drop_nulls()).to_numpy()
    for change in np.flatnonzero(axis != ON_TIME).tolist():
        if axes[axis[change]].categorical:
            named[change] = np.sort(codes(axis[change], table["values"][change]))
        else:
            threshold[change] = codes(axis[change], table["threshold"][change : change + 1])[0]
    categorical_axes, sizes = zip(*(each[:2] for each in axes), strict=True)
    points = points_of([np.zeros(1, np.int32)] * len(axes), categorical_axes, sizes, grid.cyclic)
    groups = tables["change_groups"]["group"].to_numpy().reshape(-1, sum(grid.shape[:2]))
    changes = Changes(
        (2 * table["parent"] + table["side"]).fill_null(ROOT).cast(pl.Int32).to_numpy(),
        axis,
        threshold,
        named,
        np.array([points.naming(number, len(values)) for number, values in zip(axis, named, strict=True)]),
        (groups[:, : grid.shape[0]].copy(), groups[:, grid.shape[0] :].copy()),
        intervals["first_rank"].to_list().index(summary["opening_rank"]),
    )
    cells = np.column_stack([tables["cells"][column].to_numpy() for column in schema.CELL_COLUMNS])
    axes_cost = summary["null_criterion"] - grid.null_criterion() if scales else 0
    return Tree(grid, changes, (cells, tables["cells"]["edges"].to_numpy(writable=True)), axes, axes_cost)
