"""A side's clusters by their most typical members, and how sure other searches are of them."""

from __future__ import annotations

from typing import NamedTuple

import polars as pl

from tricluster_cli.explaining.names import named
from tricluster_cli.explaining.sides import Side, may_have_merged_clusters, sides_of
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.words import series
from tricluster_cli.results import ResultData
from tricluster_cli.results.schema import STABILITY

UNSURE = 0.5  # a stability below this
LISTED_MEMBERS = 12


class Member(NamedTuple):
    """It stands for all of its cluster that have its name."""

    vertex: str
    name: str  # followed by the id, if it stands alone and other clusters have that name
    namesakes: int  # itself included
    stability: float | None


class Cluster(NamedTuple):
    cluster: int
    vertices: int
    edges: int
    stability: float | None  # its vertices' mean. None without --repeats, as the next is.
    unsure_vertices: int | None
    typical: list[Member]


def is_unsure(stability: float | None) -> bool:
    return stability is not None and stability < UNSURE


def clusters_of(side: Side) -> list[Cluster]:
    """In the order of their numbers."""
    vertices, stability = _vertices(side), pl.col("stability")
    members = (
        vertices.sort("cluster", "typicality", "edges", "vertex", descending=[False, True, True, False])
        .group_by("cluster", pl.coalesce("name", "vertex").alias("plain"), maintain_order=True)
        .agg(pl.first("vertex", "called"), stability.mean(), namesakes=pl.len())
        .with_columns(name=pl.when(pl.col("namesakes") > 1).then("plain").otherwise("called"))
        .group_by("cluster", maintain_order=True)
        .agg(pl.struct(Member._fields).head(LISTED_MEMBERS).alias("typical"))
    )
    unsure = pl.when(stability.count() > 0).then((stability < UNSURE).sum())
    figures = vertices.group_by("cluster").agg(pl.len(), pl.sum("edges"), stability.mean(), unsure=unsure)
    return [
        Cluster._make([*row, [Member(**member) for member in typical]])
        for row, typical in zip(figures.sort("cluster").rows(), members["typical"].to_list(), strict=True)
    ]


def unsure_vertices(side: Side, most: int | None) -> list[Member]:
    """The busiest first."""
    unsure = _vertices(side).filter(pl.col("stability") < UNSURE).sort("edges", "vertex", descending=[True, False])
    return [
        Member(vertex, name, 1, value) for vertex, name, value in unsure["vertex", "called", "stability"][:most].rows()
    ]


def stability_in_words(result: ResultData) -> list[str]:
    """A sentence, if the fit had --repeats."""
    if STABILITY not in result.sources:
        return []
    if may_have_merged_clusters(result):
        return ["Stability was measured on the fitted clusters, so only the fitted model shows it."]
    sides = sides_of(result, VertexDetails())
    mean = pl.concat(side.vertices[STABILITY] for side in sides).to_numpy().mean()
    unsure = [(int((side.vertices[STABILITY] < UNSURE).sum()), side) for side in sides]
    parts = [f"{number:,} of {side.counted(side.vertices.height)}" for number, side in unsure]
    doubt = f"It is under {UNSURE} for {series(parts)}." if any(number for number, _ in unsure) else "None is unsure."
    return [
        f"It is the best of {result.summary['searches']:,} searches. The vertices' mean stability is "
        f"{stability_text(mean)} (1 if all searches give the same clusters). {doubt}"
    ]


def stability_text(stability: float) -> str:
    """Rounded down, so that 0.50 is never unsure and 1.00 never disputed."""
    return f"{int(100 * stability + 1e-9) / 100:.2f}"


def _vertices(side: Side) -> pl.DataFrame:
    table = named(side.vertices, side.details)
    return table if "stability" in table else table.with_columns(stability=pl.lit(None, pl.Float64))
