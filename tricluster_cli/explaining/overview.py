"""The text of `show`: plain aligned columns, of bounded length whatever the size of the model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl
from rich.cells import cell_len, set_cell_size

from tricluster_cli.explaining.classes import agreement, agreement_in_words, make_ups
from tricluster_cli.explaining.contrasts import Contrast, pair_contrasts, time_contrasts
from tricluster_cli.explaining.summary import change_lines
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.words import clipped, printable
from tricluster_cli.results import ResultData, interval_labels
from tricluster_cli.results.time_labels import zone_note

LISTED_PARTS = 12
LISTED_CHANGES = 6
_LISTED_MEMBERS = 12
_EXCESSES, _LACKS = 4, 3
_LONGEST_NAME = 48
_NARROWEST_LIST = 16


@dataclass(frozen=True)
class _Cluster:
    number: int
    size: int
    edges: int
    typical: list[str]

    def members(self, width: int) -> str:
        """Most typical first."""
        return _listed(self.typical, self.size, width)


def overview_lines(result: ResultData, details: VertexDetails, width: int, everything: bool) -> list[str]:
    """Lines that are safe to print as they are."""
    classes = [
        line
        for side, counts in make_ups(result, details).items()
        for line in ("", *_class_section(side, counts, str(details.label), width, everything))
    ]
    if result.shape == (1, 1, 1):
        return classes
    labels = interval_labels(result)
    sources = _clusters(details.sources.joined(result.sources))
    destinations = _clusters(details.destinations.joined(result.destinations))
    sections = [
        change_lines(result, details, None if everything else LISTED_CHANGES, width),
        _interval_section(result, labels, everything),
        _cluster_section("Source", sources, width, everything),
        _cluster_section("Destination", destinations, width, everything),
    ]
    for title, contrasts in (
        ("Strongest excesses and lacks, against the clusters' sizes", pair_contrasts(result, _EXCESSES, _LACKS)),
        (
            "Strongest excesses and lacks in time, against the pair's usual share",
            time_contrasts(result, _EXCESSES, _LACKS),
        ),
    ):
        if contrasts:
            sections.append([title, *_contrast_rows(contrasts, sources, destinations, labels, width)])
    return [line for section in sections if section for line in ("", *section)] + classes


def _clusters(vertices: pl.DataFrame) -> list[_Cluster]:
    groups = (
        vertices.sort("cluster", "typicality", "edges", "vertex", descending=[False, True, True, False])
        .group_by("cluster", maintain_order=True)
        .agg(pl.len(), pl.col("edges").sum(), pl.coalesce("name", "vertex").head(_LISTED_MEMBERS))
    )
    return [
        _Cluster(number, size, edges, [clipped(printable(name), _LONGEST_NAME) for name in typical])
        for number, size, edges, typical in groups.rows()
    ]


def _interval_section(result: ResultData, labels: list[str], everything: bool) -> list[str]:
    total = result.summary["edges"]
    rows = [
        [str(number), f"{edges:,}", f"{edges / total:.1%}", label]
        for number, (edges, label) in enumerate(zip(result.intervals["edges"], labels, strict=True))
    ]
    if not everything and len(rows) > LISTED_PARTS:
        rows[LISTED_PARTS // 2 : -LISTED_PARTS // 2] = [["…", "", "", f"{len(rows) - LISTED_PARTS:,} more"]]
    cycle = result.summary["cycle"]
    return [
        (f"Intervals of the {cycle}" if cycle else "Intervals") + printable(zone_note(result.summary)),
        *_aligned([["#", "edges", "share", "time"], *rows], ">>><"),
    ]


def _cluster_section(side: str, clusters: list[_Cluster], width: int, everything: bool) -> list[str]:
    title, total = f"{side} clusters", sum(cluster.edges for cluster in clusters)
    if not everything and len(clusters) > LISTED_PARTS:
        title += f": the {LISTED_PARTS} busiest of {len(clusters):,}"
        busiest = sorted(clusters, key=lambda cluster: -cluster.edges)[:LISTED_PARTS]
        clusters = sorted(busiest, key=lambda cluster: cluster.number)
    figures = [[str(one.number), f"{one.edges:,}", f"{one.edges / total:.1%}", f"{one.size:,}"] for one in clusters]
    starts = _aligned([["#", "edges", "share", "members"], *figures], ">>>>")
    room = max(width - len(starts[0]) - 2, _NARROWEST_LIST)
    members = ["most typical", *(cluster.members(room) for cluster in clusters)]
    return [title, *(f"{start}  {text}" for start, text in zip(starts, members, strict=True))]


def _class_section(side: str, counts: pl.DataFrame, column: str, width: int, everything: bool) -> list[str]:
    title = f"{side.capitalize()} clusters by {'column ' * column.isdecimal()}{printable(column)}"
    clusters = counts.group_by("cluster", maintain_order=True).agg(
        pl.len(), pl.sum("vertices").alias("size"), pl.col("label", "vertices").head(_LISTED_MEMBERS)
    )
    if not everything and clusters.height > LISTED_PARTS:
        title += f": the {LISTED_PARTS} largest of {clusters.height:,}"
        clusters = clusters.top_k(LISTED_PARTS, by=["size", "cluster"], reverse=[False, True]).sort("cluster")
    rows = [["#", "with a class", "classes"]]
    for number, classes, size, labels, members in clusters.rows():
        parts = [
            f"{clipped(printable(label), _LONGEST_NAME)} ×{count:,}"
            for label, count in zip(labels, members, strict=True)
        ]
        rows.append([str(number), f"{size:,}", _listed(parts, classes, max(width - 25, _NARROWEST_LIST))])
    return [title, *_aligned(rows, ">><"), *(f"  {line}" for line in agreement_in_words(agreement(counts)))]


def _listed(names: list[str], total: int, width: int) -> str:
    """As many as fit."""
    comma = "; " if any("," in name for name in names) else ", "
    for shown in range(len(names), 0, -1):
        text = comma.join([*names[:shown], *["…"] * (shown < total)])
        if cell_len(text) <= width:
            return text
    return clipped(text, width)


def _contrast_rows(
    contrasts: list[Contrast], sources: list[_Cluster], destinations: list[_Cluster], labels: list[str], width: int
) -> list[str]:
    timed = contrasts[0].interval is not None
    figures = [
        [
            "excess" if one.edges > one.expected else "lack",
            f"{one.edges:,}",
            f"{one.expected:,.{0 if one.expected >= 10 else 1}f}",
            *([] if one.interval is None else [labels[one.interval]]),
        ]
        for one in contrasts
    ]
    starts = _aligned([["", "edges", "expected", *["time"] * timed], *figures], "<>>" + "<" * timed)
    room = max((width - max(map(len, starts))) // 2 - 2, _NARROWEST_LIST)

    def named(cluster: _Cluster) -> str:
        return f"{cluster.number}: {cluster.members(room - len(str(cluster.number)) - 2)}"

    ends = [[named(sources[one.source_cluster]), named(destinations[one.destination_cluster])] for one in contrasts]
    ends = [["from source cluster", "to destination cluster"], *ends]
    return _aligned([[start[2:], *end] for start, end in zip(starts, ends, strict=True)], "<<<")


def _aligned(rows: Sequence[Sequence[str]], alignment: str) -> list[str]:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(text: str, width: int, side: str) -> str:
        return text.rjust(width) if side == ">" else set_cell_size(text, width)

    return ["".join(f"  {cell}" for cell in map(padded, row, widths, alignment)).rstrip() for row in rows]
