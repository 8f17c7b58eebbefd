"""The flags that a log seems to need, judged from its result."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from tricluster_cli.results.data import ResultData

ADAPTIVE, CATCH_ALL, BURSTS = "--adaptive", "--catch-all", "--bursts auto"
WEEKDAY = "--category weekday"  # which only --auto tries
FOUR_WEEKS = 28  # days
BURSTY_SHARE = 0.05  # of the rows, that joining would remove
CAP_OPTIONS = ("max_source_clusters", "max_destination_clusters", "max_intervals")
FEW_EDGES = 3
_LONG_TAIL_VERTICES = 100
_SUGGESTED_CAP = 10


def advised_flags(result: ResultData) -> list[str]:
    missed = (result.summary.get("probe") or {}).get("change")
    needed = {ADAPTIVE: missed, BURSTS: unjoined_bursts(result), CATCH_ALL: long_tail(result)}
    return [*(flag for flag, reason in needed.items() if reason), *advised_caps(result)]


def joining_is_advised(check: Mapping[str, Any] | None) -> bool:
    """`check` is a summary's `burst_check`."""
    return check is not None and check["gap"] is not None and check["rows_joined"] >= BURSTY_SHARE * check["rows"]


def unjoined_bursts(result: ResultData) -> Mapping[str, Any] | None:
    """The check, if it found bursts that matter and the fit left them as they are."""
    check = result.summary.get("burst_check")
    return check if joining_is_advised(check) and not result.summary.get("bursts") else None


def is_declined(result: ResultData, flag: str) -> bool:
    """Whether --auto tried it."""
    return flag in (result.summary.get("auto") or {}).get("declined", ())


def long_tail(result: ResultData) -> tuple[str, float] | None:
    """A side on which most vertices have too few edges to place, and their share."""
    is_open = not result.summary["catch_all"] and not is_declined(result, CATCH_ALL)
    for side, vertices in ("source", result.sources), ("destination", result.destinations):
        rare = int((vertices["edges"] <= FEW_EDGES).sum()) / vertices.height
        if is_open and vertices.height >= _LONG_TAIL_VERTICES and rare > 0.5:
            return side, rare
    return None


def collapsed_axis(result: ResultData) -> int | None:
    """The axis that is in one part while the two others are not, unless the log or a cap left no choice."""
    summary, shape = result.summary, result.shape
    if shape.count(1) != 1:
        return None
    divisible = summary["sources"] > 1, summary["destinations"] > 1, summary["time"]["first"] != summary["time"]["last"]
    axis = shape.index(1)
    return axis if divisible[axis] and summary["options"].get(CAP_OPTIONS[axis]) != 1 else None


def advised_caps(result: ResultData) -> list[str]:
    """A grid's axes compete for cells, so fine ones may have cost a vertex axis all its parts."""
    if result.summary.get("adaptive") or collapsed_axis(result) not in (0, 1) or max(result.shape) <= 2:
        return []
    return [
        f"--{option.replace('_', '-')} {_SUGGESTED_CAP if parts > _SUGGESTED_CAP else max(2, parts // 2)}"
        for option, parts in zip(CAP_OPTIONS, result.shape, strict=True)
        if parts > 1
    ]
