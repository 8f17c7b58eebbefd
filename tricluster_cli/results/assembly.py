"""The last step of both fitting and coarsening: from a model and its merges to the tables and the summary."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.model import Model, Tree
from tricluster_cli.model.arrays import AXES, Labels
from tricluster_cli.model.merges import NO_MERGES, Merges
from tricluster_cli.results import hierarchy, measures, schema
from tricluster_cli.results.tree_tables import Scales, tree_tables


def cluster_numbers(model: Model, merges: Merges) -> list[Labels]:
    """For both vertex axes, the numbers that `assemble` gives the clusters: the leaf order of the hierarchy."""
    return [merges.leaf_numbers(axis, model.shape[axis]) for axis in (0, 1)]


def assemble(
    model: Model, merges: Merges, criterion: float, given: schema.Tables, summary: dict[str, Any], scales: Scales = ()
) -> tuple[schema.Tables, dict[str, Any]]:
    """Numbers the clusters, and derives all that follows from the model.

    `given` has the vertex tables (whose `cluster` is overwritten), `intervals` and `trace`. `summary` has
    `null_criterion`, `best_criterion` and whatever else does not depend on the model.
    """
    shape = model.shape
    numbers = [*cluster_numbers(model, merges), np.arange(shape[2], dtype=np.int32)]
    model, merges = model.merged(NO_MERGES, numbers), merges.renumbered(numbers, shape)

    null, best, grid = summary["null_criterion"], summary["best_criterion"], model.grid
    tables = dict(given)
    for name, clusters in zip(schema.VERTEX_TABLES, grid.clusters, strict=True):
        tables[name] = given[name].with_columns(cluster=pl.Series(clusters, dtype=pl.Int32))
    tables["triclusters"], tables["pairs"] = measures.measure_tables(grid)
    tables["hierarchy"] = hierarchy.hierarchy_table(merges, model, criterion, null, best, summary["format_version"])
    if isinstance(model, Tree):
        more_tables, more_keys = tree_tables(model, tables["intervals"], scales, summary)
        tables, summary = tables | more_tables, summary | more_keys

    catch_alls = grid.catch_all_clusters() if grid.catch_all else (None, None)
    return tables, summary | {
        "shape": list(shape),
        "criterion": criterion,
        "gain": null - criterion,
        "level": 1 - criterion / null if null else 0.0,
        "informativity": float(hierarchy.informativity(np.array(criterion), null, best)),
        "catch_all_clusters": {
            axis: None if cluster is None else int(cluster) for axis, cluster in zip(AXES, catch_alls, strict=False)
        },
    }
