"""The partitions to speak of: the sources' and the destinations', or the one of an undirected log."""

from __future__ import annotations

from typing import NamedTuple

import polars as pl

from tricluster_cli.explaining.vertices.details import SideDetails, VertexDetails
from tricluster_cli.results import ResultData


class Side(NamedTuple):
    noun: str
    nouns: str
    cluster: str  # what one of its clusters is called
    vertices: pl.DataFrame
    details: SideDetails

    def counted(self, number: int) -> str:
        return f"{number:,} {self.noun if number == 1 else self.nouns}"


def sides_of(result: ResultData, details: VertexDetails) -> list[Side]:
    if directions(result) == 2:
        either = details.sources if details.sources.table.height else details.destinations
        return [Side("vertex", "vertices", "cluster", result.sources, either)]
    return [
        Side("source", "sources", "source cluster", result.sources, details.sources),
        Side("destination", "destinations", "destination cluster", result.destinations, details.destinations),
    ]


def directions(result: ResultData) -> int:
    """How often the tables count an edge. With one partition they have it in both directions, and words once."""
    return 2 if result.summary.get("one_partition") else 1
