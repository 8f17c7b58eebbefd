"""What `show` lists of a result, whatever its size. The text and the JSON both come from here."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from tricluster_cli.explaining.changes import Finding, described_changes
from tricluster_cli.explaining.clusters import LISTED_MEMBERS, Cluster, Member, clusters_of, unsure_vertices
from tricluster_cli.explaining.contrasts import Contrast, pair_contrasts, time_contrasts
from tricluster_cli.explaining.divisions import Division, repeated_divisions
from tricluster_cli.explaining.sides import Side, directions, sides_of
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.volumes import volumes
from tricluster_cli.reading.description import time_format_hint
from tricluster_cli.results import ResultData, interval_labels

LISTED_PARTS = 12
_LISTED_CHANGES, _FEWEST_ON_AN_AXIS = 6, 3
_EXCESSES, _LACKS = 4, 3

Part = TypeVar("Part")


class AxisChanges(NamedTuple):
    axis: str
    total: int
    listed: list[Finding]


class Interval(NamedTuple):
    interval: int
    label: str
    edges: int
    rate: float | None


class Context(NamedTuple):
    context: int
    rule: str
    edges: int


class Partition(NamedTuple):
    side: Side
    clusters: list[Cluster]  # all
    listed: list[Cluster]
    unsure: list[Member]


def changes_by_axis(result: ResultData, details: VertexDetails, most: int | None, fewest: int) -> list[AxisChanges]:
    """The axes that have changes share out `most`, but each gets `fewest`. Both come strongest first."""
    if result.changes is None:
        return []
    axes = result.changes.sort("gain", descending=True, maintain_order=True).partition_by("axis")
    axes.sort(key=lambda changes: -changes["gain"].sum())
    numbers = [changes["change"][: most and max(most // len(axes), fewest)].to_list() for changes in axes]
    found = iter(described_changes(result, details, [number for each in numbers for number in each]))
    return [
        AxisChanges(changes["axis"][0], changes.height, [next(found) for _ in each])
        for changes, each in zip(axes, numbers, strict=True)
    ]


class Listing:
    """An undirected edge counts once, but for each of its ends in a cluster's edges."""

    def __init__(self, result: ResultData, details: VertexDetails, everything: bool) -> None:
        self.result, self.details, self.everything = result, details, everything
        self._directions, self._volumes = directions(result), volumes(result)
        self.edges: int = result.summary["edges"] // self._directions
        self.rate_unit, self.labels = self._volumes.unit, interval_labels(result)
        self._has_axes = len(result.summary.get("axes", ())) > 1

    @property
    def hints(self) -> list[str]:
        """What `fit` said as it read the log, and still matters to a reader of its times."""
        time_format = self.result.summary.get("reading", {}).get("time", {}).get("resembles")
        return [time_format_hint(time_format, "fit --time-format")] if time_format else []

    @cached_property
    def changes(self) -> list[AxisChanges]:
        most = None if self.everything else _LISTED_CHANGES
        return changes_by_axis(self.result, self.details, most, _FEWEST_ON_AN_AXIS)

    @cached_property
    def divisions(self) -> list[Division]:
        return repeated_divisions(self.result)

    @cached_property
    def contexts(self) -> list[Context]:
        """The busiest. Without further axes they are the intervals."""
        if self.result.contexts is None or not self._has_axes or self.result.contexts.height == 1:
            return []
        rows = self.result.contexts["context", "rule", "edges"].rows()
        contexts = [Context(number, rule, edges // self._directions) for number, rule, edges in rows]
        return self._busiest(contexts, lambda context: context.edges)

    @cached_property
    def intervals(self) -> list[Interval]:
        """Those with most edges, unless contexts stand in for them."""
        rows = zip(self.labels, self.result.intervals["edges"], self._volumes.rates, strict=True)
        intervals = [
            Interval(number, label, edges // self._directions, rate and rate / self._directions)
            for number, (label, edges, rate) in enumerate(rows)
        ]
        return [] if self.contexts and not self.everything else self._busiest(intervals, lambda each: each.edges)

    @cached_property
    def partitions(self) -> list[Partition]:
        partitions = []
        for side in sides_of(self.result, self.details):
            clusters, unsure = clusters_of(side), unsure_vertices(side, None if self.everything else LISTED_MEMBERS)
            partitions.append(Partition(side, clusters, self._busiest(clusters, lambda each: each.edges), unsure))
        return partitions

    @cached_property
    def pair_contrasts(self) -> list[Contrast]:
        return pair_contrasts(self.result, _EXCESSES, _LACKS)

    @cached_property
    def time_contrasts(self) -> list[Contrast]:
        """A tree's changes say this better, and its intervals are too many to be judged one by one."""
        return [] if self.changes else time_contrasts(self.result, _EXCESSES, _LACKS)

    @property
    def is_whole(self) -> bool:
        return (
            len(self.intervals) == len(self.labels)
            and len(self.contexts) in (0, self.result.model.changes.size + 1)
            and all(len(each.listed) == each.total for each in self.changes)
            and all(len(each.listed) == len(each.clusters) for each in self.partitions)
        )

    def _busiest(self, parts: Sequence[Part], edges: Callable[[Part], int]) -> list[Part]:
        """In their own order."""
        ranking = sorted(range(len(parts)), key=lambda at: -edges(parts[at]))
        return [parts[at] for at in sorted(ranking[: None if self.everything else LISTED_PARTS])]
