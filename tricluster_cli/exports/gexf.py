"""The clusters as a GEXF graph, whose edges have a weight in each interval."""

from __future__ import annotations

import itertools
import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.sax.saxutils import quoteattr

import polars as pl

from tricluster_cli.explaining.clusters import clusters_of
from tricluster_cli.explaining.sides import Side, sides_of
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.words import printable
from tricluster_cli.results import ResultData
from tricluster_cli.results.time_coding import TICKS_PER_SECOND, encode_times
from tricluster_cli.results.time_labels import clock_zone
from tricluster_cli.version import VERSION

_NAMED = 3
_NOT_IN_XML = re.compile("[\ufffe\uffff]")  # beside the control characters
_NODE_ATTRIBUTES = {
    "side": "string",
    "cluster": "integer",
    "vertices": "integer",
    "edges": "long",
    "members": "string",
    "latitude": "double",
    "longitude": "double",
    "class": "string",
}
# The words for a unit, its seconds, and how many the cycle has.
_CYCLES = {
    "day": ("hours since midnight", 3600, 24),
    "week": ("days since Monday began", 86_400, 7),
    "year": ("days since 1 January of a leap year began", 86_400, 366),
}


class _Timeline(NamedTuple):
    format: str
    unit: str
    spells: list[list[str]]  # of each interval, as XML attributes: two where it wraps


def gexf_lines(result: ResultData, details: VertexDetails) -> Iterator[str]:
    sides, timeline = sides_of(result, details), _timeline(result)
    nodes = [_nodes(side) for side in sides]
    direction = "directed" if len(sides) == 2 else "undirected"
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield f"<meta><creator>tricluster {VERSION}</creator>"
    yield f"<description>Edges between clusters. Time is in {timeline.unit}.</description></meta>\n"
    yield f'<graph mode="dynamic" defaultedgetype="{direction}" timeformat="{timeline.format}">\n'
    known = {name: kind for name, kind in _NODE_ATTRIBUTES.items() if any(each[name].count() for each in nodes)}
    yield _declared("node", "static", known)
    # Gephi draws `weight`. networkx keeps only that one's total, and reads `edges` with its times.
    yield _declared("edge", "dynamic", {"weight": "double", "edges": "long"})
    yield "<nodes>\n"
    for side, table in zip(sides, nodes, strict=True):
        for node in table.iter_rows(named=True):
            values = "".join(_value(name, node[name]) for name in known if node[name] is not None)
            yield f'<node id="{side.noun}-{node["cluster"]}" label={_quoted(node["title"])}>'
            yield f"<attvalues>{values}</attvalues></node>\n"
    yield "</nodes>\n<edges>\n"
    yield from _edges(result, sides, timeline)
    yield "</edges>\n</graph>\n</gexf>\n"


def _declared(owner: str, mode: str, kinds: dict[str, str]) -> str:
    lines = (f'<attribute id="{name}" title="{name}" type="{kind}"/>\n' for name, kind in kinds.items())
    return f'<attributes class="{owner}" mode="{mode}">\n{"".join(lines)}</attributes>\n'


def _value(name: str, value: Any) -> str:
    return f'<attvalue for="{name}" value={_quoted(str(value))}/>'


def _quoted(text: str) -> str:
    return quoteattr(_NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], printable(text)))


def _nodes(side: Side) -> pl.DataFrame:
    """A cluster's place is the mean of its vertices' on the globe, by their edges, and its class the commonest."""
    latitude, longitude = pl.col("latitude").radians(), pl.col("longitude").radians()
    weight = pl.when(latitude.is_not_null() & longitude.is_not_null()).then("edges")
    x, y, z = (
        (weight * part).mean()
        for part in (latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin())
    )
    table = (
        side.details.joined(side.vertices)
        .sort("cluster", "typicality", "edges", "vertex", descending=[False, True, True, False])
        .group_by("cluster", maintain_order=True)
        .agg(
            pl.sum("edges"),
            pl.col("label").drop_nulls().mode().min().alias("class"),
            vertices=pl.len(),
            members="vertex",
            latitude=pl.arctan2(z, (x * x + y * y).sqrt()).degrees().round(6),
            longitude=pl.arctan2(y, x).degrees().round(6),
        )
    )
    titles = []
    for cluster in clusters_of(side):
        typical = cluster.typical[:_NAMED]
        more = ["…"] * (sum(member.namesakes for member in typical) < cluster.vertices)
        titles.append(f"{cluster.cluster}: {', '.join([*(member.name for member in typical), *more])}")
    members = [_as_json(ids) for ids in table["members"].to_list()]
    return table.with_columns(side=pl.lit(side.noun), title=pl.Series(titles), members=pl.Series(members))


def _as_json(ids: list[str]) -> str:
    """With JSON's own escapes wherever XML would need others, so that every id comes back exactly."""
    text = json.dumps(ids, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(ids).replace("\x7f", "\\u007f")


def _edges(result: ResultData, sides: list[Side], timeline: _Timeline) -> Iterator[str]:
    source, destination, edges = pl.col("source_cluster"), pl.col("destination_cluster"), pl.col("edges")
    cells = result.triclusters.select(source, destination, "interval", edges).sort(source, destination, "interval")
    if len(sides) == 1:  # the tables have each edge in both directions
        cells = cells.filter(source <= destination).with_columns(edges // (1 + (source == destination)))
    for number, (ends, rows) in enumerate(itertools.groupby(cells.iter_rows(), lambda row: row[:2])):
        counts = {interval: count for *_, interval, count in rows}
        spells = [(spell, count) for interval, count in counts.items() for spell in timeline.spells[interval]]
        yield (
            f'<edge id="{number}" source="{sides[0].noun}-{ends[0]}" target="{sides[-1].noun}-{ends[1]}" '
            f'weight="{sum(counts.values())}"><attvalues>'
        )
        for name in "weight", "edges":
            yield "".join(f'<attvalue for="{name}" value="{count}" {spell}/>' for spell, count in spells)
        yield f"</attvalues><spells>{''.join(f'<spell {spell}/>' for spell, _ in spells)}</spells></edge>\n"


def _timeline(result: ResultData) -> _Timeline:
    times = pl.concat([result.intervals["start"], result.intervals["end"]])
    kind, period, values = "double", 0, times.to_list()
    if times.dtype.is_numeric():
        unit = "the log's own numbers"
    elif times.dtype in (pl.Date, pl.Datetime):
        kind, unit = "date", "ISO 8601"  # networkx refuses GEXF's dateTime
        values = encode_times(times, clock_zone(result.summary)).to_list()
    else:
        unit, seconds, period = _CYCLES[result.summary["cycle"] or "day"]
        ticks = seconds * TICKS_PER_SECOND[getattr(times.dtype, "time_unit", "ns")]
        values = [time / ticks for time in times.to_physical()]
    spells = []
    for start, end in zip(values[: result.shape[2]], values[result.shape[2] :], strict=True):
        parts = [(0, end), (start, period)] if period and end < start else [(start, end)]
        spells.append([f'start="{first}" end="{last}"' for first, last in parts])
    return _Timeline(kind, unit, spells)
