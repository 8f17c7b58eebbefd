"""The text of `show`: plain aligned columns, of bounded length whatever the size of the model."""

from __future__ import annotations

import math
from pathlib import Path

import polars as pl

from tricluster_cli.explaining.classes import agreement, agreement_in_words, make_ups
from tricluster_cli.explaining.clusters import LISTED_MEMBERS, UNSURE, Cluster, Member, is_unsure, stability_text
from tricluster_cli.explaining.contrasts import Contrast
from tricluster_cli.explaining.divisions import Division
from tricluster_cli.explaining.layout import aligned, joined, listed, paragraphs, room_after, with_text
from tricluster_cli.explaining.listing import LISTED_PARTS, Listing, Partition
from tricluster_cli.explaining.names import LONGEST_NAME
from tricluster_cli.explaining.summary import advice_lines, change_sections, finding_lines, gain_lines
from tricluster_cli.explaining.words import amount, clipped, counted, percent, printable, quoted, wrapped
from tricluster_cli.results import ResultData
from tricluster_cli.results.time_labels import zone_note

_ROOM_FOR_TWO_NAMES = 40
_FEW_CELLS = 200


def overview_lines(listing: Listing, folder: str | Path, width: int) -> list[str]:
    """Lines that are safe to print as they are."""
    result, details = listing.result, listing.details
    hints = [line for text in listing.hints for line in wrapped(text, width, "- ")]
    sections = [finding_lines(result, width), advice_lines(result, folder, details, width) + hints]
    if result.shape != (1, 1, 1):
        sections += [
            gain_lines(result, width),
            *change_sections(result, listing.changes, width),
            *(_division_section(division, listing, width) for division in listing.divisions),
            _context_section(listing, width),
            _interval_section(listing, width),
            *(_cluster_section(listing, partition, width) for partition in listing.partitions),
            _contrast_section(", against the clusters' sizes", listing.pair_contrasts, listing, width),
            _contrast_section(" in time, against the pair's usual share", listing.time_contrasts, listing, width),
        ]
    classes = list(make_ups(result, details).items())[: len(listing.partitions)]
    for side, counts in classes:
        title = f"{side.capitalize()} clusters" if len(listing.partitions) == 2 else "Clusters"
        sections.append(_class_section(title, counts, listing, width))
    if result.shape != (1, 1, 1) and not listing.is_whole:
        sections.append(_other_views(result, folder))
    return paragraphs(sections)


def _other_views(result: ResultData, folder: str | Path) -> list[str]:
    if math.prod(result.shape) <= _FEW_CELLS:
        return ["--all lists every part."]
    simpler = f"  tricluster show {quoted(folder)} --max-cells {_FEW_CELLS}"
    return ["--all lists every part. For a simpler model:", simpler]


def _division_section(division: Division, listing: Listing, width: int) -> list[str]:
    rule, changes = division.rule[0].upper() + division.rule[1:], len(division.changes)
    title = (
        f"{rule} against {division.other_rule}, over the {changes:,} changes that set them apart "
        f"({division.edges:,} edges against {division.other_edges:,})"
    )
    rows = [["", "edges" if len(listing.partitions) == 2 else "edge ends", "expected"]]
    rows += [[one.kind, f"{one.edges:,}", amount(one.expected)] for one in division.differences]
    room = room_after(rows, width)
    rows[0].append("cluster")
    for row, one in zip(rows[1:], division.differences, strict=True):
        cluster = listing.partitions[one.side == "destination"].clusters[one.cluster]
        word = {"source": "from ", "destination": "to "}.get(one.side, "")
        row.append(word + _numbered(cluster, room - len(word)))
    note = "Expected: if, within each of those changes, both sides had the same shares."
    return [*wrapped(printable(title), width), *aligned(rows, "<>><"), *wrapped(note, width, "  ")]


def _context_section(listing: Listing, width: int) -> list[str]:
    if not listing.contexts:
        return []
    rows = [
        [str(number), f"{edges:,}", percent(edges / listing.edges), printable(rule)]
        for number, rule, edges in listing.contexts
    ]
    title = "Contexts" + _largest_of(len(rows), listing.result.tables["contexts"].height)
    return [title, *with_text([["#", "edges", "share", "rule"], *rows], ">>>", width)]


def _interval_section(listing: Listing, width: int) -> list[str]:
    if not listing.intervals:
        return []
    summary = listing.result.summary
    rows = [
        [str(number), f"{edges:,}", percent(edges / listing.edges), "" if rate is None else amount(rate), label]
        for number, label, edges, rate in listing.intervals
    ]
    title, cycle = "Intervals", summary["cycle"]
    title += f" of the {cycle}{zone_note(summary)}, all {cycle}s added up" if cycle else zone_note(summary)
    header = ["#", "edges", "share", f"per {listing.rate_unit}", "time"]
    if not listing.result.intervals["start"].dtype.is_temporal():
        unit = "unit" if listing.rate_unit == "1" else f"{listing.rate_unit} units"
        title, header[3] = f"{title}, with edges per {unit} of time", "rate"
    title += _largest_of(len(rows), len(listing.labels))
    return [*wrapped(printable(title), width), *with_text([header, *rows], ">>>>", width)]


