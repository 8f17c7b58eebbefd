"""The partitions to speak of: the sources' and the destinations', or the one of an undirected log."""

from __future__ import annotations

from typing import NamedTuple

import polars as pl

from tricluster_cli.explaining.vertices.details import SideDetails, VertexDetails
from tricluster_cli.results import ResultData
from tricluster_cli.results.schema import STABILITY


class Side(NamedTuple):
    noun: str
    nouns: str
    cluster: str  # what one of its clusters is called
    vertices: pl.DataFrame
    details: SideDetails

    def noun_for(self, number: int) -> str:
        return self.noun if number == 1 else self.nouns

    def counted(self, number: int) -> str:
        return f"{number:,} {self.noun_for(number)}"


def sides_of(result: ResultData, details: VertexDetails) -> list[Side]:
    """Stability is of the fitted clusters, and says nothing of their unions."""
    sources, destinations = (
        table.drop(STABILITY, strict=False) if may_have_merged_clusters(result) else table
        for table in (result.sources, result.destinations)
    )
    if directions(result) == 2:
        either = details.sources if details.sources.table.height else details.destinations
        return [Side("vertex", "vertices", "cluster", sources, either)]
    return [
        Side("source", "sources", "source cluster", sources, details.sources),
        Side("destination", "destinations", "destination cluster", destinations, details.destinations),
    ]


def may_have_merged_clusters(result: ResultData) -> bool:
    limits = [(name, value) for each in result.summary["coarsened"] for name, value in each.items()]
    return any(name not in ("max_changes", "max_intervals") and (name, value) != ("step", 0) for name, value in limits)


def directions(result: ResultData) -> int:
    """How often the tables count an edge. With one partition they have it in both directions, and words once."""
    return 2 if result.summary.get("one_partition") else 1
