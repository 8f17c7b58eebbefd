"""A model with its ids and times."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.model.grid import Grid, Shape
from tricluster_cli.results import schema


@dataclass(frozen=True, eq=False, repr=False)
class ResultData:
    """What a result folder holds: its tables and its summary."""

    sources: pl.DataFrame
    destinations: pl.DataFrame
    intervals: pl.DataFrame
    triclusters: pl.DataFrame
    pairs: pl.DataFrame
    hierarchy: pl.DataFrame
    trace: pl.DataFrame
    summary: dict[str, Any]

    @property
    def shape(self) -> Shape:
        """The numbers of source clusters, destination clusters and intervals."""
        sources, destinations, intervals = self.summary["shape"]
        return sources, destinations, intervals

    @cached_property
    def grid(self) -> Grid:
        """The model as the engine takes it, with vertices in the order of the tables. Not part of the public API."""

        def of_vertices(column: str) -> tuple[Any, Any]:
            return self.sources[column].to_numpy(writable=True), self.destinations[column].to_numpy(writable=True)

        return Grid(
            cells=np.column_stack([self.triclusters[column].to_numpy() for column in schema.PART_COLUMNS]),
            counts=self.triclusters["edges"].to_numpy(writable=True),
            clusters=of_vertices("cluster"),
            degrees=of_vertices("edges"),
            cyclic=self.summary["cycle"] is not None,
            catch_all=self.summary["catch_all"],
        )
