"""Matches clusters to those of an earlier model, whose numbers were different."""

from __future__ import annotations

import polars as pl

from tricluster_cli.results.schema import PREVIOUS_CLUSTER


def with_previous_cluster(vertices: pl.DataFrame) -> pl.DataFrame:
    """Turns each vertex's own `previous_cluster` into its cluster's: the one with most of the cluster's edges.

    A tie goes to the lower number, and a cluster of new vertices alone gets null.
    """
    winners = (
        vertices.drop_nulls(PREVIOUS_CLUSTER)
        .group_by("cluster", PREVIOUS_CLUSTER)
        .agg(pl.col("edges").sum())
        .sort("edges", PREVIOUS_CLUSTER, descending=[True, False])
        .unique("cluster", keep="first")
        .drop("edges")
    )
    return vertices.drop(PREVIOUS_CLUSTER).join(winners, on="cluster", how="left", maintain_order="left")
