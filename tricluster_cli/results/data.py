"""A model with its ids and times."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.model import Model
from tricluster_cli.model.arrays import Shape
from tricluster_cli.model.grid import Grid
from tricluster_cli.publishing.ownership import table_names
from tricluster_cli.results import schema
from tricluster_cli.results.time_labels import span_labels
from tricluster_cli.results.tree_tables import Scales, stored_scales, stored_tree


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
    # Only of an adaptive fit.
    changes: pl.DataFrame | None = None
    change_groups: pl.DataFrame | None = None
    contexts: pl.DataFrame | None = None
    cells: pl.DataFrame | None = None
    context_values: pl.DataFrame | None = None

    @property
    def shape(self) -> Shape:
        """The numbers of source clusters, destination clusters and intervals."""
        sources, destinations, intervals = self.summary["shape"]
        return sources, destinations, intervals

    # What follows is not part of the public API.

    @property
    def tables(self) -> schema.Tables:
        return {name: getattr(self, name) for name in table_names(self.summary["format_version"])}

    @cached_property
    def scales(self) -> Scales:
        return () if self.context_values is None else stored_scales(self.context_values, self.summary)

    @cached_property
    def model(self) -> Model:
        return self.grid if self.changes is None else stored_tree(self.grid, self.tables, self.scales, self.summary)

    @cached_property
    def grid(self) -> Grid:
        """The clusters and the intervals, with vertices in the order of the tables."""

        def of_vertices(column: str) -> tuple[Any, Any]:
            return self.sources[column].to_numpy(writable=True), self.destinations[column].to_numpy(writable=True)

        return Grid(
            cells=np.column_stack([self.triclusters[column].to_numpy() for column in schema.PART_COLUMNS]),
            counts=self.triclusters["edges"].to_numpy(writable=True),
            clusters=of_vertices("cluster"),
            degrees=of_vertices("edges"),
            cyclic=self.summary["cycle"] is not None,
            catch_all=self.summary["catch_all"],
            one_partition=self.summary.get("one_partition", False),
        )


def interval_labels(result: ResultData) -> list[str]:
    """One label for each interval, from its first time to its last. One that wraps ends before it starts."""
    count, labels = result.intervals.height, span_labels(result.intervals, result.summary)
    return [
        start if start == end else f"{start} to {end}"
        for start, end in zip(labels[:count], labels[count:], strict=True)
    ]
