"""A fitted model, as users hold it."""

from __future__ import annotations

import html
import os
import warnings
from collections.abc import Iterable
from dataclasses import fields, replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import polars as pl

from tricluster_cli.api.arguments import logs_in, overrides_in
from tricluster_cli.api.tables import ArrowTable, Log, as_frame, is_table
from tricluster_cli.publishing import PathLike, open_output
from tricluster_cli.publishing.ownership import FORMATS
from tricluster_cli.reading.description import warning_in_words
from tricluster_cli.results import ResultData, coarsening, storage

if TYPE_CHECKING:
    from tricluster_cli.explaining.vertices.details import VertexDetails

Vertices = PathLike | pl.DataFrame | pl.LazyFrame | ArrowTable
_NOTEBOOK_WIDTH = 100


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

    def apply(self, log: Log, *, prefix: str = "", **reading: Any) -> pl.DataFrame:
        """Every row of a log with its labels, as from `tricluster apply`.

        The log is read as the model's was, unless one of the reading keywords of `fit`, or `without`, says otherwise.
        """
        from tricluster_cli.applying.labelling import labelled_log

        with labelled_log(self, logs_in(log, reading), overrides_in(reading), prefix) as labelled:
            rows = pl.concat(labelled.frames())
        _warn([warning_in_words(labelled.stream.provenance()), labelled.renaming])
        return rows

    def compare(
        self,
        log: Log,
        *,
        vertices: Vertices | None = None,
        source_vertices: Vertices | None = None,
        destination_vertices: Vertices | None = None,
        **reading: Any,
    ) -> pl.DataFrame:
        """How a log departs from the model, strongest first, as from `tricluster compare`. It is read as by `apply`."""
        from tricluster_cli.comparing.counting import count_log
        from tricluster_cli.comparing.findings import findings_in
        from tricluster_cli.explaining import departures

        counted = count_log(self, logs_in(log, reading), overrides_in(reading))
        details = _details(departures.with_new_vertices(self, counted), vertices, source_vertices, destination_vertices)
        _warn([*departures.comparison_warnings(self, counted), *details.warnings])
        return departures.with_sentences(findings_in(counted, self), self, counted, details)

    def report(
        self,
        path: PathLike,
        *,
        vertices: Vertices | None = None,
        source_vertices: Vertices | None = None,
        destination_vertices: Vertices | None = None,
        label: str | None = None,
        title: str | None = None,
    ) -> None:
        """Writes the page of `tricluster report`, whole or not at all. Its title is by default the file's name."""
        from tricluster_cli.protection import Inputs
        from tricluster_cli.report.page import report_page

        tables = vertices, source_vertices, destination_vertices
        if label is not None and all(table is None for table in tables):
            raise ValueError("label names a column of the vertex table, so it needs vertices")
        Inputs(tables=[table for table in tables if isinstance(table, str | os.PathLike)]).check_file(path)
        details = _details(self, *tables, label)
        _warn(details.warnings)
        page = report_page(self, details, Path(path).stem if title is None else title).encode()
        with open_output(path) as stream:
            stream.write(page)

    def _repr_html_(self) -> str:
        """For a notebook: what `tricluster show` prints."""
        from tricluster_cli.explaining.listing import Listing
        from tricluster_cli.explaining.overview import overview_lines

        text = "\n".join(overview_lines(Listing(self, _details(self), False), "DIR", _NOTEBOOK_WIDTH))
        # The classes keep a notebook from taking ids between dollar signs for formulas.
        return f'<pre class="tex2jax_ignore mathjax_ignore">{html.escape(text)}</pre>'

    def __repr__(self) -> str:
        shape = "×".join(map(str, self.shape))
        return f"<Result {shape} of {self.summary['edges']:,} edges, informativity {self.summary['informativity']:.3g}>"


def load(path: PathLike) -> Result:
    """Opens a result folder of either format. Raises `TriclusterError` if it is missing, damaged or too new."""
    return as_result(storage.read_folder(path))


def as_result(data: ResultData) -> Result:
    return Result(**{field.name: getattr(data, field.name) for field in fields(data)})


def _details(
    result: ResultData,
    vertices: Vertices | None = None,
    sources: Vertices | None = None,
    destinations: Vertices | None = None,
    label: str | None = None,
) -> VertexDetails:
    from tricluster_cli.explaining.vertices.details import load_details
    from tricluster_cli.reading.formats.frames import FrameTable

    def opened(table: Any) -> Any:
        return FrameTable(as_frame(table, {})) if is_table(table) else table

    return load_details(result, opened(vertices), opened(sources), opened(destinations), label)


def _warn(messages: Iterable[str | None]) -> None:
    for message in filter(None, messages):
        warnings.warn(message, stacklevel=3)


def _whole(name: str, value: int) -> int:
    least = 0 if name in ("step", "max_changes") else 1
    if not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number from {least}, not {value!r}")
    return int(value)
