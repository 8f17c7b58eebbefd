"""The last step of both fitting and coarsening: from a grid and its merges to the tables and the summary."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.model.grid import AXES, Grid, Merges
from tricluster_cli.results import dendrogram, measures, schema


def assemble(
    grid: Grid, merges: Merges, criterion: float, given: schema.Tables, summary: dict[str, Any]
) -> tuple[schema.Tables, dict[str, Any]]:
    """Numbers the clusters in leaf order, and derives all that follows from the grid.

    `given` has the vertex tables (whose `cluster` is overwritten), `intervals` and `trace`. `summary` has
    `null_criterion`, `best_criterion` and whatever else does not depend on the grid.
    """
    shape = grid.shape
    numbers = [dendrogram.leaf_numbers(merges, axis, shape[axis]) for axis in (0, 1)]
    numbers.append(np.arange(shape[2], dtype=np.int32))
    grid, merges = measures.relabelled(grid, numbers), dendrogram.renumbered(merges, numbers, shape)

    null, best = summary["null_criterion"], summary["best_criterion"]
    tables = dict(given)
    for name, clusters in zip(schema.VERTEX_TABLES, grid.clusters, strict=True):
        tables[name] = given[name].with_columns(cluster=pl.Series(clusters, dtype=pl.Int32))
    tables["triclusters"], tables["pairs"] = measures.measure_tables(grid)
    tables["hierarchy"] = dendrogram.hierarchy_table(merges, shape, criterion, null, best)

    catch_alls = grid.catch_all_clusters() if grid.catch_all else (None, None)
    return tables, summary | {
        "shape": list(shape),
        "criterion": criterion,
        "gain": null - criterion,
        "level": 1 - criterion / null if null else 0.0,
        "informativity": float(dendrogram.informativity(np.array(criterion), null, best)),
        "catch_all_clusters": {
            axis: None if cluster is None else int(cluster) for axis, cluster in zip(AXES, catch_alls, strict=False)
        },
    }
