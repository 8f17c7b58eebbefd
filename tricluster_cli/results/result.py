"""A fitted model, as users hold it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any, Literal

import numpy as np
import polars as pl

from tricluster_cli.grid import Grid, Shape
from tricluster_cli.publishing import PathLike
from tricluster_cli.publishing.ownership import FORMATS, TABLES
from tricluster_cli.results import coarsening, schema, storage


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A triclustering: the tables of a result folder as polars frames, and its summary."""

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

    def coarsen(
        self,
        *,
        informativity: float | None = None,
        max_cells: int | None = None,
        max_source_clusters: int | None = None,
        max_destination_clusters: int | None = None,
        max_intervals: int | None = None,
        step: int | None = None,
    ) -> Result:
        """A simpler result, which meets every limit that is given.

        The three caps come first: they merge only on the axes that are over them, and rebuild the hierarchy. Along
        it, `max_cells` takes the first step with so few cells, and `informativity` the last that keeps this share
        of the fitted model's gain. `step`, which goes with no other limit, is a row of `hierarchy`.
        """
        sizes = {
            "max_cells": max_cells,
            "max_source_clusters": max_source_clusters,
            "max_destination_clusters": max_destination_clusters,
            "max_intervals": max_intervals,
            "step": step,
        }
        limits: dict[str, float] = {name: _whole(name, size) for name, size in sizes.items() if size is not None}
        if informativity is not None:
            if not 0 <= informativity <= 1:
                raise ValueError(f"informativity must be from 0 to 1, not {informativity!r}")
            limits["informativity"] = float(informativity)
        if step is not None and len(limits) > 1:
            raise ValueError("step goes with no other limit")
        if not limits:
            return self

        result = coarsening.within_caps(self, (max_source_clusters, max_destination_clusters, max_intervals))
        if max_cells is not None:
            step = coarsening.first_step_within(result, max_cells)
        if informativity is not None:
            step = coarsening.last_step_keeping(result, informativity, step or 0)
        result = coarsening.at_step(result, step or 0)
        return replace(result, summary=result.summary | {"coarsened": [*self.summary["coarsened"], limits]})

    def save(self, path: PathLike, format: Literal["parquet", "json"] = "parquet") -> None:
        """Writes a result folder, whole or not at all. It replaces an earlier result, and keeps other files there."""
        if format not in FORMATS:
            raise ValueError(f"format must be 'parquet' or 'json', not {format!r}")
        storage.write_folder(path, {name: getattr(self, name) for name in TABLES}, self.summary, format)

    def __repr__(self) -> str:
        shape = "×".join(map(str, self.shape))
        return f"<Result {shape} of {self.summary['edges']:,} edges, informativity {self.summary['informativity']:.3g}>"


def load(path: PathLike) -> Result:
    """Opens a result folder of either format. Raises `TriclusterError` if it is missing, damaged or too new."""
    tables, summary = storage.read_folder(path)
    return Result(**tables, summary=summary)


def _whole(name: str, value: int) -> int:
    least = 0 if name == "step" else 1
    if not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number from {least}, not {value!r}")
    return int(value)
