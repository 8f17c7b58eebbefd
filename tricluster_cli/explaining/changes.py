"""A change as a sentence: when, within what stretch, which vertices gain or lose share, and by how much."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from tricluster_cli.explaining.names import named
from tricluster_cli.explaining.sides import directions, sides_of
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.words import counted, printable, series
from tricluster_cli.model import Tree
from tricluster_cli.model.changes import ON_TIME
from tricluster_cli.model.shifts import Shift
from tricluster_cli.results import ResultData, time_labels
from tricluster_cli.results.rules import Rules
from tricluster_cli.results.time_coding import decode_times, time_type
from tricluster_cli.results.time_labels import clock_zone

_NAMED = 3
_NEARLY_ALL = 0.9
_NO_SHIFT = "no share differs until finer changes"  # a change may cost nats, and pay only with those below it


class Finding(NamedTuple):
    change: int | None  # None for the one that a plain fit's probe found
    gain: float
    claim: str  # safe to print, as `basis` is
    basis: str  # the two sides that it compares
    shifts: list[Shift]

    @property
    def sentence(self) -> str:
        return f"{self.claim} {self.basis}"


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
    rules, wording = Rules(tree.changes, result.intervals, result.scales, result.summary), _Wording(result, details)
    findings = []
    for change in numbers:
        axis, slot, shifts = int(tree.changes.axis[change]), int(tree.changes.slot[change]), tree.shifts(change)
        edges, first, gain = table["edges", "first_edges", "gain"].row(change)
        rest, slots, sizes = rules.of_slot(slot, but=axis), (2 * change, 2 * change + 1), (first, edges - first)
        if axis == ON_TIME:
            stretches = [rules.on_axis(side, axis) for side in slots]
            claim, basis = wording.in_time(rules.threshold(change), stretches, rest, shifts, sizes)
        else:
            claim, basis = wording.between([rules.condition(side, axis) for side in slots], rest, shifts, sizes)
        findings.append(Finding(change, gain, printable(claim), printable(basis), shifts))
    return findings


def missed_change(result: ResultData, details: VertexDetails) -> Finding | None:
    """What the probe of a plain fit found inside its intervals."""
    change = (result.summary.get("probe") or {}).get("change")
    if not change:
        return None
    kind, texts = time_type(result.summary["time"]), [change[name] for name in ("start", "time", "end")]
    times = decode_times(pl.Series(texts, strict=False), kind)
    start, time, end = time_labels(times, result.summary["cycle"], clock_zone(result.summary))
    shifts = [Shift(**shift) for shift in change["shifts"]]
    sizes = change["first_edges"], change["edges"] - change["first_edges"]
    claim, basis = _Wording(result, details).in_time(time, (f"from {start}", f"to {end}"), "", shifts, sizes)
    return Finding(None, change["gain"], printable(claim), printable(basis), shifts)


class _Wording:
    """`rest` is the rule that both sides share, and `sizes` are their edges."""

    def __init__(self, result: ResultData, details: VertexDetails) -> None:
        self._directions, self._sides = directions(result), sides_of(result, details)
        self._clusters = [
            named(side.vertices, side.details)
            .sort("cluster", "edges", "vertex", descending=[False, True, False])
            .group_by("cluster", maintain_order=True)
            .agg(pl.len(), pl.col("called").head(_NAMED))
            .drop("cluster")
            .rows()
            for side in self._sides
        ]

    def in_time(
        self, time: str, stretches: Sequence[str], rest: str, shifts: list[Shift], sizes: tuple[int, int]
    ) -> tuple[str, str]:
        clauses = []
        for shift in shifts:
            (before, after), (first, second) = _shares(shift, sizes), self._counts(shift[2:])
            verb = "rises" if shift.second_edges * sizes[0] > shift.first_edges * sizes[1] else "falls"
            clauses.append(f"{self._edges(shift)} {verb} from {before} to {after} ({first}, then {second})")
        first, second = self._counts(sizes)
        return (
            f"At {time}{f' ({rest})' if rest else ''}, {_joined(clauses)}.",
            f"Before: {first}, {stretches[0]}. After: {second}, {stretches[1]}.",
        )

    def between(self, conditions: list[str], rest: str, shifts: list[Shift], sizes: tuple[int, int]) -> tuple[str, str]:
        """The smaller side leads, since it is the exception."""
        order = -1 if sizes[1] < sizes[0] else 1
        (one, other), clauses = conditions[::order], list[str]()
        for shift in shifts:
            (share, usual), (edges, usual_edges) = _shares(shift, sizes)[::order], self._counts(shift[2:][::order])
            where = "" if clauses else f" {other}"
            clauses.append(f"{self._edges(shift)} is {share} ({edges}), against {usual} ({usual_edges}){where}")
        first, second = self._counts(sizes[::order])
        return (
            f"{one[0].upper()}{one[1:]}{f' ({rest})' if rest else ''}, {_joined(clauses)}.",
            f"That compares {first} with {second}{'' if clauses else f' {other}'}.",
        )

    def _counts(self, edges: Sequence[int]) -> tuple[str, str]:
        return counted(edges[0] // self._directions, "edge"), f"{edges[1] // self._directions:,}"

    def _edges(self, shift: Shift) -> str:
        ends = [(axis, clusters) for axis, clusters in enumerate(shift[:2]) if isinstance(clusters, list)]
        if len(self._sides) == 2:
            return " ".join(f"{('from', 'to')[axis]} {self._members(axis, clusters)}" for axis, clusters in ends)
        groups = [self._members(0, clusters) for _, clusters in ends]
        if len(ends) == 1:
            return f"involving {groups[0]}"
        return f"among {groups[0]}" if {*ends[0][1]} == {*ends[1][1]} else f"joining {groups[0]} with {groups[1]}"

    def _members(self, axis: int, clusters: list[int]) -> str:
        """The busiest of each leading cluster, then their next."""
        side, (sizes, names) = self._sides[axis], zip(*(self._clusters[axis][each] for each in clusters), strict=True)
        size, others = sum(sizes), side.vertices.height - sum(sizes)
        if others and size > max(_NAMED, _NEARLY_ALL * side.vertices.height):
            return f"all but {side.counted(others)}"
        turns = itertools.zip_longest(*names[:_NAMED])
        listed = [name for turn in turns for name in turn if name is not None][: _NAMED - (size > _NAMED)]
        more = [f"{size - len(listed):,} more"] * (size > len(listed))
        if any(name.isdecimal() for name in listed):  # a bare number would read as a count
            return f"{side.noun if size == 1 else side.nouns} {series(listed + more)}"
        return series(listed + more) + f" {side.nouns}" * len(more)


def _joined(clauses: list[str]) -> str:
    return f"the share of edges {'; the share '.join(clauses)}" if clauses else _NO_SHIFT


def _shares(shift: Shift, sizes: tuple[int, int]) -> tuple[str, str]:
    """With two digits, or as many as tell them apart, and tell nearly all from all."""
    shares = 100 * shift.first_edges / sizes[0], 100 * shift.second_edges / sizes[1]
    for digits in range(2, 17):
        one, other = (np.format_float_positional(share, digits, fractional=False, trim="-") for share in shares)
        if one != other and all(
            (text == "100") == (share == 100) for text, share in zip((one, other), shares, strict=True)
        ):
            break
    return f"{one}%", f"{other}%"
