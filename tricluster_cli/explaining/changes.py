"""A change as a sentence: when, within what stretch, which vertices gain or lose share, and by how much."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.words import clipped, printable
from tricluster_cli.model import Tree
from tricluster_cli.model.arrays import AXES
from tricluster_cli.model.changes import ON_TIME
from tricluster_cli.model.shifts import Shift
from tricluster_cli.results import ResultData, time_labels
from tricluster_cli.results.rules import Rules
from tricluster_cli.results.time_coding import decode_times, time_type
from tricluster_cli.results.time_labels import clock_zone

_NAMED = 3
_LONGEST_NAME = 40


class Finding(NamedTuple):
    change: int | None  # None for the one that a plain fit's probe found
    gain: float
    sentence: str  # safe to print
    shifts: list[Shift]


def strongest_changes(result: ResultData, details: VertexDetails, most: int | None = None) -> list[Finding]:
    """Strongest first. A grid has none."""
    if result.changes is None:
        return []
    return described_changes(
        result, details, np.argsort(-result.changes["gain"].to_numpy(), kind="stable")[:most].tolist()
    )


def described_changes(result: ResultData, details: VertexDetails, numbers: Sequence[int]) -> list[Finding]:
    tree, table = result.model, result.changes
    if not isinstance(tree, Tree) or table is None:
        return []
    rules, names = Rules(tree.changes, result.intervals, result.scales, result.summary), _Names(result, details)
    findings = []
    for change in numbers:
        axis, slot, shifts = int(tree.changes.axis[change]), int(tree.changes.slot[change]), tree.shifts(change)
        edges, first, gain = table["edges", "first_edges", "gain"].row(change)
        rest = rules.of_slot(slot, but=axis)
        if axis == ON_TIME:
            stretch = rules.on_axis(slot, ON_TIME) + (f" ({rest})" if rest else "")
            sentence = _in_time(rules.threshold(change), stretch, shifts, (first, edges - first), names)
        else:
            sides = [rules.on_axis(2 * change + side, axis) for side in range(2)]
            sentence = _between(sides, rest, shifts, (first, edges - first), names)
        findings.append(Finding(change, gain, printable(sentence), shifts))
    return findings


def missed_change(result: ResultData, details: VertexDetails) -> Finding | None:
    """What the probe of a plain fit found inside its intervals."""
    change = (result.summary.get("probe") or {}).get("change")
    if not change:
        return None
    kind, texts = time_type(result.summary["time"]), [change[name] for name in ("start", "time", "end")]
    times = decode_times(pl.Series(texts, strict=False), kind)
    start, time, end = time_labels(times, result.summary["cycle"], clock_zone(result.summary))
    shifts, edges = (
        [Shift(**shift) for shift in change["shifts"]],
        (change["first_edges"], change["edges"] - change["first_edges"]),
    )
    sentence = _in_time(time, f"{start} to {end}", shifts, edges, _Names(result, details))
    return Finding(None, change["gain"], printable(sentence), shifts)


def _in_time(time: str, stretch: str, shifts: list[Shift], edges: tuple[int, int], names: _Names) -> str:
    clauses = []
    for shift in shifts:
        before, after = _shares(shift, edges)
        verb = "rises" if shift.second_edges * edges[0] > shift.first_edges * edges[1] else "falls"
        clauses.append(f"{names.of(shift)} {verb} from {before} to {after} ({_counts(shift, edges, 'then')})")
    return f"At {time}, within {stretch}, {_joined(clauses)}."


def _between(sides: list[str], rest: str, shifts: list[Shift], edges: tuple[int, int], names: _Names) -> str:
    clauses = [
        f"{names.of(shift)} is {' against '.join(_shares(shift, edges))} ({_counts(shift, edges, 'against')})"
        for shift in shifts
    ]
    return f"For {sides[0]} against {sides[1]}{f', within {rest}' if rest else ''}, {_joined(clauses)}."


def _joined(clauses: list[str]) -> str:
    """A change may cost nats, and pay only with the changes below it."""
    return f"the share of edges {'; that '.join(clauses)}" if clauses else "no share differs until finer changes"


def _counts(shift: Shift, edges: tuple[int, int], word: str) -> str:
    return f"{shift.first_edges:,} of {edges[0]:,}, {word} {shift.second_edges:,} of {edges[1]:,}"


def _shares(shift: Shift, edges: tuple[int, int]) -> tuple[str, str]:
    """With two digits, or as many as tell them apart, and tell nearly all from all."""
    shares = 100 * shift.first_edges / edges[0], 100 * shift.second_edges / edges[1]
    for digits in range(2, 17):
        one, other = (np.format_float_positional(share, digits, fractional=False, trim="-") for share in shares)
        if one != other and all(
            (text == "100") == (share == 100) for text, share in zip((one, other), shares, strict=True)
        ):
            break
    return f"{one}%", f"{other}%"


class _Names:
    def __init__(self, result: ResultData, details: VertexDetails) -> None:
        self._clusters = [
            side.joined(vertices)
            .sort("cluster", "edges", "vertex", descending=[False, True, False])
            .group_by("cluster", maintain_order=True)
            .agg(pl.len(), pl.coalesce("name", "vertex").head(_NAMED), pl.col("vertex").head(_NAMED))
            .drop("cluster")
            .rows()
            for side, vertices in ((details.sources, result.sources), (details.destinations, result.destinations))
        ]

    def of(self, shift: Shift) -> str:
        ends = [
            f"{word} {self._members(axis, clusters)}"
            for axis, (word, clusters) in enumerate(zip(("from", "to"), shift[:2], strict=True))
            if isinstance(clusters, list)
        ]
        return " ".join(ends)

    def _members(self, axis: int, clusters: list[int]) -> str:
        """The busiest of each leading cluster, then their next. A name that is shared gets its id."""
        sizes, names, ids = zip(*(self._clusters[axis][cluster] for cluster in clusters), strict=True)
        turns = itertools.zip_longest(*(zip(*each, strict=True) for each in zip(names[:_NAMED], ids, strict=False)))
        chosen = [member for turn in turns for member in turn if member][: _NAMED - (sum(sizes) > _NAMED)]
        shared = len({name for name, _ in chosen}) < len(chosen)
        listed = [clipped(name, _LONGEST_NAME) + (f" ({vertex})" if shared else "") for name, vertex in chosen]
        if rest := sum(sizes) - len(listed):
            listed.append(f"{rest:,} more {AXES[axis]}s")
        elif len(listed) == 1 and listed[0].isdecimal():  # a bare number would read as a count
            return f"{AXES[axis]} {listed[0]}"
        return " and ".join(filter(None, [", ".join(listed[:-1]), listed[-1]]))
