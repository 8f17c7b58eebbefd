"""The columns of a result's tables. They are a promise to users' scripts: add to them, never change them."""

from __future__ import annotations

from typing import Any

import polars as pl

from tricluster_cli.model.arrays import Labels

PART_COLUMNS = ("source_cluster", "destination_cluster", "interval")
CELL_COLUMNS = (*PART_COLUMNS[:2], "context")
SHAPE_COLUMNS = ("source_clusters", "destination_clusters", "intervals")
VERTEX_TABLES = ("sources", "destinations")
STABILITY, PREVIOUS_CLUSTER = "stability", "previous_cluster"
# Only in the vertex tables of a fit that had --repeats, or --init.
OPTIONAL_COLUMNS = {STABILITY: pl.Float64(), PREVIOUS_CLUSTER: pl.Int32()}
TIME_COLUMNS = ("start", "end", "time")
GRID_VERSION, TREE_VERSION = 1, 2  # of the format
# The columns of a tree's tables that may have nulls.
NULLABLE = {
    "hierarchy": ("left", "right", "merged", "change"),
    "changes": ("parent", "side", "time", "threshold", "values"),
    "contexts": ("parent", "side"),
    "context_values": ("interval", "value", "low", "high"),
}

Columns = dict[str, pl.DataType]
Tables = dict[str, pl.DataFrame]


def columns(table: str, time_type: pl.DataType, version: int = GRID_VERSION) -> Columns:
    part, count, real, text = pl.Int32(), pl.Int64(), pl.Float64(), pl.String()
    vertices: Columns = {"vertex": text, "cluster": part, "edges": count, "typicality": real}
    measures: Columns = {"edges": count, "expected": real, "mutual_information": real}
    shape: Columns = dict.fromkeys(SHAPE_COLUMNS, count)  # wide, so that their product does not overflow
    tables: dict[str, Columns] = {
        "sources": vertices,
        "destinations": vertices,
        "intervals": {"interval": part, "start": time_type, "end": time_type, "first_rank": count, "edges": count},
        "triclusters": {**dict.fromkeys(PART_COLUMNS, part), **measures},
        "pairs": {**dict.fromkeys(PART_COLUMNS[:2], part), **measures},
        "hierarchy": {
            "step": part,
            "axis": text,
            **dict.fromkeys(("left", "right", "merged"), part),
            **dict.fromkeys(("dissimilarity", "criterion", "informativity"), real),
            **shape,
        },
        "trace": {"seconds": real, "stage": text, "criterion": real, "best_criterion": real, **shape},
        "changes": {
            **dict.fromkeys(("change", "parent", "side"), part),
            "axis": text,
            **dict.fromkeys(("edges", "first_edges"), count),
            "time": time_type,
            "threshold": real,
            "values": pl.List(text),
            "gain": real,
            **dict.fromkeys(("source_groups", "destination_groups"), part),
        },
        "change_groups": {"change": part, "axis": text, "cluster": part, "group": part},
        "contexts": {**dict.fromkeys(("context", "parent", "side"), part), "edges": count, "rule": text},
        "cells": {**dict.fromkeys(CELL_COLUMNS, part), "edges": count, "expected": real, "fitted": real},
        "context_values": {
            "context": part,
            "axis": text,
            "interval": part,
            "value": text,
            **dict.fromkeys(("low", "high"), real),
            "edges": count,
        },
    }
    if version == TREE_VERSION:
        tables["hierarchy"] |= {"change": part, "changes": count, "right_groups": pl.List(part)}
    return tables[table]


def table(name: str, values: dict[str, Any], version: int = GRID_VERSION) -> pl.DataFrame:
    """A table from its columns' values, in the promised order and types."""
    times = values.get("start", values.get("time"))
    types = columns(name, times.dtype if isinstance(times, pl.Series) else pl.Null(), version)
    return pl.DataFrame([pl.Series(column, values[column]).cast(kind) for column, kind in types.items()])


def or_null(numbers: Labels) -> pl.Series:
    """With null for a negative number."""
    series = pl.Series(numbers)
    return series.set(series < 0, None)