def _cluster_section(listing: Listing, partition: Partition, width: int) -> list[str]:
    side, clusters, shown, _ = partition
    total, repeated = listing.result.summary["edges"], clusters[0].stability is not None
    rows = [["#", "edges" if len(listing.partitions) == 2 else "edge ends", "share", "members"]]
    rows[0] += ["stability"] * repeated
    for cluster in shown:
        rows.append([_number(cluster), f"{cluster.edges:,}", percent(cluster.edges / total), f"{cluster.vertices:,}"])
        if cluster.stability is not None:
            rows[-1].append(stability_text(cluster.stability))
    room = room_after(rows, width)
    members = ["most typical", *(_members(cluster, room) for cluster in shown)]
    return [
        f"{side.cluster.capitalize()}s{_largest_of(len(shown), len(clusters))}",
        *aligned([[*row, text] for row, text in zip(rows, members, strict=True)], ">" * len(rows[0]) + "<"),
        *(_about_stability(listing, partition, width) if repeated else ()),
    ]


def _about_stability(listing: Listing, partition: Partition, width: int) -> list[str]:
    side, clusters, _, unsure = partition
    vertices = sum(cluster.unsure_vertices or 0 for cluster in clusters)
    if not vertices:
        return wrapped(f"No {side.noun} is unsure: each has a stability of {UNSURE} or more.", width, "  ")
    lines = wrapped(
        f"? is unsure: other searches group it differently (stability under {UNSURE}). That holds for "
        f"{sum(is_unsure(cluster.stability) for cluster in clusters):,} of {counted(len(clusters), 'cluster')} "
        f"and {vertices:,} of {side.counted(side.vertices.height)}, the busiest first:",
        width,
        "  ",
    )
    names = [printable(member.name) for member in unsure]
    if listing.everything:
        return lines + wrapped("; ".join(names), width, "  ")
    return [*lines, f"  {listed(names, len(names) == vertices, width - 2)}"]


def _contrast_section(against: str, contrasts: list[Contrast], listing: Listing, width: int) -> list[str]:
    """A time that leaves no room for the clusters' names gets a line of its own."""
    if not contrasts:
        return []
    rows = [["", "edges", "expected"], *([one.kind, f"{one.edges:,}", amount(one.expected)] for one in contrasts)]
    times = [listing.labels[one.interval] for one in contrasts if one.interval is not None]
    if times:
        timed = [[*row, time] for row, time in zip(rows, ["time", *times], strict=True)]
        if room_after(timed, width) >= _ROOM_FOR_TWO_NAMES:
            rows, times = timed, []
    room, alignment = room_after(rows, width) // 2 - 1, "<>><"[: len(rows[0])]
    sources, destinations = listing.partitions[0].clusters, listing.partitions[-1].clusters
    rows[0] += ["from cluster", "to cluster"] if len(listing.partitions) == 2 else ["between cluster", "and cluster"]
    for row, one in zip(rows[1:], contrasts, strict=True):
        row += [_numbered(sources[one.source_cluster], room), _numbered(destinations[one.destination_cluster], room)]
    header, *lines = aligned(rows, f"{alignment}<<")
    if times:
        indent = " " * min(header.index(rows[0][-2]), max(width - max(map(len, times)), 0))
        lines = [line for pair in zip(lines, (indent + time for time in times), strict=True) for line in pair]
    return [f"Strongest excesses and lacks{against}", header, *lines]


def _class_section(title: str, counts: pl.DataFrame, listing: Listing, width: int) -> list[str]:
    column = str(listing.details.label)
    title += f" by {'column ' * column.isdecimal()}{printable(column)}"
    clusters = counts.group_by("cluster", maintain_order=True).agg(
        pl.len(), pl.sum("vertices").alias("size"), pl.col("label", "vertices").head(LISTED_MEMBERS)
    )
    if not listing.everything and clusters.height > LISTED_PARTS:
        title += f": the {LISTED_PARTS} largest of {clusters.height:,}"
        clusters = clusters.top_k(LISTED_PARTS, by=["size", "cluster"], reverse=[False, True]).sort("cluster")
    rows = [["#", "with a class"], *([str(number), f"{size:,}"] for number, size in clusters["cluster", "size"].rows())]
    room = room_after(rows, width)
    rows[0].append("classes")
    for row, (_, classes, _, labels, members) in zip(rows[1:], clusters.rows(), strict=True):
        parts = [f"{_short(label)} ×{count:,}" for label, count in zip(labels, members, strict=True)]
        row.append(listed(parts, len(parts) == classes, room))
    notes = [line for text in agreement_in_words(agreement(counts)) for line in wrapped(text, width, "  ")]
    return [title, *aligned(rows, ">><"), *notes]


def _largest_of(shown: int, total: int) -> str:
    return f": the {shown} with most edges, of {total:,}" if shown < total else ""


def _number(cluster: Cluster) -> str:
    return f"{cluster.cluster}{'?' * is_unsure(cluster.stability)}"


def _numbered(cluster: Cluster, width: int) -> str:
    """`+7` counts the members that are not named."""
    number, names = _number(cluster), [*map(_member, cluster.typical)]
    for shown in range(len(names), 0, -1):
        others = cluster.vertices - sum(member.namesakes for member in cluster.typical[:shown])
        text, more = f"{number}: {joined(names[:shown])}", f" +{others:,}" * bool(others)
        if clipped(text + more, width) == text + more:
            break
    return clipped(text, max(width - len(more), len(number) + 4)) + more


def _members(cluster: Cluster, width: int) -> str:
    """Most typical first."""
    whole = sum(member.namesakes for member in cluster.typical) == cluster.vertices
    return listed([*map(_member, cluster.typical)], whole, width)


def _member(member: Member) -> str:
    name = f"{_short(member.name)} ×{member.namesakes:,}" if member.namesakes > 1 else printable(member.name)
    return name + "?" * is_unsure(member.stability)


def _short(name: str) -> str:
    return clipped(printable(name), LONGEST_NAME)
