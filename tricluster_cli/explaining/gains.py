"""Which columns matter: the share of a tree's gain that comes from the clusters, and from each axis's changes."""

from __future__ import annotations

import math
from typing import NamedTuple

from tricluster_cli.results import ResultData


class GainShare(NamedTuple):
    axis: str | None  # None for the clusters, as they would be with no change
    changes: int | None
    gain: float
    share: float


def gain_shares(result: ResultData) -> list[GainShare]:
    """The clusters, then the axes by their gain, which adds up to the result's. A grid's does not part so.

    Clusters may pay only with their changes, or a change with those below it. Such a loss has no share.
    """
    axes = sorted(result.summary.get("axes", ()), key=lambda axis: -axis["gain"])
    if not axes:
        return []
    parts = [(axis["name"], axis["changes"], axis["gain"]) for axis in axes]
    parts.insert(0, (None, None, result.summary["gain"] - math.fsum(axis["gain"] for axis in axes)))
    total = math.fsum(max(gain, 0) for _, _, gain in parts)
    return [GainShare(axis, changes, gain, gain / total if gain > 0 else 0.0) for axis, changes, gain in parts]
