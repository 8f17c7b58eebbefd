"""The vertices that have a place, as GeoJSON points with their clusters."""

from __future__ import annotations

import json
from typing import NamedTuple

import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.explaining.sides import Side, sides_of
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.words import series
from tricluster_cli.results import ResultData

_IDENTITY = ["vertex", "name", "label", "longitude", "latitude"]
_PLACED = pl.col("longitude").is_not_null() & pl.col("latitude").is_not_null()


class Points(NamedTuple):
    content: bytes
    warning: str | None


def geojson_points(result: ResultData, details: VertexDetails) -> Points:
    """A source and a destination are one point if their ids and all their details agree."""
    sides = sides_of(result, details)
    described = [side.details.joined(side.vertices) for side in sides]
    tables = [
        _own_columns(table.filter(_PLACED), side, len(sides)) for table, side in zip(described, sides, strict=True)
    ]
    points = tables[0]
    if len(tables) == 2:
        points = points.join(tables[1], _IDENTITY, "full", nulls_equal=True, coalesce=True)
    if points.is_empty():
        raise TriclusterError(
            "No vertex has a latitude and a longitude in the vertex table, so there is no point to write."
        )
    longitude = pl.col("longitude")
    points = (
        points.drop(name for name in ("name", "label") if not points[name].count())
        .with_columns(pl.when(longitude.abs() > 180).then(longitude - 360 * longitude.sign()).otherwise(longitude))
        .sort(pl.all())
    )
    features = []
    for row in points.iter_rows(named=True):
        geometry = {"type": "Point", "coordinates": [row.pop("longitude"), row.pop("latitude")]}
        feature = {"type": "Feature", "geometry": geometry, "properties": row}
        features.append(json.dumps(feature, ensure_ascii=False, allow_nan=False))
    text = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"
    lacking = [
        f"{side.vertices.height - table.height:,} of {side.counted(side.vertices.height)}"
        for side, table in zip(sides, tables, strict=True)
        if table.height < side.vertices.height
    ]
    return Points(text.encode(), f"Left out for want of coordinates: {series(lacking)}." if lacking else None)


def _own_columns(table: pl.DataFrame, side: Side, sides: int) -> pl.DataFrame:
    return table.select(*_IDENTITY, pl.exclude(_IDENTITY).name.prefix(f"{side.noun}_" * (sides == 2)))
