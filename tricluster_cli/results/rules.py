"""A place in a tree as a rule in words: `Saturday or Sunday, 09:00 to 17:08`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.edge_log import MONTHS, WEEKDAYS
from tricluster_cli.model.arrays import Flags
from tricluster_cli.model.changes import ON_TIME, ROOT, Changes
from tricluster_cli.results.time_labels import measure_labels, span_labels

_LISTED = 4

# Per axis that is narrowed: the values that are left of a category, or the first code and the one after the last.
Region = dict[int, Flags | tuple[int, int]]


class Rules:
    """Times count from the opening here, so that no stretch wraps."""

    def __init__(
        self, changes: Changes, intervals: pl.DataFrame, scales: Sequence[pl.Series], summary: dict[str, Any]
    ) -> None:
        self._changes, self._scales, self._axes, self._count = changes, scales, summary["axes"], intervals.height
        self._times = span_labels(intervals[np.roll(np.arange(self._count), -changes.opening)], summary)
        self._thresholds: dict[tuple[int, int], str] = {}
        for axis in range(1, len(self._axes)):
            if self._axes[axis]["kind"] == "measure":
                codes = np.unique(changes.threshold[changes.axis == axis])
                labels = measure_labels(scales[axis - 1].gather(codes), self._axes[axis], summary["cycle"])
                self._thresholds |= {(axis, code): label for code, label in zip(codes.tolist(), labels, strict=True)}
        self._regions: dict[int, Region] = {ROOT: {}}
        for change, slot in enumerate(changes.slot.tolist()):
            for side in range(2):
                self._regions[2 * change + side] = self._regions[slot] | self._narrowed(
                    self._regions[slot], change, side
                )

    def of_slot(self, slot: int, but: int | None = None) -> str:
        """All that sets a side of a change apart, or all but one axis, which may be nothing. Time comes last."""
        region = self._regions[slot]
        if not region and but is None:
            return self.on_axis(slot, ON_TIME)
        return ", ".join(
            self.on_axis(slot, axis) for axis in sorted({*region} - {but}, key=lambda axis: axis or np.inf)
        )

    def on_axis(self, slot: int, axis: int) -> str:
        return " ".join(filter(None, self._named(slot, axis)))

    def condition(self, slot: int, axis: int) -> str:
        """On a further axis, as part of a sentence: `on Sunday`, `in May`, `where duration is under 10 min`."""
        name, values = self._named(slot, axis)
        return f"where {name} is {values}" if name else f"{'on' if values.endswith('day') else 'in'} {values}"

    def _named(self, slot: int, axis: int) -> tuple[str, str]:
        """The axis, unless its values speak for themselves, and those values."""
        limits = self._limits(self._regions[slot], axis)
        if not isinstance(limits, tuple):
            return self._values(axis, limits)
        if axis == ON_TIME:
            start, end = self._times[limits[0]], self._times[self._count + limits[1] - 1]
            return "", start if start == end else f"{start} to {end}"
        name, (low, high) = self._axes[axis]["name"], (self._thresholds.get((axis, code)) for code in limits)
        below, above = ("under", "more") if self._axes[axis]["unit"] in ("number", "seconds") else ("before", "later")
        if low and high:
            return name, f"from {low} to {below} {high}"
        return name, f"{low} or {above}" if low else f"{below} {high}"

    def intervals_of(self, slot: int) -> tuple[int, int]:
        """The first and the last."""
        first, end = self._limits(self._regions[slot], ON_TIME)
        return (first + self._changes.opening) % self._count, (end - 1 + self._changes.opening) % self._count

    def values_of(self, slot: int, axis: int) -> Flags:
        """Which of a category's values are left."""
        return np.asarray(self._limits(self._regions[slot], axis))

    def _limits(self, region: Region, axis: int) -> Flags | tuple[int, int]:
        if axis in region:
            return region[axis]
        if self._axes[axis]["kind"] == "category":
            return np.ones(len(self._scales[axis - 1]), bool)
        return (0, self._count) if axis == ON_TIME else (-1, -1)

    def _narrowed(self, region: Region, change: int, side: int) -> Region:
        axis, code = int(self._changes.axis[change]), int(self._changes.threshold[change])
        limits = self._limits(region, axis)
        if not isinstance(limits, tuple):
            named = np.zeros(len(limits), bool)
            named[self._changes.named[change]] = True
            return {axis: limits & (named != side)}
        code = (code - self._changes.opening) % self._count if axis == ON_TIME else code
        return {axis: (code, limits[1]) if side else (limits[0], code)}

    def _values(self, axis: int, kept: Flags) -> tuple[str, str]:
        scale, name = self._scales[axis - 1], self._axes[axis]["name"]
        for names in WEEKDAYS, MONTHS:
            if len(scale) <= len(names) and {*scale} <= {*names}:
                return "", _calendar(names, {*scale.filter(kept)})
        if kept.sum() > _LISTED and kept.sum() > (~kept).sum():
            return name, f"other than {_listed(scale.filter(~kept))}"
        return name, _listed(scale.filter(kept))


def _listed(values: pl.Series) -> str:
    names = [value or "(empty)" for value in values.head(_LISTED)]
    if len(values) > _LISTED:
        names[-1] = f"{len(values) - _LISTED + 1:,} more"
    return _either(names)


def _either(names: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _calendar(names: tuple[str, ...], kept: set[str]) -> str:
    """Three or more in a row become a range."""
    runs: list[list[str]] = [[]]
    for name in names:
        if name in kept:
            runs[-1].append(name)
        else:
            runs.append([])
    return _either([part for run in runs for part in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else run)])
