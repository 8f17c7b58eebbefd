"""A result as the plain values that the page's scripts draw from."""

from __future__ import annotations

import shlex
from bisect import bisect_left
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.explaining.advice import advice
from tricluster_cli.explaining.clusters import UNSURE
from tricluster_cli.explaining.contrasts import expected_loops
from tricluster_cli.explaining.gains import gain_shares
from tricluster_cli.explaining.listing import Listing
from tricluster_cli.explaining.sides import directions, sides_of
from tricluster_cli.explaining.summary import findings
from tricluster_cli.explaining.vertices.details import SideDetails, VertexDetails
from tricluster_cli.reading.description import left_out_in_words, reading_in_words
from tricluster_cli.report.cells import packed_cells
from tricluster_cli.report.changes import tree_content
from tricluster_cli.report.time_axis import time_axis
from tricluster_cli.results import ResultData, schema, time_labels
from tricluster_cli.results.hierarchy import STEP_AXES, stored_merges
from tricluster_cli.results.time_coding import time_span
from tricluster_cli.results.time_labels import clock_zone, zone_note

_READABLE_CLUSTERS = 20
_READABLE_INTERVALS = 48
# The page may open this much finer if that keeps it from losing a whole axis, or its strongest change.
_STRETCH = 1.6


def page_content(result: ResultData, details: VertexDetails, folder: str | Path) -> dict[str, Any]:
    summary, hierarchy, trace = result.summary, result.hierarchy, result.trace
    shapes = [result.shape, *hierarchy.select(schema.SHAPE_COLUMNS).rows()]
    tree, sides = tree_content(result, details), sides_of(result, details)
    levels = np.flatnonzero(stored_merges(hierarchy).levels(directions(result) == 2)).tolist()
    strongest_removed = bisect_left(levels, tree["changes"][tree["ranking"][0]]["removedAt"]) if tree else 0
    return {
        "overview": " ".join(findings(result)),
        "advice": [*advice(result, folder, details), *Listing(result, details, everything=False).hints],
        "facts": _facts(result),
        "shape": result.shape,
        "nullCriterion": summary["null_criterion"],
        "cells": packed_cells(result.triclusters, "interval", result.shape[1]),
        "loops": expected_loops(result).rows(),
        "tree": tree,
        "gainShares": [share._asdict() for share in gain_shares(result)],
        "onePartition": len(sides) == 1,
        "unsureBelow": UNSURE,
        "classColumn": details.label,
        "vertices": [_vertices(side.vertices, side.details) for side in sides],
        "time": time_axis(result),
        "merges": {
            "axis": [STEP_AXES.index(axis) for axis in hierarchy["axis"]],
            **hierarchy.select("left", "right", "merged").to_dict(as_series=False),
        },
        # One entry more than there are merges: step 0 is the result itself.
        "steps": {
            "shape": shapes,
            **{measure: [summary[measure], *hierarchy[measure]] for measure in ("informativity", "criterion")},
        },
        "openingStep": levels[opening_step([shapes[step] for step in levels], strongest_removed)],
        "levels": levels,
        "trace": {
            **trace.select("seconds", "stage", "criterion", bestCriterion="best_criterion").to_dict(as_series=False),
            "shape": trace.select(schema.SHAPE_COLUMNS).rows(),
        },
    }


def opening_step(shapes: list[tuple[int, int, int]], strongest_removed: int = 0) -> int:
    """The finest step at which every cluster has room for its label. It keeps the strongest change if it can."""

    def first_within(stretch: float) -> int:
        return next(
            step
            for step, (sources, destinations, intervals) in enumerate(shapes)
            if max(sources, destinations) <= stretch * _READABLE_CLUSTERS and intervals <= stretch * _READABLE_INTERVALS
        )

    candidates = range(first_within(1), first_within(_STRETCH) - 1, -1)
    return min(candidates, key=lambda step: (shapes[step].count(1), step >= strongest_removed))


def _vertices(table: pl.DataFrame, details: SideDetails) -> dict[str, list[Any]]:
    """Most typical first. A column that the details do not fill is left out."""
    table = table.sort("typicality", "edges", "vertex", descending=[True, True, False])
    table = table.select("vertex", "cluster", "edges", pl.col("typicality").round(2), "^stability$")
    placed = pl.col("latitude").is_not_null() & pl.col("longitude").is_not_null()
    table = details.joined(table).with_columns(
        pl.when(placed).then(pl.col("latitude", "longitude").round(5)).name.keep()
    )
    columns = table.rename({"vertex": "id"})
    return {column.name: column.to_list() for column in columns if column.null_count() < len(column)}


def _facts(result: ResultData) -> list[tuple[str, str]]:
    summary = result.summary
    options = [
        f"--{name.replace('_', '-')}{'' if value is True else f' {shlex.quote(str(value))}'}"
        for name, values in summary["options"].items()
        for value in (values if isinstance(values, list | tuple) else [values])
        if value is not None and value is not False
    ]
    shape = " × ".join(map(str, result.shape[directions(result) - 1 :]))
    stopped = {"converged": "by itself", "time-limit": "at its time limit", "interrupted": "when interrupted"}
    return [
        ("Log", _inputs(summary["inputs"])),
        ("Rows", " ".join(filter(None, [reading_in_words(summary), left_out_in_words(summary)]))),
        (
            "Times",
            " to ".join(time_labels(time_span(summary["time"]), summary["cycle"], clock_zone(summary)))
            + zone_note(summary),
        ),
        ("Options", " ".join(options) or "none"),
        ("Search", f"stopped {stopped[summary['stopped']]}"),
        ("Result", f"{shape}, written by tricluster {summary['version']}"),
        ("Criterion", f"{summary['criterion']:,.0f} nats, against {summary['null_criterion']:,.0f} without structure"),
    ]


def _inputs(inputs: list[Any], most: int = 3) -> str:
    others = f" and {len(inputs) - most:,} more" if len(inputs) > most else ""
    return ", ".join(map(str, inputs[:most])) + others or "a frame"
