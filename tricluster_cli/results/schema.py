"""The columns of a result's tables. They are a promise to users' scripts: add to them, never change them."""

from __future__ import annotations

from typing import Any

import polars as pl

PART_COLUMNS = ("source_cluster", "destination_cluster", "interval")
SHAPE_COLUMNS = ("source_clusters", "destination_clusters", "intervals")
VERTEX_TABLES = ("sources", "destinations")
PREVIOUS_CLUSTER = "previous_cluster"  # only in the vertex tables of a fit that had --init

Columns = dict[str, pl.DataType]
Tables = dict[str, pl.DataFrame]


def columns(table: str, time_type: pl.DataType) -> Columns:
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
    }
    return tables[table]


def table(name: str, values: dict[str, Any]) -> pl.DataFrame:
    """A table from its columns' values, in the promised order and types."""
    times = values.get("start")
    types = columns(name, times.dtype if isinstance(times, pl.Series) else pl.Null())
    return pl.DataFrame([pl.Series(column, values[column]).cast(kind) for column, kind in types.items()])
