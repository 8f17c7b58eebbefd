"""A fitted model, as users hold it."""

from __future__ import annotations

from dataclasses import fields, replace
from numbers import Integral
from typing import Literal, Self

from tricluster_cli.publishing import PathLike
from tricluster_cli.publishing.ownership import FORMATS
from tricluster_cli.results import ResultData, coarsening, storage


class Result(ResultData):
    """A triclustering: the tables of a result folder as polars frames, and its summary."""

    def coarsen(
        self,
        *,
        informativity: float | None = None,
        max_cells: int | None = None,
        max_source_clusters: int | None = None,
        max_destination_clusters: int | None = None,
        max_intervals: int | None = None,
        max_changes: int | None = None,
        step: int | None = None,
    ) -> Self:
        """A simpler result, which meets every limit that is given.

        The four caps come first: they merge only what is over them, and rebuild the hierarchy. Along
        it, `max_cells` takes the first step with so few cells, and `informativity` the last that keeps this share
        of the fitted model's gain. `step`, which goes with no other limit, is a row of `hierarchy`.
        """
        sizes = {
            "max_cells": max_cells,
            "max_source_clusters": max_source_clusters,
            "max_destination_clusters": max_destination_clusters,
            "max_intervals": max_intervals,
            "max_changes": max_changes,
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

        result = coarsening.within_caps(
            self, (max_source_clusters, max_destination_clusters, max_intervals), max_changes
        )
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
        storage.write_folder(path, self, format)

    def __repr__(self) -> str:
        shape = "×".join(map(str, self.shape))
        return f"<Result {shape} of {self.summary['edges']:,} edges, informativity {self.summary['informativity']:.3g}>"


def load(path: PathLike) -> Result:
    """Opens a result folder of either format. Raises `TriclusterError` if it is missing, damaged or too new."""
    return as_result(storage.read_folder(path))


def as_result(data: ResultData) -> Result:
    return Result(**{field.name: getattr(data, field.name) for field in fields(data)})


def _whole(name: str, value: int) -> int:
    least = 0 if name in ("step", "max_changes") else 1
    if not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number from {least}, not {value!r}")
    return int(value)
