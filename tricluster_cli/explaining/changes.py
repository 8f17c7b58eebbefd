"""A change as a sentence: when, within what stretch, which vertices gain or lose share, and by how much."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from tricluster_cli.explaining.names import named
from tricluster_cli.explaining.sides import Side, directions, sides_of
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.volumes import clock_step, distances
from tricluster_cli.explaining.words import counted, printable, series
from tricluster_cli.model import Tree
from tricluster_cli.model.changes import ON_TIME
from tricluster_cli.model.shifts import Shift
from tricluster_cli.results import ResultData
from tricluster_cli.results.rules import Rules
from tricluster_cli.results.time_coding import decode_times, time_type
from tricluster_cli.results.time_labels import span_labels

_NAMED = 3
_WORTH_NAMING = 0.25  # of the edges of its cluster's busiest vertex
_NEARLY_ALL = 0.9
_LONG_GAP = 0.1  # of a change's stretch
_NO_SHIFT = "the model shifts no share, and only parts the edges for other changes"


class Finding(NamedTuple):
    change: int | None  # None for the one that a plain fit's probe found
    gain: float
    clauses: list[str]  # safe to print, as `sides` are
    sides: list[str]  # what it compares
    shifts: list[Shift]

    @property
    def claim(self) -> str:
        return " ".join(self.clauses)

    @property
    def basis(self) -> str:
        return " ".join(self.sides)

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
    times = pl.concat([result.intervals["start"], result.intervals["end"]])
    labels = span_labels(result.intervals, result.summary)
    findings = []
    for change in numbers:
        axis, slot, shifts = int(tree.changes.axis[change]), int(tree.changes.slot[change]), tree.shifts(change)
        edges, first, gain = table["edges", "first_edges", "gain"].row(change)
        rest, slots, sizes = rules.of_slot(slot, but=axis), (2 * change, 2 * change + 1), (first, edges - first)
        if axis == ON_TIME:
            ends = [at for start, end in map(rules.intervals_of, slots) for at in (start, result.shape[2] + end)]
            words = wording.in_time([labels[at] for at in ends], times.gather(ends), rest, shifts, sizes)
        else:
            words = wording.between([rules.condition(side, axis) for side in slots], rest, shifts, sizes)
        findings.append(Finding(change, gain, *words, shifts))
    return findings


def missed_change(result: ResultData, details: VertexDetails) -> Finding | None:
    """What the probe of a plain fit found inside its intervals."""
    change = (result.summary.get("probe") or {}).get("change")
    if not change:
        return None
    texts = [change[name] for name in ("start", "first_end", "time", "end")]
    times = decode_times(pl.Series(texts, strict=False), time_type(result.summary["time"]))
    shifts, wording = [Shift(**shift) for shift in change["shifts"]], _Wording(result, details)
    sizes = change["first_edges"], change["edges"] - change["first_edges"]
    labels = span_labels(pl.DataFrame({"start": times[0::2], "end": times[1::2]}), result.summary)
    words = wording.in_time(labels[0::2] + labels[1::2], times, "", shifts, sizes)
    return Finding(None, change["gain"], *words, shifts)


class _Wording:
    """`rest` is the rule that both sides share, and `sizes` are their edges."""

    def __init__(self, result: ResultData, details: VertexDetails) -> None:
        self._summary, self._directions, self._sides = result.summary, directions(result), sides_of(result, details)
        self._clusters, self._step = [*map(_sizes_and_names, self._sides)], clock_step(result)

    def in_time(
        self, labels: list[str], times: pl.Series, rest: str, shifts: list[Shift], sizes: tuple[int, int]
    ) -> tuple[list[str], list[str]]:
        """`times`, and their `labels`, are the first and the last of each side."""
        clauses = []
        for shift in shifts:
            (before, after), (first, second) = _shares(shift, sizes), self._counts(shift[2:])
            verb = "rises" if shift.second_edges * sizes[0] > shift.first_edges * sizes[1] else "falls"
            clauses.append(f"{self._edges(shift)} {verb} from {before} to {after} ({first}, then {second})")
        when = f"Between {labels[1]} and {labels[2]}" if self._has_long_gap(times) else f"At {labels[2]}"
        stretches = (" to ".join(dict.fromkeys(ends)) for ends in (labels[:2], labels[2:]))
        return _clauses(when, rest, clauses), [
            f"{side}: {counted(edges // self._directions, 'edge')}, {stretch}."
            for side, edges, stretch in zip(("Before", "After"), sizes, stretches, strict=True)
        ]

    def between(
        self, conditions: list[str], rest: str, shifts: list[Shift], sizes: tuple[int, int]
    ) -> tuple[list[str], list[str]]:
        """The smaller side leads, since it is the exception."""
        order = -1 if sizes[1] < sizes[0] else 1
        (one, other), clauses = conditions[::order], list[str]()
        for shift in shifts:
            (share, usual), (edges, usual_edges) = _shares(shift, sizes)[::order], self._counts(shift[2:][::order])
            where = "" if clauses else f" {other}"
            clauses.append(f"{self._edges(shift)} is {share} ({edges}), against {usual} ({usual_edges}){where}")
        first, second = self._counts(sizes[::order])
        basis = f"That compares {first} with {second}{'' if clauses else f' {other}'}."
        return _clauses(one[0].upper() + one[1:], rest, clauses), [printable(basis)]

    def _has_long_gap(self, times: pl.Series) -> bool:
        """The log cannot date a change within a stretch of time that has no edge."""
        lengths = distances(times, self._summary["cycle"])
        return lengths[1] - self._step > _LONG_GAP * sum(lengths)

    def _counts(self, edges: Sequence[int]) -> tuple[str, str]:
        return counted(edges[0] // self._directions, "edge"), f"{edges[1] // self._directions:,}"

    def _edges(self, shift: Shift) -> str:
        ends = [(axis, clusters) for axis, clusters in enumerate(shift[:2]) if isinstance(clusters, list)]
        if len(self._sides) == 2:
            return " ".join(f"{('from', 'to')[axis]} {self._members(axis, clusters)}" for axis, clusters in ends)
        groups = [self._members(0, clusters) for _, clusters in ends]
        if len(ends) == 1:
            return f"involving {groups[0]}"
        if {*ends[0][1]} != {*ends[1][1]}:
            return f"joining {groups[0]} with {groups[1]}"
        is_alone = sum(self._clusters[0][cluster][0] for cluster in ends[0][1]) == 1
        return f"joining {groups[0]} with itself" if is_alone else f"among {groups[0]}"

    def _members(self, axis: int, clusters: list[int]) -> str:
        """The busiest of each leading cluster, then their next."""
        side, (sizes, names) = self._sides[axis], zip(*(self._clusters[axis][each] for each in clusters), strict=True)
        size, others = sum(sizes), side.vertices.height - sum(sizes)
        if others and size > max(_NAMED, _NEARLY_ALL * side.vertices.height):
            return f"all but {side.counted(others)}"
        turns = itertools.zip_longest(*names[:_NAMED])
        listed = [name for turn in turns for name in turn if name is not None][: _NAMED - (size > _NAMED)]
        if any("," in name or " and " in name for name in listed):
            listed = [f'"{name}"' for name in listed]
        more = size - len(listed)
        if any(name.isdecimal() for name in listed):  # a bare number would read as a count
            return f"{side.noun_for(len(listed))} {series(listed + [f'{more:,} more'] * bool(more))}"
        return series(listed + [f"{more:,} more {side.noun_for(more)}"] * bool(more))


def _sizes_and_names(side: Side) -> list[tuple[int, list[str]]]:
    """For each cluster. Its counts say little of a member with few of its edges, so that is never named."""
    busy = pl.col("called").filter(pl.col("edges") >= _WORTH_NAMING * pl.max("edges"))
    return (
        named(side.vertices, side.details)
        .sort("cluster", "edges", "vertex", descending=[False, True, False])
        .group_by("cluster", maintain_order=True)
        .agg(pl.len(), busy.head(_NAMED))
        .drop("cluster")
        .rows()
    )


def _clauses(when: str, rest: str, shares: list[str]) -> list[str]:
    lead = f"{when} ({rest})," if rest else f"{when},"
    texts = [f"the share {share}" for share in shares[1:]]
    texts.insert(0, f"{lead} the share of edges {shares[0]}" if shares else f"{lead} {_NO_SHIFT}")
    return [printable(text + (";" if at < len(texts) else ".")) for at, text in enumerate(texts, 1)]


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
