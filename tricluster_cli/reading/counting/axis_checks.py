"""Figures that show whether a further axis stands in for something else: for dates, for rows, or for a vertex."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from tricluster_cli.reading.counting.distinct import Column, run_starts, sort_and_count
from tricluster_cli.reading.table import Integers

RARE_EDGES = 3
LEAST_EVIDENCE = 20  # edges, or values
_STRAY_SHARE = 0.01  # of a usual day's rows


def days_covered(rows_by_day: Mapping[int, int]) -> int | None:
    """From the first day to the last. A stray date counts for nothing, and a longer pause for a week."""
    if not rows_by_day:
        return None
    days, rows = np.array(sorted(rows_by_day.items())).T
    ordered = np.sort(rows)
    usual = ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)]
    return 1 + int(np.minimum(np.diff(days[rows >= _STRAY_SHARE * usual]), 7).sum())


def check_axis(keys: Column, ends: Mapping[str, Column], counts: Column | None, is_category: bool) -> dict[str, Any]:
    """`rare` is the share of the edges whose value has few. Each of the `ends` gets how far it goes with the axis."""
    found: dict[str, Any] = {"rare": None}
    for side, vertices in ends.items():
        columns = [keys.copy(), vertices.copy(), *([] if counts is None else [counts.copy()])]
        values, vertex, edges = (column.astype(np.int64) for column in sort_and_count(columns, 2))
        value = np.cumsum(run_starts(values)) - 1
        found[side] = max(_agreement(vertex, value, edges), _agreement(value, vertex, edges) if is_category else 0)
        if is_category and value[-1] + 1 >= LEAST_EVIDENCE:
            totals = np.bincount(value, edges)
            found["rare"] = round(float(totals[totals <= RARE_EDGES].sum() / totals.sum()), 3)
    return found


def _agreement(known: Integers, guessed: Integers, edges: Integers) -> float:
    """Cohen's kappa for two edges that agree on what is `known`: 1 if they always agree on the other, 0 by chance."""
    totals, shares = np.bincount(known, edges), np.bincount(guessed, edges) / edges.sum()
    others, chance = totals[known] - 1, float(np.square(shares).sum())
    paired = others > 0
    if edges[paired].sum() < LEAST_EVIDENCE or chance > 0.9:
        return 0.0
    agreeing = np.average((edges[paired] - 1) / others[paired], weights=edges[paired])
    return round(max(0.0, float(agreeing - chance) / (1 - chance)), 3)
