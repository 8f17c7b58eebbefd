"""Sets clusters against known classes. Each vertex counts once, and one without a class is left out."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import polars as pl

from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.vertices.headers import SIDES
from tricluster_cli.results import ResultData


class Agreement(NamedTuple):
    vertices: int
    classes: int
    clusters: int
    adjusted_rand_index: float | None  # None if both put all vertices together, or all apart
    purity: float  # the share of vertices that are of their cluster's largest class
    largest_class: float  # its share, which is the purity of a single cluster


def make_ups(result: ResultData, details: VertexDetails) -> dict[str, pl.DataFrame]:
    """The `make_up` of `source` and of `destination`, for each that has a class."""
    tables = details.sources.joined(result.sources), details.destinations.joined(result.destinations)
    return {side: counts for side, table in zip(SIDES, tables, strict=True) if (counts := make_up(table)).height}


def make_up(vertices: pl.DataFrame) -> pl.DataFrame:
    """From `cluster` and `label`: the `vertices` of each class in each cluster and their `share`, largest first."""
    return (
        vertices.drop_nulls("label")
        .group_by("cluster", "label")
        .agg(vertices=pl.len().cast(pl.Int64))
        .with_columns(share=pl.col("vertices") / pl.col("vertices").sum().over("cluster"))
        .sort("cluster", "vertices", "label", descending=[False, True, False])
    )


def agreement(counts: pl.DataFrame) -> Agreement:
    """Of a `make_up` that is not empty."""
    total = int(counts["vertices"].sum())
    clusters, classes = (counts.group_by(key).agg(pl.sum("vertices"))["vertices"] for key in ("cluster", "label"))
    # Pairs of vertices that are together: in both partitions, and in each.
    both, by_cluster, by_class = (
        sum(math.comb(size, 2) for size in sizes) for sizes in (counts["vertices"], clusters, classes)
    )
    pairs, by_chance = math.comb(total, 2), by_cluster * by_class
    room = pairs * (by_cluster + by_class) - 2 * by_chance
    return Agreement(
        vertices=total,
        classes=len(classes),
        clusters=len(clusters),
        adjusted_rand_index=2 * (pairs * both - by_chance) / room if room else None,
        purity=int(counts.group_by("cluster").agg(pl.max("vertices"))["vertices"].sum()) / total,
        largest_class=max(classes) / total,
    )


def agreement_in_words(found: Agreement) -> list[str]:
    index = "undefined" if found.adjusted_rand_index is None else f"{found.adjusted_rand_index:.2f}"
    return [
        f"Adjusted Rand index {index} (0 is chance, 1 a perfect match), over the {found.vertices:,} with a class.",
        f"Purity {found.purity:.1%}: the share that is of its cluster's largest class. "
        f"A single cluster would have {found.largest_class:.1%}.",
    ]


def class_summary(result: ResultData, details: VertexDetails) -> dict[str, Any]:
    """All of it, as plain values."""
    sides = {
        side: agreement(counts)._asdict() | {"make_up": counts.to_dicts()}
        for side, counts in make_ups(result, details).items()
    }
    return {"column": details.label, **dict.fromkeys(SIDES), **sides}
